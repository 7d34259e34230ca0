"""Gives each side of each print its confirmation (Equiduct § 40(1); Exchange Rules § 41(1)).

This follows the writers instead of being part of their commit, so that it costs an order nothing.
"""

from collections.abc import Iterator
from datetime import datetime

from django.utils import timezone

from portal.core import database, rows
from trading import cursors
from trading.engine.vocabulary import Side, TradeKind
from trading.models import Trade
from trading.settlement import charges, dates
from trading.settlement.models import Confirmation, Progress, Terms

# The prints in one transaction. On SQLite, the engine waits for as long as that takes.
BATCH = 200
Kind, State = Confirmation.Kind, Confirmation.State


def behind() -> list[int]:
    """The partitions that have prints without confirmations."""
    done = dict(Progress.objects.values_list("partition", "trade_id"))
    return [partition for partition, last in cursors.present().items() if last > done.get(partition, 0)]


def waiting_since() -> datetime | None:
    """The time of the oldest print without confirmations."""
    done = dict(Progress.objects.values_list("partition", "trade_id"))
    times = Trade.objects.order_by("id").values_list("time", flat=True)
    oldest = [times.filter(partition=partition, id__gt=done.get(partition, 0)).first() for partition in behind()]
    return min(filter(None, oldest), default=None)


def confirm_some() -> bool:
    """Takes a batch from each partition. Says whether a batch was full, so that more may be waiting."""
    return BATCH in [_confirm(partition) for partition in behind()]


@database.one_at_a_time()
def _confirm(partition: int) -> int:
    progress = Progress.objects.get_or_create(partition=partition, defaults={"trade_id": 0})[0]
    waiting = Trade.objects.filter(partition=partition, id__gt=progress.trade_id).order_by("id")
    trades = list(waiting.prefetch_related("instrument__segment")[:BATCH])
    terms, unsaved = Terms.in_force(), list[Confirmation]()
    for trade in trades:
        if trade.corrects_id is not None:
            # What it corrects may be among these.
            rows.insert(Confirmation, map(rows.of, unsaved))
            unsaved = list(_of_correction(trade))
        elif own := terms.get(trade.instrument.segment_id):
            unsaved += _of_trade(trade, own)
    rows.insert(Confirmation, map(rows.of, unsaved))
    if trades:
        progress.trade_id = trades[-1].id
        progress.save()
    return len(trades)


def _of_trade(trade: Trade, terms: Terms, kind: str = Kind.TRADE) -> Iterator[Confirmation]:
    day, trade_date = timezone.localdate(trade.time), timezone.localdate(trade.traded_at or trade.time)
    # A member settles with a non-member itself, and no clearing house takes part.
    outside = trade.kind == TradeKind.NEGOTIATED and trade.buyer_id == trade.seller_id
    agreed = dates.target_days_after(trade_date, terms.cycle)
    for side, firm, other, order in (
        (Side.BUY, trade.buyer_id, trade.seller_id, trade.buy_order_id),
        (Side.SELL, trade.seller_id, trade.buyer_id, trade.sell_order_id),
    ):
        if trade.non_member and side is trade.non_member.side:
            continue
        yield Confirmation(
            trade=trade,
            side=side,
            firm_id=firm,
            order_id=order,
            kind=kind,
            day=day,
            trade_date=trade_date,
            segment_id=terms.segment_id,
            isin=trade.instrument.isin,
            quoted_in=trade.instrument.currency,
            in_percent=trade.instrument.in_percent,
            accrued_interest=charges.accrued_interest(trade, agreed),
            brokerage_fee=charges.brokerage_fee(trade, order),
            cycle=terms.cycle,
            settlement_date=dates.earliest(agreed, day),
            clearing_house_id=None if outside else terms.clearing_house_id,
            other_firm_id=other if terms.bilateral and not outside else None,
            state=State.OUTSIDE if outside else State.PENDING,
        )


def _of_correction(trade: Trade) -> Iterator[Confirmation]:
    """A correction keeps the terms of the trade that it corrects. A test trade has none, and gets none."""
    sides = list(Confirmation.objects.filter(trade=trade.corrects_id).order_by("side"))
    if trade.is_cancellation:
        yield from (_cancel(each, trade) for each in sides)
    elif sides:
        old = sides[0]
        route = {"clearing_house_id": old.clearing_house_id, "bilateral": old.other_firm_id is not None}
        terms = Terms(segment_id=old.segment_id, cycle=old.cycle, **route)
        if old.state == State.OUTSIDE:
            terms = Terms.in_force().get(old.segment_id, terms)
        yield from _of_trade(trade, terms, Kind.AMENDMENT)


def _cancel(old: Confirmation, cancellation: Trade) -> Confirmation:
    day = timezone.localdate(cancellation.time)
    # After downtime, an earlier day's trade is still instructed and then reversed, as it would have been on time.
    if old.state == State.PENDING and old.day == day:
        old.state = State.VOID
        old.save(update_fields=["state"])
    kept = {field.attname: getattr(old, field.attname) for field in Confirmation._meta.concrete_fields}
    return Confirmation(
        **kept
        | {
            "id": None,
            "trade_id": cancellation.id,
            "kind": Kind.CANCELLATION,
            "day": day,
            "settlement_date": dates.earliest(old.settlement_date, day),
            "cancels_id": old.id,
            "state": State.PENDING if old.state == State.INSTRUCTED else old.state,
            "instruction_id": None,
        }
    )
