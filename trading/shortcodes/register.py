"""Works out what a file's rows do to a firm's short codes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from django.utils.translation import gettext as _

from portal.core import facts
from portal.core.batches import batched
from portal.core.language import figures
from portal.core.tables import CellError
from portal.core.uploads.models import State
from trading.shortcodes.lookup import CODES_PER_QUERY
from trading.shortcodes.models import Correction, Kind, ShortCode
from trading.shortcodes.rows import Entry

_FIELDS = ["kind", "long_code", "valid_from", "valid_to"]


@dataclass(frozen=True, slots=True)
class Span:
    """One meaning of a code. It has an `id` if it is stored, and a `row` once the file has spoken of it."""

    kind: str
    long_code: str
    valid_from: date
    valid_to: date | None
    id: int | None = None
    row: int | None = None

    @property
    def last(self) -> date:
        return self.valid_to or date.max

    @property
    def terms(self) -> tuple[str, str, date, date | None]:
        return self.kind, self.long_code, self.valid_from, self.valid_to

    @property
    def fields(self) -> dict[str, Any]:
        return dict(zip(_FIELDS, self.terms, strict=True))

    def overlaps(self, other: "Span") -> bool:
        return self.valid_from <= other.last and other.valid_from <= self.last

    def __str__(self) -> str:
        days = f"{self.valid_from} – {self.valid_to}" if self.valid_to else _("from %s") % self.valid_from
        return f"{self.long_code} ({Kind(self.kind).label}), {figures.localize(days)}"


class Register:
    """Some of a firm's codes, as they are after the rows that have been applied."""

    def __init__(self, firm: str, codes: Iterable[int], today: date) -> None:
        self.firm, self.today, wanted = firm, today, sorted(set(codes))
        self._spans = defaultdict[int, list[Span]](list)
        for part in batched(wanted, CODES_PER_QUERY):
            stored = ShortCode.objects.filter(firm=firm, code__in=part)
            for code, *fields in stored.order_by("valid_from").values_list("code", *_FIELDS, "id"):
                self._spans[code].append(Span(*fields))
        self._stored = {span.id: span for spans in self._spans.values() for span in spans}

    def apply(self, entry: Entry, row: int) -> tuple[State, str]:
        """What the row does, and that in words. Raises `CellError` if the code would have two meanings on a day."""
        spans = self._spans[entry.code]
        new = Span(entry.kind.value, entry.long_code, self._first_day(entry), entry.valid_to, row=row)
        if new.last < new.valid_from:
            raise CellError(_("The last day is before the first, %(day)s.") % {"day": facts.words(new.valid_from)})
        alike = [span for span in spans if span.terms[:2] == new.terms[:2] and span.overlaps(new)]
        old = next((span for span in spans if span.valid_from == new.valid_from), None) or next(iter(alike), None)
        if old:
            new = replace(new, valid_from=min(old.valid_from, new.valid_from), id=old.id)
        ended = [span for span in spans if span is not old and span.overlaps(new)]
        for span in filter(None, [old, *ended]):
            if span.row:
                raise CellError(_("Row %(row)d has this code for some of the same days.") % {"row": span.row})
            # Only a meaning that the new one follows and outlasts can simply end.
            if span is not old and not (span.valid_from < new.valid_from and span.last <= new.last):
                raise CellError(_("On some of these days the code stands for %(meaning)s.") % {"meaning": span})
        shortened = [replace(span, valid_to=new.valid_from - timedelta(days=1)) for span in ended]
        spans[:] = [*(span for span in spans if span is not old and span not in ended), *shortened, new]
        if old and old.terms == new.terms:
            return State.UNCHANGED, str(new)
        before = ([old] if old else []) + ended
        if not before:
            return State.NEW, str(new)
        return State.CHANGED, f"{'; '.join(map(str, before))} → {'; '.join(map(str, [*shortened, new]))}"

    def save(self) -> date | None:
        """Returns the first day on which a code may have lost its meaning, or have one of another kind."""
        new, changed, earlier, lost = [], [], [], []
        for code, spans in self._spans.items():
            for span in spans:
                record = ShortCode(id=span.id, firm_id=self.firm, code=code, **span.fields)
                if span.id is None:
                    new.append(record)
                elif (old := self._stored[span.id]).terms != span.terms:
                    changed.append(record)
                    earlier.append(Correction(short_code_id=span.id, **old.fields))
                    if span.kind != old.kind:
                        lost.append(old.valid_from)
                    elif span.last < old.last:
                        lost.append(span.last + timedelta(days=1))
        # As an insert that meets its own key, because `bulk_update` is many times slower.
        ShortCode.objects.bulk_create(changed, update_conflicts=True, update_fields=_FIELDS, unique_fields=["id"])
        ShortCode.objects.bulk_create(new, batch_size=2000)
        Correction.objects.bulk_create(earlier, batch_size=2000)
        return min(lost, default=None)

    def _first_day(self, entry: Entry) -> date:
        """Without one, today. A row that only gives a stored meaning a last day keeps its first."""
        if entry.valid_from:
            return entry.valid_from
        day = min(self.today, entry.valid_to or self.today)
        alike = (span for span in self._spans[entry.code] if span.terms[:2] == (entry.kind, entry.long_code))
        return next((span.valid_from for span in alike if span.valid_from <= day <= span.last), self.today)
