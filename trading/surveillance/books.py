"""The book of an instrument at a past moment: the last mark before it, and the records since."""

from admission.models import Instrument
from trading.engine.vocabulary import Phase
from trading.runtime import journal
from trading.surveillance.models import BookMark, OrderRecord
from trading.surveillance.records import reading
from trading.surveillance.records.entries import REFUSALS, Security
from trading.surveillance.records.shadow import Shadow

# A book is marked at each change of phase, and after this many records or, if that is more, its own size.
MARK_EVERY = 1000


def security_of(instrument: Instrument) -> Security:
    return Security(instrument.pk, instrument.isin, instrument.currency, instrument.in_percent)


def mark(shadow: Shadow, time: int, after: int) -> BookMark:
    numbers = journal.pack(sorted(entry.number for entry in shadow.live()))
    shadow.notes.unmarked = 0
    return BookMark(
        instrument=shadow.security.symbol, time=time, after=after, phase=shadow.notes.phase or "", content=numbers
    )


def is_due_a_mark(shadow: Shadow) -> bool:
    return shadow.notes.unmarked >= max(MARK_EVERY, len(shadow.orders))


def rebuild(instrument: Instrument, time: int | None = None, last_record: int | None = None) -> Shadow:
    """After every event up to and including that time, and none later than that record. Else as it now is."""
    marks, records = (
        BookMark.objects.filter(instrument=instrument.pk),
        OrderRecord.objects.filter(instrument=instrument.pk),
    )
    if time is not None:
        marks, records = marks.filter(time__lte=time), records.filter(time__lte=time)
    if last_record is not None:
        marks, records = marks.filter(after__lte=last_record), records.filter(id__lte=last_record)
    shadow, since = Shadow(security_of(instrument)), 0
    if latest := marks.order_by("time", "id").last():
        shadow.notes.phase = Phase(latest.phase) if latest.phase else None
        for entry in reading.numbered(journal.unpack(latest.content, list[int])):
            shadow.take(entry)
        records, since = records.filter(id__gt=latest.after), latest.time
    for page in reading.pages(records, since):
        for entry in page:
            shadow.take(entry)
            if entry.act not in REFUSALS:
                shadow.notes.phase = entry.phase
    return shadow
