"""Stores the rows of an instrument file."""

import re
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import notices, outbox, services
from admission.instrument_file import InstrumentRow
from admission.models import Instrument, Segment, TickLadder
from admission.validators import CODE_PATTERN
from portal.core import audit, database, facts
from portal.core.amounts import plain
from portal.core.batches import batched
from portal.core.models import AuditEntry
from portal.core.tables import Problem

DEFAULT_SEGMENT = ("REGULATED", "Regulated market")


@dataclass
class Outcome:
    """Symbols by what happens to them, and the rows that conflict with what is stored."""

    new: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    # The segment of each new one.
    segments: dict[str, str] = field(default_factory=dict)
    # What changes in each changed one, in words.
    changes: dict[str, list[str]] = field(default_factory=dict)
    unchanged: list[str] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)


@database.one_at_a_time()
def import_instruments(
    rows: list[InstrumentRow], *, segment: str | None, actor: audit.Actor, reason: str, skip_faulty: bool, store: bool
) -> Outcome:
    """Adds new symbols and updates known ones. What a row does not say stays as it is.

    Nothing is stored if `store` is off, or if a row conflicts and `skip_faulty` is off.
    """
    outcome, known, lookups = Outcome(), Instrument.objects.in_bulk(), _Lookups(actor)
    new, entries, now = [], [], timezone.now()
    tests = set(Segment.objects.filter(kind=Segment.Kind.TEST).values_list("code", flat=True))
    for index, row in enumerate(rows):
        instrument = known.get(row.symbol)
        if instrument is not None and instrument.isin != row.isin:
            outcome.errors.append(
                Problem(
                    row.row,
                    "isin",
                    _("%(symbol)s is listed already, as %(isin)s.") % {"symbol": row.symbol, "isin": instrument.isin},
                )
            )
            continue
        values = _values(row, lookups)
        if instrument is not None and instrument.status in (Instrument.Status.ANNOUNCED, Instrument.Status.DELISTED):
            # Published dates stand.
            values.pop("status", None)
        if name := row.segment or segment or (DEFAULT_SEGMENT[0] if instrument is None else None):
            values["segment_id"] = lookups.segment(name)
            if values["segment_id"] is None:
                outcome.errors.append(Problem(row.row, "segment", f"There is no segment {name!r}. Add it first."))
                continue
            if instrument is not None and (instrument.segment_id in tests) != (values["segment_id"] in tests):
                outcome.errors.append(
                    Problem(
                        row.row, "segment", _("%(symbol)s cannot move into or out of testing.") % {"symbol": row.symbol}
                    )
                )
                continue
        if instrument is None:
            # The first row of an ISIN is its primary listing.
            listed_at, partition = now + timedelta(microseconds=index), services.partition_for(row.symbol)
            new.append(Instrument(symbol=row.symbol, isin=row.isin, listed_at=listed_at, partition=partition, **values))
            entries.append(audit.entry(actor=actor, verb="enter", subject=new[-1], reason=reason))
            outcome.new.append(row.symbol)
            outcome.segments[row.symbol] = values["segment_id"]
        elif changes := {k: (getattr(instrument, k), v) for k, v in values.items() if getattr(instrument, k) != v}:
            if store:
                Instrument.objects.filter(pk=row.symbol).update(**{name: values[name] for name in changes})
            if "tick_ladder_id" in changes:
                changes["tick_ladder_id"] = lookups.ladder_names(*changes["tick_ladder_id"])
            entries.append(audit.entry(actor=actor, verb="change", subject=instrument, reason=reason, **changes))
            outcome.changed.append(row.symbol)
            outcome.changes[row.symbol] = facts.detail_lines(Instrument, {k: list(pair) for k, pair in changes.items()})
        else:
            outcome.unchanged.append(row.symbol)

    if not store or (outcome.errors and not skip_faulty):
        transaction.set_rollback(True)
        return outcome
    Instrument.objects.bulk_create(new, batch_size=500)
    AuditEntry.objects.bulk_create(entries, batch_size=500)
    symbols = outcome.new + outcome.changed
    for part in batched(symbols):
        outbox.publish_instruments(Instrument.objects.filter(pk__in=part))
    _announce(outcome)
    return outcome


def _announce(outcome: Outcome) -> None:
    """One notice for the whole file."""
    public = Instrument.objects.public().in_bulk(outcome.new + outcome.changed)
    new = [f"{public[symbol]} ({public[symbol].isin})" for symbol in outcome.new if symbol in public]
    changed = [f"{symbol}: {'; '.join(lines)}" for symbol, lines in outcome.changes.items() if symbol in public]
    if new:
        notices.publish(_("New listings: %(count)d") % {"count": len(new)}, new, rule="Exchange Rules §§ 18, 21(5)")
    if changed:
        title = _("Instruments with changed parameters: %(count)d") % {"count": len(changed)}
        notices.publish(title, changed, rule="Exchange Rules §§ 25, 26")


def _values(row: InstrumentRow, lookups: "_Lookups") -> dict[str, Any]:
    status = {None: None, True: Instrument.Status.LISTED, False: Instrument.Status.INACTIVE}[row.active]
    values: dict[str, Any] = {
        "name": row.name,
        "currency": row.currency,
        "home_market": row.home_market,
        "lot": row.lot,
        "min_quote_quantity": row.min_quote_quantity,
        "status": status,
        "kind": row.kind,
        "liquidity_band": row.liquidity_band,
        "starting_price": row.last_price,
    }
    values = {name: value for name, value in values.items() if value is not None}
    if row.ladder is not None or row.liquidity_band is not None:
        values["tick_ladder_id"] = lookups.ladder(row)
    return values


class _Lookups:
    """Finds the segments and ladders that rows name, and creates those that are missing."""

    def __init__(self, actor: audit.Actor) -> None:
        self.actor = actor
        self.segments = {name.upper(): s.code for s in Segment.objects.all() for name in (s.name, s.code)}
        self.ladders = {str(ladder.steps): ladder for ladder in TickLadder.objects.all()}

    def segment(self, name: str) -> str | None:
        """By code or by name. An unknown name is created if it can serve as a code."""
        code = name.upper()
        if code not in self.segments and re.fullmatch(CODE_PATTERN, code):
            label = DEFAULT_SEGMENT[1] if code == DEFAULT_SEGMENT[0] else name
            services.enter(Segment(code=code, name=label), actor=self.actor)
            self.segments[code] = code
        return self.segments.get(code)

    def ladder_names(self, before: int | None, after: int | None) -> tuple[str | None, str | None]:
        names: dict[int | None, str] = {ladder.pk: ladder.name for ladder in self.ladders.values()}
        return names.get(before), names.get(after)

    def ladder(self, row: InstrumentRow) -> int | None:
        """Instruments with the same steps share a ladder. A stored ladder is never changed by an import."""
        if row.ladder is None:
            return None
        steps = [[plain(start, 0), plain(tick, 0)] for start, tick in row.ladder]
        if str(steps) not in self.ladders:
            name = base = row.ladder_name or (f"Tick {steps[0][1]}" if len(steps) == 1 else f"Ladder of {row.symbol}")
            taken, copies = {ladder.name for ladder in self.ladders.values()}, 1
            while name in taken:
                copies += 1
                name = f"{base} ({copies})"
            self.ladders[str(steps)] = ladder = TickLadder(name=name, steps=steps)
            services.enter(ladder, actor=self.actor)
        return self.ladders[str(steps)].pk
