"""The answers to lists of orders and to quotes, by route and by socket alike."""

from collections.abc import Sequence
from typing import Any

from portal.core import database
from portal.core.api.problems import Problem
from trading import services
from trading.api.responses import QuoteSerializer, order_document
from trading.engine.prices import to_decimal
from trading.engine.vocabulary import OrderStatus
from trading.models import Quote, Trade

Document = dict[str, Any]


def of_orders(firm: str, orders: Sequence[services.NewOrder], entries: Sequence[services.Entry]) -> Document:
    raise_if_unreachable([entry.problem for entry in entries])
    results = []
    for order, entry in zip(orders, entries, strict=True):
        if entry.order is not None:
            results.append(order_document(firm, entry.order))
        elif entry.problem is not None:
            names = {"id": None, "client_order_id": order.client_order_id, "instrument": order.instrument}
            results.append(names | _failure(entry.problem))
    return {"results": results}


def of_cancel_all(ids: list[int], still_open: list[int]) -> Document:
    return {"cancelled": len(ids), "orders": ids, "still_open": still_open}


def of_quotes(firm: str, entries: Sequence[services.QuoteEntry]) -> Document:
    raise_if_unreachable([entry.problem for entry in entries])
    standing = iter(_standing(firm, [entry for entry in entries if entry.problem is None]))
    results = [
        {"instrument": entry.instrument, **_failure(entry.problem)}
        if entry.problem
        else {"status": "accepted", **next(standing)}
        for entry in entries
    ]
    return {"results": results}


def of_quote(firm: str, entry: services.QuoteEntry) -> Document:
    """The quote as it now stands, or raises why it was refused."""
    if entry.problem:
        raise entry.problem
    return _standing(firm, [entry])[0]


def _standing(firm: str, entries: list[services.QuoteEntry]) -> list[Document]:
    with database.consistent_reads():
        rows = Quote.objects.filter(firm=firm, instrument__in={entry.instrument for entry in entries})
        quotes = {quote.instrument_id: quote for quote in rows}
        trades = Trade.objects.of(firm).in_bulk([id for entry in entries for id in entry.trade_ids])
    serializer, documents = QuoteSerializer(context={"firm": firm}), []
    for entry in entries:
        gone = Quote(instrument_id=entry.instrument, bid_quantity=0, ask_quantity=0)
        quote: Any = quotes.get(entry.instrument, gone)
        if spot := entry.spot:
            sides = {"bid": spot.bid and to_decimal(spot.bid), "ask": spot.ask and to_decimal(spot.ask)}
            sizes = {"bid_quantity": spot.bid_quantity, "ask_quantity": spot.ask_quantity}
            quote = Quote(instrument_id=entry.instrument, **sides, **sizes)
        quote.trades = [trades[id] for id in entry.trade_ids if id in trades]
        documents.append(serializer.to_representation(quote))
    return documents


def raise_if_unreachable(problems: list[Problem | None]) -> None:
    unreachable = [problem for problem in problems if problem and problem.status == 503]
    if len(unreachable) == len(problems):
        raise max(unreachable, key=services.is_unknown)


def _failure(problem: Problem) -> Document:
    status = "unknown" if services.is_unknown(problem) else OrderStatus.REJECTED
    return {"status": status, "code": problem.code, "rule": problem.rule, "detail": problem.detail}
