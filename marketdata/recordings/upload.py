"""Staff upload a recording, and Celery plays it into the venue."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from threading import Lock
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument
from marketdata import intake
from marketdata.recordings import lobster, snapshots
from marketdata.recordings.events import Book, Event, FeedError, Levels, Recording
from marketdata.recordings.player import MAX_LEVELS, Conflater
from portal.core import facts
from portal.core.amounts import plain
from portal.core.api.problems import Problem as Refusal
from portal.core.models import User
from portal.core.staff import StaffGroup
from portal.core.tables import Problem, TableError
from portal.core.uploads import work
from portal.core.uploads.kinds import Guide, Job, Kind, Line, Result, as_staff
from portal.core.uploads.models import State, Upload
from trading.engine import prices
from trading.engine.commands import ReferenceCommand, ReportReferenceTrade, SetReferenceBook
from trading.engine.vocabulary import ReferenceStatus

# Other tasks wait for one step at most.
STEP_SECONDS = 0.5
_MAX_BATCH = 500
# A longer pause between steps was an outage, and is not made up for.
_MAX_PAUSE_SECONDS = 5
_CACHED = 4

Content = tuple[Recording, list[Problem]]


class _Options(forms.Form):
    instrument = forms.CharField(label=_("Instrument"), max_length=20, help_text=_("A symbol or an ISIN."))
    market = forms.CharField(label=_("Market"), max_length=4, help_text=_("One of its reference markets, as a MIC."))
    speed = forms.FloatField(
        label=_("Speed"),
        min_value=0,
        max_value=10_000,
        initial=1,
        required=False,
        help_text=_("Times the recorded pace; 0 does not wait at all."),
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("speed") is None:
            values["speed"] = 1
        if "instrument" in values and "market" in values:
            if (instrument := Instrument.objects.named(values["instrument"])) is None:
                raise forms.ValidationError({"instrument": gettext("There is no such instrument.")})
            values |= {"instrument": instrument.pk, "market": values["market"].upper()}
            try:
                intake.require_market(instrument, values["market"])
            except Refusal as refusal:
                self.add_error("market", refusal.explanation)
        return values


@dataclass
class _Cursor:
    """A recording from its event number `position` on, which is `event`."""

    position: int
    event: Event | None
    rest: Iterator[Event]

    def take(self, until: float) -> list[Event]:
        taken: list[Event] = []
        while self.event and self.event.at <= until and len(taken) < _MAX_BATCH:
            taken.append(self.event)
            self.position, self.event = self.position + 1, next(self.rest, None)
        return taken


class Recordings(Kind[Content]):
    url_name = "upload-recordings"
    parent = (_("Feeds"), "admin:marketdata_feedactivity_changelist")
    title, subject = _("Play recorded reference data"), _("Event")
    advice = _(
        "Plays a table, or both files of a LOBSTER pair, as the books and trades of one reference market. "
        "Rows that share a time form one book."
    )
    promise = _(
        "The market takes this as live data: it sets the VBBO, moves pegged orders and triggers stops. "
        "You can stop the recording, but what has been played stays."
    )
    act, options, max_rows, max_files, atomic, paced = _("Play"), _Options, 200_000, 2, False, True
    guide = (
        Guide("Time", _("Seconds, a time of day, or a date and time. Oldest first."), required=True),
        Guide("Side", _("Bid, ask or trade."), required=True),
        Guide("Price", _("With up to six decimals."), required=True),
        Guide("Quantity", _("A whole number."), required=True),
    )
    examples = [
        ["09:00:00", "bid", Decimal("30.83"), 1599],
        ["09:00:00", "ask", Decimal("30.84"), 200],
        ["09:00:02", "trade", Decimal("30.84"), 100],
    ]

    def __init__(self, path: str) -> None:
        super().__init__(path)
        # Saves reading the file again for each step. Any worker can do without it.
        self._cursors: dict[tuple[int, Any], _Cursor] = {}
        self._lock = Lock()

    def firm_of(self, user: User) -> str:
        return as_staff(user, StaffGroup.MARKET_OPERATIONS)

    def read(self, job: Job) -> Content:
        try:
            if len(job.files) > 1 or lobster.is_lobster(job.files[0]):
                return lobster.read_pair(job.files), []
            return snapshots.parse_snapshots(list(self.rows(job, snapshots.COLUMNS)))
        except FeedError as error:
            raise TableError(str(error)) from None

    def compare(self, job: Job, content: Content) -> Iterator[Line]:
        recording, problems = content
        words = job.upload.options | {"books": facts.words(recording.books), "trades": facts.words(recording.trades)}
        note = gettext(
            "For %(instrument)s on %(market)s. Books: %(books)s. Trades: %(trades)s. Playing takes %(time)s."
        )
        job.notes.append(note % (words | {"time": _duration(recording.seconds, words["speed"])}))
        yield from map(Line.of, problems)
        for event in job.track(recording.events(), recording.books + recording.trades):
            yield Line(State.NEW, event.row, *_described(event))

    def store(self, job: Job, content: Content) -> None:
        started = {"position": 0, "second": 0.0, "as_of": time.time()}
        Upload.objects.filter(pk=job.upload.pk).update(result=started)
        job.report(0, content[0].books + content[0].trades)
        self._keep(job.upload, _cursor(content[0], 0))

    def carry_on(self, job: Job) -> Result | None:
        upload, stop_at = job.upload, time.monotonic() + STEP_SECONDS
        with self._lock:
            cursor = self._cursors.pop((upload.pk, upload.created_at), None)
        if cursor is None or cursor.position != upload.result["position"]:
            quiet = Job(upload, [], lambda done, total: None)
            cursor = _cursor(work.read(self, quiet)[0], upload.result["position"])
        speed, began = upload.options["speed"], max(upload.result["as_of"], time.time() - _MAX_PAUSE_SECONDS)
        playing = Upload.objects.filter(pk=upload.pk, status=Upload.Status.COMMITTING, attempts=upload.attempts)
        while True:
            now = time.time()
            second = upload.result["second"] + max(0, now - began) * speed
            batch = cursor.take(second if speed else float("inf"))
            # Noted before it is sent: after a crash, a trade is lost rather than counted twice.
            reached = {"position": cursor.position, "second": second, "as_of": now}
            if not playing.update(result=reached, done=cursor.position):
                return None
            if batch:
                intake.take([_command(event, upload) for event in (Conflater().thin(batch) if speed else batch)])
            if cursor.event is None:
                return Result(gettext("The recording has been played to its end."), {"events": cursor.position})
            wait = max((cursor.event.at - second) / speed, 0.05) if speed and len(batch) < _MAX_BATCH else 0
            time.sleep(max(0, min(wait, stop_at - time.monotonic())))
            if time.monotonic() >= stop_at:
                self._keep(upload, cursor)
                return None

    def _keep(self, upload: Upload, cursor: _Cursor) -> None:
        with self._lock:
            self._cursors = dict([*self._cursors.items(), ((upload.pk, upload.created_at), cursor)][-_CACHED:])


def _cursor(recording: Recording, position: int) -> _Cursor:
    rest = islice(recording.events(), position, None)
    return _Cursor(position, next(rest, None), rest)


def _command(event: Event, upload: Upload) -> ReferenceCommand:
    instrument, market = upload.options["instrument"], upload.options["market"]
    if not isinstance(event, Book):
        price = prices.from_decimal(event.price)
        return ReportReferenceTrade(instrument=instrument, market=market, price=price, quantity=event.quantity)
    bids, asks = (tuple((prices.from_decimal(p), size) for p, size in side[:MAX_LEVELS]) for side in event.sides())
    return SetReferenceBook(
        instrument=instrument, market=market, bids=bids, asks=asks, status=ReferenceStatus(event.status)
    )


def _described(event: Event) -> tuple[str, str]:
    after = gettext("After %(seconds).3f s") % {"seconds": event.at}
    if not isinstance(event, Book):
        return gettext("Trade"), f"{after}: {_best([(event.price, event.quantity)])}"
    bid, ask = map(_best, event.sides())
    return gettext("Book"), f"{after}: " + gettext("bid %(bid)s, ask %(ask)s") % {"bid": bid, "ask": ask}


def _best(levels: Levels) -> str:
    return f"{levels[0][1]:,} × {plain(levels[0][0])}" if levels else "–"


def _duration(seconds: float, speed: float) -> str:
    if not speed:
        return gettext("as long as the engine needs")
    minutes, rest = divmod(round(min(seconds / speed, 10**12)), 60)
    return gettext("%(minutes)d min %(seconds)d s") % {"minutes": minutes, "seconds": rest}
