"""Turns the rows of admission's outbox into commands."""

from contextlib import suppress
from datetime import datetime
from typing import Any, cast

import msgspec
from django.db.models import F, Q, QuerySet

from admission.models import Decision, SegmentHalt
from portal.core.prepared import Prepared
from trading.engine import commands, prices
from trading.engine.entitlements import Licence, Member, Notification
from trading.engine.listing import Listing

# The endings of the names whose values are decimal strings.
_AMOUNTS = ("_price", "_percent", "_value", "price_improvement")

Ordered = commands.OperationsCommand | commands.Allocate | commands.SetLastCumDay


def command_for(decision: Decision) -> commands.Command:
    match decision.kind:
        case Decision.Kind.OPERATION:
            return cast(Ordered, msgspec.convert(decision.content, Ordered))
        case Decision.Kind.RATES:
            return commands.SetRates({name: prices.parse_price(rate) for name, rate in decision.content.items()})
        case Decision.Kind.CALENDAR:
            # What follows from the change is journalled as steps of the schedule.
            return commands.Tick()
    content = {
        name: prices.parse_amount(value) if name.endswith(_AMOUNTS) and value is not None else value
        for name, value in decision.content.items()
    }
    match decision.kind:
        case Decision.Kind.MEMBER:
            return commands.SetMember(msgspec.convert(content, Member))
        case Decision.Kind.LICENCE:
            return commands.SetLicence(msgspec.convert(content, Licence))
        case Decision.Kind.NOTIFICATION:
            return commands.SetNotification(msgspec.convert(content, Notification))
        case Decision.Kind.LISTING:
            content["ladder"] = ladder(content["ladder"], content.pop("liquidity_band"))
            content["options"] = {
                name: prices.parse_amount(value) if isinstance(value, str) and name != "security_class" else value
                for name, value in decision.content.get("options", {}).items()
            }
            halts, kinds = decision.content.get("segment_halts", []), SegmentHalt.Kind
            return commands.SetListing(
                msgspec.convert(content, Listing),
                suspended=kinds.SUSPENDED in halts,
                interrupted=kinds.INTERRUPTED in halts,
                vbbo_halted=kinds.VBBO in halts,
                keeps_suspension=True,
            )
    raise ValueError(f"There is no command for a decision of the kind {decision.kind!r}.")


def ordering(command: Ordered, partition: int, not_before: datetime | None = None) -> Decision:
    """An unsaved row that has the partition's engine carry the command out."""
    content = msgspec.to_builtins(command)
    return Decision(partition=partition, kind=Decision.Kind.OPERATION, content=content, not_before=not_before)


def waiting(now: datetime) -> QuerySet[Decision]:
    """The rows that are due, in the order in which they bind."""
    due = Decision.objects.filter(Q(not_before=None) | Q(not_before__lte=now), failed=False)
    return due.order_by(F("not_before").asc(nulls_first=True), "id")


def precautions(decided: list[Decision]) -> list[commands.Command]:
    """The halts and corporate actions among these, to apply ahead of anything that might trade first.

    None of them does more when it comes again in its turn.
    """
    found: list[commands.Command] = []
    for decision in decided:
        # A row that cannot be read is reported in its turn.
        with suppress(msgspec.ValidationError):
            command = command_for(decision) if decision.kind == Decision.Kind.OPERATION else None
            if isinstance(command, commands.Suspend | commands.Interrupt | commands.CorporateAction):
                found.append(command)
    return found


def ladder(steps: Any, liquidity_band: int) -> prices.TickLadder:
    """An instrument's own steps, as [price from, tick], or else those of its liquidity band."""
    if steps is None:
        return prices.rts11_ladder(liquidity_band)
    starts, ticks = zip(
        *((prices.parse_amount(start), prices.parse_amount(tick)) for start, tick in steps), strict=True
    )
    return prices.TickLadder(starts, ticks)


_ANY = Prepared(lambda partition: Decision.objects.filter(partition=partition, failed=False).only("id"))


def due(partition: int, now: datetime) -> list[Decision]:
    """Asked before every batch, and nearly always empty."""
    return list(waiting(now).filter(partition=partition)) if _ANY.first(partition) else []
