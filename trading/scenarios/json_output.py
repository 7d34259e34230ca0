"""A step's events as JSON lines. Members' programs read these names, so they are only ever added to."""

import json
from collections.abc import Callable
from typing import Any

from trading.engine import events as e
from trading.engine.prices import format_optional, format_price
from trading.scenarios.stage import moment
from trading.scenarios.step import Outcome, Step

Fields = dict[str, object]


def lines(step: Step, outcome: Outcome) -> list[str]:
    found = [
        _line(step, event.__struct_config__.tag, event.instrument, fields(event))
        for event in outcome.events
        if (fields := _FIELDS[type(event)]) is not None
    ]
    if step.kind.prints_depth:
        depth = outcome.depth
        book: Fields = {"phase": depth.phase, "bids": _levels(depth.bids), "asks": _levels(depth.asks)}
        found.append(_line(step, "depth", step.instrument, book))
    return found


def _line(step: Step, event: object, instrument: str, fields: Fields) -> str:
    return json.dumps({"step": step.line, "event": event, "instrument": instrument, **fields})


def _levels(levels: list[tuple[int, int, int]]) -> list[tuple[str, int, int]]:
    return [(format_price(price), quantity, orders) for price, quantity, orders in levels]


def _order(event: e.OrderEvent) -> Fields:
    return {"firm": event.firm, "client_order_id": event.client_order_id}


def _rejected(event: e.Rejected) -> Fields:
    return {"code": event.refusal.code, "rule": event.refusal.rule, "detail": event.refusal.detail}


def _trade(event: e.Traded) -> Fields:
    return {
        "price": format_price(event.price),
        "quantity": event.quantity,
        "kind": event.kind,
        "buyer": event.buyer.firm,
        "seller": event.seller.firm,
        "buy_order": event.buyer.client_order_id,
        "sell_order": event.seller.client_order_id,
    }


def _print(event: e.TradeReported | e.TradeCancelled) -> Fields:
    deal = event.deal
    return {"price": format_price(deal.price), "quantity": deal.quantity, "buyer": deal.buyer, "seller": deal.seller}


def _quote(event: e.Quoted | e.SpotQuoted) -> Fields:
    return {
        "firm": event.firm,
        "bid": format_optional(event.bid),
        "bid_quantity": event.bid_quantity,
        "ask": format_optional(event.ask),
        "ask_quantity": event.ask_quantity,
    }


def _offsets(event: e.OffsetsAssigned) -> Fields:
    return {
        "firm": event.firm,
        "offsets": [(each.side, format_optional(each.price), each.quantity) for each in event.offsets],
    }


def _offset_report(event: e.OffsetsReported) -> Fields:
    return {"firm": event.firm, "price": format_optional(event.price), "bought": event.bought, "sold": event.sold}


def _as_it_is(event: e.Event) -> Fields:
    """Every field, under its own name."""
    found: Fields = {}
    for name in event.__struct_fields__[1:]:
        value = getattr(event, name)
        shown = format_optional if name in _PRICES else moment if name in _TIMES else None
        found[name] = value if shown is None or value is None else shown(value)
    return found


_PRICES = ("price", "bid", "ask", "stop_price", "improvement")
_TIMES = ("due", "since", "until", "at", "revocable_until")
# None for an event that is not printed.
_FIELDS: dict[type[e.Event], Callable[[Any], Fields] | None] = {
    e.Accepted: _order,
    e.Resent: _order,
    e.Amended: _order,
    e.Cancelled: _order,
    e.Expired: _order,
    e.Rejected: _rejected,
    e.Traded: _trade,
    e.Quoted: _quote,
    e.PhaseChanged: lambda event: {"phase": event.phase},
    e.Triggered: _order,
    e.Repriced: lambda event: _order(event) | {"type": event.type, "price": format_optional(event.price)},
    e.Trimmed: lambda event: _order(event) | {"quantity": event.quantity},
    e.AuctionExtended: lambda event: {"ends": moment(event.ends)},
    e.Indicated: lambda event: {"price": format_optional(event.price), "volume": event.volume},
    e.OffsetsAssigned: _offsets,
    e.OffsetsReported: _offset_report,
    e.VbboHaltChanged: lambda event: {"halted": event.halted},
    e.LastPriceSet: lambda event: {"price": format_optional(event.price)},
    e.Priced: None,
    e.TradeReported: _print,
    e.TradeCancelled: _print,
    e.Reduced: lambda event: _order(event) | {"quantity": event.quantity},
    e.StopMoved: lambda event: _order(event) | {"price": format_optional(event.price)},
    e.SpotQuoted: _quote,
    e.Valued: _as_it_is,
    e.BestServiceSet: _as_it_is,
    e.QuoteRequested: _as_it_is,
    e.RequestAnswered: _as_it_is,
    e.ConfirmationAsked: _as_it_is,
    e.RequestClosed: _as_it_is,
    e.DutyMissed: _as_it_is,
    e.QuoteGap: _as_it_is,
    e.KnockedOut: _as_it_is,
    e.Shown: _as_it_is,
    e.WatchEnded: _as_it_is,
    e.PriceFixed: _as_it_is,
}
