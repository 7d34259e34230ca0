"""What firms are told of requests for quotes and of a specialist's work. Neither side learns who the other is."""

from collections.abc import Callable, Iterator
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from portal.core import clock
from trading.engine import events as e
from trading.engine import views
from trading.engine.commands import SetBestService
from trading.engine.engine import Engine
from trading.engine.market import Market
from trading.engine.offer import Quoter
from trading.engine.prices import format_price
from trading.engine.vocabulary import Side

Content = dict[str, Any]
# The licensed firms of an instrument.
Makers = Callable[[str], list[str]]

REPORTED = (
    *(e.RequestEvent, e.SpotQuoted, e.BestServiceSet, e.Shown, e.WatchEnded),
    *(e.PriceFixed, e.KnockedOut, e.DutyMissed, e.QuoteGap),
)
# Of a market maker's instruments with nothing to do, this many are listed.
MAX_IDLE = 20
_AMOUNTS = ("bid", "ask", "price", "stop_price", "improvement")
_MOMENTS = ("due", "revocable_until", "since", "until", "at")
_UNTOLD = ("instrument", "firm", "maker", "dea_client", "trader", "algorithm", "midpoint")


class DealingQuestion(Struct, array_like=True):
    firm: str
    # None for all of the partition.
    instruments: list[str] | None = None
    # For the requests that the firm has made, and not for its work as a market maker.
    own: bool = False
    dea_client: str = ""


class Dealings(Struct):
    instrument: str
    requests: list[views.OpenRequest]
    book: views.SpecialistsBook | None = None
    best_service: SetBestService | None = None

    @property
    def is_busy(self) -> bool:
        return bool(self.requests or self.best_service or (self.book and self.book.shown))


def answer(engine: Engine, question: DealingQuestion) -> list[Dealings]:
    symbols = engine.markets if question.instruments is None else question.instruments
    markets = [engine.markets[symbol] for symbol in symbols if symbol in engine.markets]
    if question.own:
        return [found for market in markets if market.status.requests and (found := _asked(market, question)).requests]
    idle, dealt = 0, []
    for market in markets:
        status, model = market.status, market.model
        if not (status.requests or status.watches or status.best_service or idle < MAX_IDLE):
            continue
        has_work = model.procedure.commands or model.offer.quoter is Quoter.SPECIALIST
        if has_work and _makes(market, question.firm):
            dealt.append(_made(market, question.firm))
            idle += not dealt[-1].is_busy
    return dealt


def makers_of(engine: Engine) -> Makers:
    def makers(symbol: str) -> list[str]:
        return [firm for firm in sorted(engine.context.entitlements.licences) if _makes(engine.markets[symbol], firm)]

    return makers


def _makes(market: Market, firm: str) -> bool:
    """A licence shows a firm the others' requests and orders only while it is admitted to the trading system."""
    if market.context.entitlements.licence(firm, market.listing) is None:
        return False
    member = market.member(firm)
    return member.admitted and member.trades_on(market.listing)


def reports(event: e.Event, makers: Makers) -> Iterator[tuple[str, Content]]:
    """Only the firm that has asked gets the `request_id`, and only it learns which of its orders is meant."""
    content = document(event)
    if "order_id" in content:
        content["order"] = content.pop("order_id")
    if isinstance(event, e.SpotQuoted | e.BestServiceSet):
        yield event.firm, content
        return
    if isinstance(event, e.RequestEvent):
        yield event.firm, content
        content = {name: value for name, value in content.items() if name not in ("request_id", "order")}
    named = isinstance(event, e.RequestAnswered | e.ConfirmationAsked) and event.maker
    for firm in [named] if named else makers(event.instrument):
        yield firm, content


def document(struct: Struct) -> Content:
    """An event or a view as the API sends it, without the firms in it."""
    return {name: _value(name, value) for name, value in asdict(struct).items() if name not in _UNTOLD}


def _value(name: str, value: Any) -> Any:
    if isinstance(value, Struct):
        return document(value)
    if value is not None and name in _AMOUNTS:
        return format_price(value)
    if value is not None and name in _MOMENTS:
        return clock.rfc3339(clock.to_datetime(value))
    return value


def _asked(market: Market, question: DealingQuestion) -> Dealings:
    own = {
        each.id
        for each in market.status.requests
        if each.firm == question.firm and question.dea_client in ("", each.dea_client) and each.undo is None
        # The system's requests for resting orders are not the firm's to accept.
        if each.order_id is None or each.answer is not None
    }
    return Dealings(market.symbol, [each for each in views.open_requests(market, question.firm) if each.request in own])


def _made(market: Market, firm: str) -> Dealings:
    others = {each.id for each in market.status.requests if each.answer is not None and each.answer.maker != firm}
    requests = [
        replace(each, request_id=None) for each in views.open_requests(market, firm) if each.request not in others
    ]
    waiting = {each.id: market.orders.get(each.order_id or 0) for each in market.status.requests}
    traded = {each.id: each.undo for each in market.status.requests}
    for index, each in enumerate(requests):
        if undo := traded[each.request]:
            side = Side.SELL if undo.buy_order is None else Side.BUY
            requests[index] = replace(each, side=side, quantity=undo.deal.quantity)
        if each.awaits == "confirmation" and (order := waiting[each.request]) is not None:
            requests[index] = replace(each, side=order.side, quantity=order.remaining)
    return Dealings(market.symbol, requests, views.specialists_book(market, firm), market.status.best_service.get(firm))
