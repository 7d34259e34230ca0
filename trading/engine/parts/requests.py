"""Requests for quotes: asking, answering, accepting in time, and what may follow.

Frankfurt § 103a, Düsseldorf § 40, Quotrix § 7(2), Munich § 11.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from trading.engine import checks, prints, restrictions
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.book import Order, Place
from trading.engine.context import Timer
from trading.engine.entitlements import Sender
from trading.engine.market import Market
from trading.engine.parts import levels, stops, trades
from trading.engine.prices import SECOND, format_price, is_within
from trading.engine.refusals import Code, Refusal
from trading.engine.status import Answer, Request
from trading.engine.vocabulary import CancelReason, Duty, OrderType, Phase, RequestOutcome, Side, TradeKind

# Of one firm in one instrument, at a time.
MAX_OPEN = 20


@dataclass(frozen=True)
class Requests:
    # The answer is indicative, and an accepting order waits for a second, firm one.
    confirmed: bool = False
    # The market maker may withdraw from the trade.
    revocable: bool = False
    # The market maker takes requests oldest first.
    in_turn: bool = False
    # Whether a request for this quantity has to be answered.
    obliges: Callable[[Market, int], bool] = lambda _market, _quantity: False

    @property
    def commands(self) -> dict[type, Callable[[Market, Any], Refusal | None]]:
        withdrawal: dict[type, Any] = {c.WithdrawFromTrade: self._withdraw} if self.revocable else {}
        return {c.RequestQuote: self._ask, c.AnswerRequest: self._answer, c.DeclineRequest: self._decline, **withdrawal}

    def ask_for(self, market: Market, order: Order) -> None:
        """The system's own request, for a resting order that the price feed has reached."""
        assert order.client_order_id is not None
        self._open(market, order.firm, order.client_order_id, order.remaining, order.side, order.id)

    def check_acceptance(self, market: Market, order: Order) -> Refusal | None:
        request, terms = _accepted_by(market, order), order.terms
        if request is None or request.answer is None or not _stands(market, request.answer):
            return market.refuse(Code.UNKNOWN_REQUEST, f"No answer to the request {terms.more.request_id} stands.")
        answer, detail = request.answer, None
        price = _facing(answer, order.side)
        if request.side not in (None, order.side):
            detail = f"The request was to {request.side}."
        elif order.remaining > answer.quantity:
            detail = f"The answer is good for {answer.quantity}."
        elif self.confirmed and (terms.type is not OrderType.LIMIT or terms.condition is not None):
            detail = "An order on a request is a limit order without a condition."
        elif not self.confirmed and not market.sides[order.side].reaches(order.limit, price):
            detail = f"The limit does not reach the answer's {format_price(price)}."
        return market.refuse(Code.REQUEST_NOT_ALLOWED, detail) if detail else check_redemption(market, price)

    def accept(self, market: Market, order: Order) -> None:
        request = _accepted_by(market, order)
        assert request is not None
        assert request.answer is not None
        if not self.confirmed:
            self._trade(market, request, request.answer, order, market.fill_incoming)
            return
        assert order.limit is not None
        order.place, request.order_id = Place.PARKED, order.id
        market.rest(order)
        due = _extend(market, request, market.listing.options.confirmation_seconds)
        market.emit(
            e.ConfirmationAsked(
                *_names(market, request), request.answer.maker, order.side, order.remaining, order.limit, due
            )
        )

    def lapse(self, market: Market) -> None:
        """Closes the requests that are due, have lost their order, or have outlived continuous trading."""
        for request in list(market.status.requests):
            is_due = request.due <= market.context.now
            if request.undo is not None:
                if is_due:
                    market.status.requests.remove(request)
            elif market.phase is not Phase.CONTINUOUS or (request.order_id and request.order_id not in market.orders):
                _close(market, request, RequestOutcome.NOT_TRADED)
            elif is_due:
                _close(market, request, RequestOutcome.NOT_TRADED if request.answer else RequestOutcome.UNANSWERED)

    def _ask(self, market: Market, command: c.RequestQuote) -> Refusal | None:
        status, firm, most = market.status, command.firm, market.listing.options.max_daily_requests
        if refusal := _check_phase(market) or checks.check_quantity(market, command.quantity):
            return refusal
        own = [request.name for request in status.requests if request.firm == firm and request.order_id is None]
        if command.request_id in own:
            return market.refuse(Code.REQUEST_NOT_ALLOWED, f"The request {command.request_id} is still open.")
        if len(own) >= MAX_OPEN:
            return market.refuse(Code.REQUEST_NOT_ALLOWED, f"{firm} has {MAX_OPEN} open requests already.")
        if most is not None and status.requests_today.get(firm, 0) >= most:
            return market.refuse(Code.REQUEST_NOT_ALLOWED, f"{firm} has made its {most} requests for today.")
        status.requests_today[firm] = status.requests_today.get(firm, 0) + 1
        self._open(market, firm, command.request_id, command.quantity, command.side).dea_client = command.dea_client
        return None

    def _open(
        self, market: Market, firm: str, name: str, quantity: int, side: Side | None, order_id: int | None = None
    ) -> Request:
        status, obligatory = market.status, self.obliges(market, quantity)
        status.request_count += 1
        request = Request(status.request_count, firm, name, quantity, side, 0, obligatory, order_id=order_id)
        status.requests.append(request)
        due = _extend(market, request, market.listing.options.answer_seconds)
        market.emit(e.QuoteRequested(*_names(market, request), side, quantity, due, obligatory, order_id))
        return request

    def _answer(self, market: Market, command: c.AnswerRequest) -> Refusal | None:
        request = self._waiting(market, command)
        if isinstance(request, Refusal):
            return request
        if refusal := _check_answer(market, request, command):
            return refusal
        band = levels.band(market)
        answer = request.answer = Answer(
            command.firm, command.bid, command.ask, command.quantity, band.midpoint if band else None
        )
        due = _extend(market, request, market.listing.options.acceptance_seconds)
        market.emit(
            e.RequestAnswered(*_names(market, request), answer.maker, answer.bid, answer.ask, answer.quantity, due)
        )
        if request.order_id is not None:
            self._execute(market, request, answer, market.orders[request.order_id])
        return None

    def _execute(self, market: Market, request: Request, answer: Answer, order: Order) -> None:
        """Trades a resting order if the answer meets it. Otherwise it stays as it is (Quotrix § 7(2))."""
        price = _facing(answer, order.side)
        by_stop = is_armed(order) and stops.is_reached(order, price)
        limit = order.terms.more.second_price if by_stop and order.place is not Place.STOPS else order.limit
        meets = (by_stop or order.place is not Place.STOPS) and market.sides[order.side].reaches(limit, price)
        if not meets or check_redemption(market, price) or (self.confirmed and answer.quantity < order.remaining):
            _close(market, request, RequestOutcome.NOT_TRADED)
            return
        if by_stop:
            market.remove(order)
            stops.release(market, order, price)
            market.rest(order)
        self._trade(market, request, answer, order, market.fill_unseen)

    def _trade(
        self, market: Market, request: Request, answer: Answer, order: Order, fill: Callable[[Order, int], e.Party]
    ) -> None:
        price, quantity = _facing(answer, order.side), min(order.remaining, answer.quantity)
        before, record = market.status.traded_price, trades.record_aside if self.confirmed else trades.record
        record(market, TradeKind.REQUEST, price, quantity, order.side, fill(order, quantity), e.Party(answer.maker))
        trade = market.context.events[-1]
        assert isinstance(trade, e.Traded)
        if not (self.revocable and _has_moved(market, answer)):
            _close(market, request, RequestOutcome.TRADED)
            return
        buyer, seller = trade.buyer, trade.seller
        deal = c.Deal(price, quantity, buyer.firm, seller.firm, market.context.now, kind=TradeKind.REQUEST)
        rollback = c.Rollback(trade.sequence, before)
        request.undo = c.CorrectTrade(
            market.symbol, trade.trade_id, deal, None, rollback, buyer.order_id, seller.order_id
        )
        until = _extend(market, request, market.listing.options.withdrawal_seconds)
        market.emit(e.RequestClosed(*_names(market, request), RequestOutcome.TRADED, until))

    def _decline(self, market: Market, command: c.DeclineRequest) -> Refusal | None:
        request = self._waiting(market, command)
        if isinstance(request, Refusal):
            return request
        _close(market, request, RequestOutcome.DECLINED)
        return None

    def _withdraw(self, market: Market, command: c.WithdrawFromTrade) -> Refusal | None:
        for request in market.status.requests:
            is_own = request.answer is not None and request.answer.maker == command.firm
            if is_own and request.undo is not None and command.request in (request.id, request.name):
                prints.correct(market, request.undo)
                _close(market, request, RequestOutcome.WITHDRAWN)
                return None
        detail = f"The request {command.request} has no trade that {command.firm} may still withdraw from."
        return Refusal(Code.REQUEST_NOT_ALLOWED, "Düsseldorf § 40(5)", detail)

    def _waiting(self, market: Market, command: c.OnRequest) -> Request | Refusal:
        """The request that the command names, if it is waiting for this market maker."""
        if market.context.entitlements.licence(command.firm, market.listing) is None:
            return market.refuse(Code.NOT_MARKET_MAKER, f"{command.firm} is not a market maker in {market.symbol}.")
        if refusal := _check_phase(market):
            return refusal
        waiting = [
            request
            for request in market.status.requests
            if request.answer is None
            or (request.order_id and not request.undo and request.answer.maker == command.firm)
        ]
        request = next((each for each in waiting if command.request in (each.id, each.name)), None)
        if request is None:
            return market.refuse(Code.UNKNOWN_REQUEST, f"The request {command.request} is not waiting for an answer.")
        if self.in_turn and request is not waiting[0]:
            return market.refuse(Code.REQUEST_NOT_ALLOWED, f"The older request {waiting[0].id} comes first.")
        return request


def is_armed(order: Order) -> bool:
    """A trade on its limit ends the stop of a one-cancels-other order (Quotrix § 7(4)(i), Munich § 13(1)(b))."""
    return order.stop is not None and not order.filled


def check_redemption(market: Market, price: int) -> Refusal | None:
    # Munich § 12(3)(a)
    fixed = market.status.redemption_price
    if fixed is None or price == fixed:
        return None
    return market.refuse(
        Code.PRICE_NOT_ALLOWED, f"{market.symbol} is knocked out, and trades only at {format_price(fixed)}."
    )


def _check_phase(market: Market) -> Refusal | None:
    if market.phase is Phase.CONTINUOUS:
        return None
    return market.refuse(Code.WRONG_PHASE, f"{market.symbol} is not in continuous trading.")


def _check_answer(market: Market, request: Request, answer: c.AnswerRequest) -> Refusal | None:
    if answer.bid >= answer.ask:
        return market.refuse(Code.QUOTE_CROSSED, "The bid of a quote must be below its ask.")
    if answer.quantity < (least := request.quantity if request.obligatory else 1):
        return market.refuse(Code.QUOTE_TOO_SMALL, f"The answer must be good for at least {least}.")
    return (
        checks.check_spread(market, answer.bid, answer.ask)
        or checks.check_price(market, answer.bid)
        or checks.check_price(market, answer.ask)
        or checks.check_quantity(market, answer.quantity)
        or checks.check_collar(market, answer.bid, market.last_price)
        or checks.check_collar(market, answer.ask, market.last_price)
        or check_redemption(market, answer.bid)
    )


def _accepted_by(market: Market, order: Order) -> Request | None:
    for request in market.status.requests:
        is_free = request.order_id is None and request.undo is None
        if is_free and (request.firm, request.name, request.dea_client) == (
            order.firm,
            order.terms.more.request_id,
            order.sender.dea_client,
        ):
            return request
    return None


def _stands(market: Market, answer: Answer) -> bool:
    licensed = market.context.entitlements.licence(answer.maker, market.listing) is not None
    return licensed and restrictions.check_sender(market, answer.maker, Sender()) is None


def _has_moved(market: Market, answer: Answer) -> bool:
    percent, band = market.listing.options.withdrawal_move_percent, levels.band(market)
    return percent is None or (band is not None and not is_within(band.midpoint, answer.midpoint, percent))


def _facing(answer: Answer, side: Side) -> int:
    return answer.ask if side is Side.BUY else answer.bid


def _names(market: Market, request: Request) -> tuple[str, int, str, str]:
    return market.symbol, request.id, request.firm, request.name


def _extend(market: Market, request: Request, seconds: int) -> int:
    request.due = market.context.now + seconds * SECOND
    market.set_timer(request.due, Timer.REVIEW)
    return request.due


def _close(market: Market, request: Request, outcome: RequestOutcome) -> None:
    market.status.requests.remove(request)
    market.emit(e.RequestClosed(*_names(market, request), outcome))
    if request.obligatory and outcome in (RequestOutcome.DECLINED, RequestOutcome.UNANSWERED):
        market.emit(e.DutyMissed(market.symbol, Duty.ANSWER, request.id))
    order = market.orders.get(request.order_id or 0)
    if order is not None and order.terms.more.request_id is not None:
        market.cancel(order, CancelReason.NOT_CONFIRMED)
