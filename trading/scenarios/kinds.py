"""The kinds of step and their fields. A field has the name of the engine's field that it fills."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from trading.engine import commands as c
from trading.engine.commands import MAX_REFERENCE_LEVELS, MAX_REFILL_TICKS
from trading.engine.models import MODELS
from trading.engine.vocabulary import (
    EX_SUFFIXES,
    HALTS,
    AllocationMethod,
    Capacity,
    Condition,
    OnVbboHalt,
    OrderType,
    PegSide,
    PegTo,
    Phase,
    ReferenceAuction,
    ReferenceStatus,
    Route,
    Side,
    StopTrigger,
    Suffix,
    Validity,
)
from trading.scenarios import model_fields
from trading.scenarios import values as v
from trading.scenarios.stage import Commands, Stage, on_request, plain


@dataclass(frozen=True)
class Kind:
    # Heads the step in the readable account. May name required fields and the instrument.
    title: str
    commands: Callable[[Stage, str, v.Values], Commands]
    required: Mapping[str, v.Reader[Any]]
    optional: Mapping[str, v.Reader[Any]]
    needs_instrument: bool = True
    prints_depth: bool = False


_phase = v.one_of(phase for phase in Phase if phase not in HALTS)
_levels = v.list_of(v.row(price=v.price, quantity=v.quantity), MAX_REFERENCE_LEVELS)
_short_code = v.whole(0, 10**18 - 1)

# What can be set when an instrument is declared, and changed later.
_SETTINGS: dict[str, v.Reader[Any]] = {
    "lot": v.quantity,
    "opening_session": v.flag,
    "collects_when_closed": v.flag,
    "currency": v.name,
    "home_market": v.name,
    "reference_markets": v.list_of(v.name),
    "reference_max_age_seconds": v.seconds,
    "reference_depth": v.whole(1, MAX_REFERENCE_LEVELS),
    "reference_currencies": v.by_name(v.name),
    "substitute_markets": v.by_name(v.name),
    "vbbo_without_home": v.flag,
    "min_quote_quantity": v.quantity,
    "max_spread_percent": v.price,
    "fair_usage_max_value": v.price,
    "fair_usage_max_daily_value": v.price,
    "fair_usage_max_orders": v.quantity,
    "fair_usage_window_seconds": v.seconds,
    "safe_order_retry_seconds": v.seconds,
    "min_peak": v.quantity_or_zero,
    "min_iceberg_value": v.amount,
    "price_collar_percent": v.price,
    "max_order_value": v.price,
    "max_order_quantity": v.quantity,
    "dynamic_corridor_percent": v.price,
    "static_corridor_percent": v.price,
    "interruption_seconds": v.seconds,
    "auction_seconds": v.seconds,
    **model_fields.OPTIONS,
}
_INSTRUMENT: dict[str, v.Reader[Any]] = {
    "model": v.one_of(MODELS),
    "tick": v.price,
    "liquidity_band": v.whole(1, 6),
    "last_price": v.price,
    "phase": _phase,
    **_SETTINGS,
}

_SENDER: dict[str, v.Reader[Any]] = {"dea_client": v.name, "algorithm": v.name}
_ORDER_KEY: dict[str, v.Reader[Any]] = {"firm": v.name, "client_order_id": v.name}
_REQUEST_KEY: dict[str, v.Reader[Any]] = {"firm": v.name, "request_id": v.name}
_ORDER_SIZE: dict[str, v.Reader[Any]] = {"side": v.one_of(Side), "quantity": v.quantity}
# The fields that both an order and an amendment take.
_ORDER_TERMS: dict[str, v.Reader[Any]] = {
    "type": v.one_of(OrderType),
    "price": v.price,
    "validity": v.one_of(Validity),
    "expire_date": v.day,
    "expire_time": v.moment,
    "condition": v.one_of(Condition),
    "route": v.one_of(Route),
    "capacity": v.one_of(Capacity),
    "peak_quantity": v.quantity,
    "peg_to": v.one_of(PegTo),
    "peg_side": v.one_of(PegSide),
    "peg_offset": v.signed_amount,
    "stop_price": v.price,
    "stop_trigger": v.one_of(StopTrigger),
    "min_quantity": v.quantity,
    "provider": v.name,
    "prevent_self_match": v.flag,
    **_SENDER,
}
_NEW_ORDER_TERMS: dict[str, v.Reader[Any]] = {
    "market_making": v.flag,
    "client_firm": v.name,
    "client_code": _short_code,
    "decision_code": _short_code,
    "execution_code": _short_code,
    **model_fields.EXTRAS,
}

KINDS: dict[str, Kind] = {
    "instrument": Kind("{symbol} is listed", Stage.instrument, {"symbol": v.name}, _INSTRUMENT, needs_instrument=False),
    "settings": Kind("The settings of {instrument} change", Stage.settings, {}, _SETTINGS),
    "market_maker": Kind(
        "{firm} is a market maker in {instrument}",
        Stage.market_maker,
        {"firm": v.name},
        {
            "liquidity_provider": v.flag,
            "full_day": v.flag,
            "pool_quantity": v.quantity_or_zero,
            "no_promise_sides": v.list_of(v.one_of(Side)),
            "offset_max_value": v.amount,
        },
    ),
    "vbbo_notification": Kind(
        "{provider} notifies its commitment to {firm} in {instrument}",
        Stage.vbbo_notification,
        {"provider": v.name, "firm": v.name},
        {
            "max_quantity": v.quantity,
            "min_quantity": v.quantity_or_zero,
            "active": v.flag,
            "client_limits": v.by_name(v.quantity_or_zero),
        },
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
        {"on_vbbo_halt": v.one_of(OnVbboHalt), "systems": v.list_of(v.one_of(MODELS))},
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
        plain(c.SetReferenceBook),
        {"market": v.name},
        {"bids": _levels, "asks": _levels, "status": v.one_of(ReferenceStatus)},
    ),
    "reference_trade": Kind(
        "{market} trades {quantity} {instrument} at {price}",
        plain(c.ReportReferenceTrade),
        {"market": v.name, "price": v.price, "quantity": v.quantity},
        {"auction": v.one_of(ReferenceAuction)},
    ),
    "order": Kind(
        "{firm} sends {client_order_id}: {side} {quantity} {instrument}",
        Stage.order,
        _ORDER_KEY | _ORDER_SIZE,
        _ORDER_TERMS | _NEW_ORDER_TERMS,
    ),
    "amend": Kind(
        "{firm} amends {client_order_id}",
        Stage.amend,
        _ORDER_KEY,
        _ORDER_SIZE | _ORDER_TERMS | {"quantity": v.quantity_or_zero},
    ),
    "cancel": Kind("{firm} cancels {client_order_id}", Stage.cancel, _ORDER_KEY, _SENDER),
    "cancel_all": Kind(
        "{firm} cancels its orders in {instrument}",
        plain(c.CancelAll),
        {"firm": v.name},
        {"side": v.one_of(Side), **_SENDER},
    ),
    "quote": Kind(
        "{firm} quotes {instrument}: buy {bid_quantity} at {bid}, sell {ask_quantity} at {ask}",
        plain(c.EnterQuote),
        {
            "firm": v.name,
            "bid": v.price,
            "bid_quantity": v.quantity_or_zero,
            "ask": v.price,
            "ask_quantity": v.quantity_or_zero,
        },
        {"refill_ticks": v.whole(0, MAX_REFILL_TICKS), "spot": v.flag, **_SENDER},
    ),
    "withdraw_quote": Kind(
        "{firm} withdraws its quote in {instrument}", plain(c.WithdrawQuote), {"firm": v.name}, _SENDER
    ),
    "phase": Kind("{instrument} moves to the phase {phase}", Stage.phase, {"phase": _phase}, {"next_day": v.day}),
    "cut_off": Kind(
        "The cut-off for the {session} of {instrument} passes",
        plain(c.CutOff),
        {"session": v.one_of(ReferenceAuction)},
        {},
    ),
    "offset_report": Kind(
        "{firm} reports on its offset orders in {instrument} at {price}",
        plain(c.ReportOffsets),
        {"firm": v.name, "price": v.price},
        {"bought": v.quantity_or_zero, "sold": v.quantity_or_zero},
    ),
    "provider_availability": Kind(
        "{firm} can take offset orders: {available}",
        Stage.provider_availability,
        {"firm": v.name, "available": v.flag},
        {},
        needs_instrument=False,
    ),
    "rates": Kind("One euro buys {rates}", Stage.rates, {"rates": v.by_name(v.price)}, {}, needs_instrument=False),
    "suspend": Kind("Staff suspend {instrument}", plain(c.Suspend), {}, {"delete_orders": v.flag}),
    "interrupt": Kind("Staff interrupt trading in {instrument}", plain(c.Interrupt), {}, {}),
    "resume": Kind("Staff resume trading in {instrument}", plain(c.Resume), {}, {"auction": v.flag}),
    "call_auction": Kind("Staff call an auction in {instrument}", plain(c.CallAuction), {}, {"seconds": v.seconds}),
    "halt_vbbo": Kind("Staff decide on a halt of the VBBO of {instrument}", plain(c.HaltVbbo), {}, {"halted": v.flag}),
    "delete_orders": Kind("Staff delete orders in {instrument}", plain(c.DeleteOrders), {}, {"firm": v.name}),
    "corporate_action": Kind(
        "A corporate action takes effect in {instrument}",
        Stage.corporate_action,
        {},
        {
            "deduction": v.amount,
            "old_shares": v.quantity,
            "new_shares": v.quantity,
            "price": v.price,
            "suffix": v.one_of(EX_SUFFIXES),
        },
    ),
    "request_quote": Kind(
        "{firm} asks for a quote in {instrument} for {quantity}",
        plain(c.RequestQuote),
        _REQUEST_KEY | {"quantity": v.quantity},
        {"side": v.one_of(Side)},
    ),
    "answer_request": Kind(
        "{firm} answers {request_id}: {bid} to {ask} for {quantity}",
        on_request(c.AnswerRequest),
        _REQUEST_KEY | {"bid": v.price, "ask": v.price, "quantity": v.quantity},
        {},
    ),
    "decline_request": Kind("{firm} declines {request_id}", on_request(c.DeclineRequest), _REQUEST_KEY, {}),
    "withdraw_from_trade": Kind(
        "{firm} withdraws from the trade on {request_id}", on_request(c.WithdrawFromTrade), _REQUEST_KEY, {}
    ),
    "best_service": Kind(
        "{firm} sets its Best Service in {instrument}",
        plain(c.SetBestService),
        {"firm": v.name, "improvement": v.amount, "max_quantity": v.quantity, "total_quantity": v.quantity_or_zero},
        {},
    ),
    "fix_price": Kind(
        "{firm} fixes a price in {instrument}",
        plain(c.FixPrice),
        {"firm": v.name},
        {
            "price": v.price,
            "quantity": v.quantity_or_zero,
            "trigger_stops": v.flag,
            "notes": v.list_of(v.one_of((Suffix.NOTICE, Suffix.DRAWING))),
        },
    ),
    "knock_out": Kind(
        "{firm} reports that {instrument} is knocked out", plain(c.KnockOut), {"firm": v.name, "price": v.price}, {}
    ),
    "allocate": Kind(
        "{firm} allocates {quantity} {instrument} between {low} and {high}",
        plain(c.Allocate),
        {"firm": v.name, "quantity": v.quantity, "low": v.price, "high": v.price},
        {
            "method": v.one_of(AllocationMethod),
            **dict.fromkeys(
                ("lottery_quantity", "max_allocation", "min_order_quantity", "max_order_quantity"), v.quantity
            ),
        },
    ),
    "last_cum_day": Kind("{day} is the last day of {instrument} with a right", Stage.last_cum_day, {"day": v.day}, {}),
    "clock": Kind("The clock moves to {at}", Stage.clock, {"at": v.moment}, {}, needs_instrument=False),
    "depth": Kind("The published book of {instrument}", Stage.nothing, {}, {}, prints_depth=True),
}
