"""Turns events into each firm's own reports. A report never names another firm's order."""

from collections.abc import Iterator
from typing import Any

import msgspec

from portal.core import clock, rows
from trading import extras
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.prices import format_optional
from trading.engine.terms import Terms
from trading.engine.vocabulary import NAMED_TRADES, CancelReason, OrderStatus, Side
from trading.models import Report
from trading.models.trades import NonMember
from trading.runtime import dealing, journal, offsets

Content = dict[str, Any]
_PRICES = ("price", "stop_price", "peg_offset")


def store(partition: int, records: list[journal.Record], makers: dealing.Makers) -> None:
    reports = (
        {
            "partition": partition,
            "firm_id": firm,
            "order_id": order,
            "time": clock.to_datetime(record.time),
            "event": _name(event),
            "content": {"instrument": event.instrument, **content},
        }
        for record in records
        for event in record.events
        for firm, order, content in _reports(event, record.command, makers)
    )
    rows.insert(Report, reports)


def document(report: Report) -> Content:
    head = {"event": report.event, "time": clock.rfc3339(report.time), "order_id": report.order_id}
    changes_order = report.order_id is not None and "corrects" not in report.content
    return {**head, **({"status": _status(report)} if changes_order else {}), **report.content}


def of_maker(firm: str, command: c.Command, events: list[e.Event]) -> list[Content]:
    """What a market maker's command has caused, as far as that firm is told of it in that capacity."""
    return [
        {"event": _name(event), **content}
        for event in events
        for told, order, content in _reports(event, command, lambda _symbol: [firm])
        if told == firm and order is None and "request_id" not in content
    ]


def _name(event: e.Event) -> Any:
    return "trade" if type(event) is e.TradeReported else event.__struct_config__.tag


def _status(report: Report) -> OrderStatus:
    if report.event in (OrderStatus.CANCELLED, OrderStatus.EXPIRED, OrderStatus.REJECTED):
        return OrderStatus(report.event)
    return OrderStatus.FILLED if report.content.get("remaining") == 0 else OrderStatus.OPEN


def _reports(event: e.Event, command: c.Command, makers: dealing.Makers) -> Iterator[tuple[str, int | None, Content]]:
    if isinstance(event, e.Traded):
        for side, own, other in ((Side.BUY, event.buyer, event.seller), (Side.SELL, event.seller, event.buyer)):
            yield own.firm, own.order_id, _trade(event, side, own, other)
    elif isinstance(event, e.TradeReported | e.TradeCancelled):
        yield from _prints(event)
    elif isinstance(event, e.OffsetsAssigned):
        yield event.firm, None, {"offsets": [offsets.document(offset) for offset in event.offsets]}
    elif isinstance(event, e.OffsetsReported):
        yield event.firm, None, offsets.report_document(event.price, event.bought, event.sold) | _sender(command)
    elif isinstance(event, e.Quoted):
        # A firm's new quotes are the bulk of all messages, and each has its own answer.
        if not (isinstance(command, c.EnterQuote) and command.firm == event.firm):
            bid = {"bid": format_optional(event.bid), "bid_quantity": event.bid_quantity}
            yield event.firm, None, bid | {"ask": format_optional(event.ask), "ask_quantity": event.ask_quantity}
    elif isinstance(event, e.Rejected):
        if event.firm and event.order_id is not None and event.terms is not None:
            content = {**_terms(event.terms), **msgspec.structs.asdict(event.refusal), **_sender(command)}
            yield event.firm, event.order_id, {"client_order_id": event.client_order_id, **content}
    elif isinstance(event, e.OrderEvent) and not isinstance(event, e.Resent):
        yield event.firm, event.order_id, {"client_order_id": event.client_order_id, **_of_order(event, command)}
    elif isinstance(event, dealing.REPORTED):
        yield from ((firm, None, content) for firm, content in dealing.reports(event, makers))


def _of_order(event: e.OrderEvent, command: c.Command) -> Content:
    match event:
        case e.Accepted():
            return _terms(event.terms) | _sender(command)
        case e.Amended():
            working = {"working_type": event.type, "working_price": format_optional(event.price)}
            return _terms(event.terms) | working | _sender(command)
        case e.Cancelled():
            asked = event.reason is CancelReason.MEMBER
            why = msgspec.structs.asdict(event.refusal) if event.refusal else {}
            return {"reason": event.reason, **why, **(_sender(command) if asked else {})}
        case e.Repriced():
            return {"type": event.type, "price": format_optional(event.price)}
        case e.Triggered() | e.StopMoved():
            return {"price": format_optional(event.price)}
        case e.Trimmed() | e.Reduced():
            return {"quantity": event.quantity}
    return {}


def _trade(event: e.Traded, side: Side, own: e.Party, other: e.Party) -> Content:
    content = {
        "trade_id": event.trade_id,
        "side": side,
        "price": format_optional(event.price),
        "quantity": event.quantity,
    }
    content |= {"kind": event.kind, "counterparty": other.firm if event.kind in NAMED_TRADES else None}
    if own.order_id is not None:
        content |= {"client_order_id": own.client_order_id, "filled_quantity": own.filled, "remaining": own.remaining}
    return content


def _prints(event: e.TradeReported | e.TradeCancelled) -> Iterator[tuple[str, int | None, Content]]:
    deal = event.deal
    outsider = NonMember.of(deal.negotiation, deal.buyer, deal.seller)
    for side, firm, order, other in (
        (Side.BUY, deal.buyer, event.buy_order, deal.seller),
        (Side.SELL, deal.seller, event.sell_order, deal.buyer),
    ):
        if outsider is None:
            yield firm, order, _print(event, side, other)
        elif side is not outsider.side:
            yield firm, order, _print(event, side, None) | {"non_member": outsider.name}


def _print(event: e.TradeReported | e.TradeCancelled, side: Side, other: str | None) -> Content:
    deal = event.deal
    content = {
        "trade_id": event.trade_id,
        "side": side,
        "price": format_optional(deal.price),
        "quantity": deal.quantity,
    }
    return content | {
        "kind": deal.kind,
        "counterparty": other if deal.kind in NAMED_TRADES else None,
        "corrects": event.corrects,
    }


def _terms(terms: Terms) -> Content:
    given: Content = {"type": terms.type, **msgspec.to_builtins(terms)}
    given |= {name: format_optional(given[name]) for name in _PRICES if name in given}
    if terms.extras is not None:
        del given["extras"]
        given |= extras.document(terms.extras)
    if terms.expire_time is not None:
        given["expire_time"] = clock.rfc3339(clock.to_datetime(terms.expire_time))
    return given


def _sender(command: c.Command) -> Content:
    return {name: value for name in ("trader", "dea_client", "algorithm") if (value := getattr(command, name, ""))}
