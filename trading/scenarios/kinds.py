"""The kinds of step and their fields. A field has the name of the engine's field that it fills."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from trading.engine.commands import MAX_REFERENCE_LEVELS, MAX_REFILL_TICKS
from trading.engine.models import MODELS
from trading.engine.vocabulary import (
    Capacity,
    Condition,
    OnVbboHalt,
    OrderType,
    Phase,
    ReferenceAuction,
    ReferenceStatus,
    Route,
    Side,
    Validity,
)
from trading.scenarios import values as v
from trading.scenarios.faults import unsupported
from trading.scenarios.stage import Commands, Stage

PHASES = ("pre_trading", "opening", "auction", "continuous", "closing", "post_trading", "closed")
MAX_SECONDS = 366 * 24 * 3600


@dataclass(frozen=True)
class Kind:
    # Heads the step in the readable account. May name required fields and the instrument.
    title: str
    commands: Callable[[Stage, str, v.Values], Commands]
    required: Mapping[str, v.Reader[Any]]
    optional: Mapping[str, v.Reader[Any]]
    needs_instrument: bool = True
    prints_depth: bool = False


def _opening_session(value: object) -> bool:
    if not v.flag(value):
        raise unsupported("instruments without an opening session")
    return True


_phase = v.one_of([Phase.CONTINUOUS], PHASES)
_levels = v.list_of(v.row(price=v.price, quantity=v.quantity), MAX_REFERENCE_LEVELS)

_INSTRUMENT: dict[str, v.Reader[Any]] = {
    "model": v.one_of(MODELS, ("xetra", "tradegate", "quotrix", "gettex", "specialist")),
    "tick": v.price,
    "liquidity_band": v.whole(1, 6),
    "lot": v.quantity,
    "last_price": v.price,
    "phase": _phase,
    "opening_session": _opening_session,
    "home_market": v.name,
    "reference_markets": v.list_of(v.name),
    "reference_max_age_seconds": v.whole(0, MAX_SECONDS),
    "min_quote_quantity": v.quantity,
    "max_spread_percent": v.price,
    "fair_usage_max_value": v.price,
    "min_peak": v.not_supported,
    "min_iceberg_value": v.not_supported,
    "dynamic_corridor_percent": v.not_supported,
    "static_corridor_percent": v.not_supported,
    "interruption_seconds": v.not_supported,
    "safe_order_retry_seconds": v.not_supported,
}

_ORDER_KEY: dict[str, v.Reader[Any]] = {"firm": v.name, "client_order_id": v.name}
_ORDER_SIZE: dict[str, v.Reader[Any]] = {"side": v.one_of(Side), "quantity": v.quantity}
# The fields that both an order and an amendment take.
_ORDER_TERMS: dict[str, v.Reader[Any]] = {
    "type": v.one_of(OrderType, ("iceberg", "pegged", "safe", "at_best", "market_to_limit", "hidden")),
    "price": v.price,
    "validity": v.one_of(Validity, ("ato", "atc", "gfs")),
    "expire_date": v.day,
    "expire_time": v.moment,
    "condition": v.one_of(Condition, ("moo", "moc")),
    "route": v.one_of(Route),
    "capacity": v.one_of(Capacity),
    "peak_quantity": v.not_supported,
    "peg_to": v.not_supported,
    "peg_side": v.not_supported,
    "peg_offset": v.not_supported,
    "stop_price": v.not_supported,
    "stop_trigger": v.not_supported,
}
_NEW_ORDER_TERMS: dict[str, v.Reader[Any]] = {
    "min_quantity": v.quantity,
    "provider": v.name,
    "prevent_self_match": v.flag,
    "dea_client": v.not_supported,
    "algorithm": v.not_supported,
}

KINDS: dict[str, Kind] = {
    "instrument": Kind("{symbol} is listed", Stage.instrument, {"symbol": v.name}, _INSTRUMENT, needs_instrument=False),
    "market_maker": Kind(
        "{firm} is a market maker in {instrument}",
        Stage.market_maker,
        {"firm": v.name},
        {
            "liquidity_provider": v.flag,
            "full_day": v.flag,
            "pool_quantity": v.quantity_or_zero,
            "no_promise_sides": v.list_of(v.one_of(Side)),
        },
    ),
    "vbbo_notification": Kind(
        "{provider} notifies its commitment to {firm} in {instrument}",
        Stage.vbbo_notification,
        {"provider": v.name, "firm": v.name},
        {"max_quantity": v.quantity, "min_quantity": v.quantity_or_zero, "active": v.flag},
    ),
    "priority": Kind(
        "{firm} ranks its providers in {instrument}: {providers}",
        Stage.priority,
        {"firm": v.name, "providers": v.list_of(v.name)},
        {},
    ),
    "firm": Kind(
        "{firm} is a member",
        Stage.firm,
        {"firm": v.name},
        {"on_vbbo_halt": v.one_of(OnVbboHalt)},
        needs_instrument=False,
    ),
    "price_improvement": Kind(
        "{firm} improves on the VBBO of {instrument} by {amount}",
        Stage.price_improvement,
        {"firm": v.name, "amount": v.amount},
        {},
    ),
    "reference_book": Kind(
        "{market} sends its book for {instrument}",
        Stage.reference_book,
        {"market": v.name},
        {"bids": _levels, "asks": _levels, "status": v.one_of(ReferenceStatus)},
    ),
    "reference_trade": Kind(
        "{market} trades {quantity} {instrument} at {price}",
        Stage.reference_trade,
        {"market": v.name, "price": v.price, "quantity": v.quantity},
        {"auction": v.one_of(ReferenceAuction)},
    ),
    "order": Kind(
        "{firm} sends {client_order_id}: {side} {quantity} {instrument}",
        Stage.order,
        _ORDER_KEY | _ORDER_SIZE,
        _ORDER_TERMS | _NEW_ORDER_TERMS,
    ),
    "amend": Kind("{firm} amends {client_order_id}", Stage.amend, _ORDER_KEY, _ORDER_SIZE | _ORDER_TERMS),
    "cancel": Kind("{firm} cancels {client_order_id}", Stage.cancel, _ORDER_KEY, {}),
    "quote": Kind(
        "{firm} quotes {instrument}: buy {bid_quantity} at {bid}, sell {ask_quantity} at {ask}",
        Stage.quote,
        {"firm": v.name, "bid": v.price, "bid_quantity": v.quantity, "ask": v.price, "ask_quantity": v.quantity},
        {"refill_ticks": v.whole(0, MAX_REFILL_TICKS)},
    ),
    "phase": Kind("{instrument} is in the phase {phase}", Stage.nothing, {"phase": _phase}, {}),
    "clock": Kind("The clock moves to {at}", Stage.clock, {"at": v.moment}, {}, needs_instrument=False),
    "depth": Kind("The published book of {instrument}", Stage.nothing, {}, {}, prints_depth=True),
}
