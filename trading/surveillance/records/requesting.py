"""The records of requests for quotes, their answers and spot quotes. None of these stands in the book."""

from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.book import Place
from trading.engine.entitlements import Sender
from trading.engine.terms import Terms
from trading.engine.vocabulary import Capacity, OrderType, Route, Side
from trading.surveillance.records.entries import Act, Origin, Standing
from trading.surveillance.records.pen import Pen
from trading.surveillance.records.shadow import Shadow


def record(
    pen: Pen, shadow: Shadow, command: c.Command, event: e.QuoteRequested | e.RequestAnswered | e.SpotQuoted
) -> None:
    """One record for each side that the event is about."""

    def write(act: Act, origin: Origin, key: int, firm: str, terms: Terms, name: str = "") -> None:
        sent = isinstance(command, c.RequestQuote | c.AnswerRequest | c.EnterQuote | c.WithdrawQuote)
        sender = c.sender_of(command) if sent and command.firm == firm else Sender()  # type: ignore[arg-type,union-attr]
        names = (origin, key, pen.next_number, firm, name, sender)
        standing = Standing(*names, pen.time, terms, terms.type, terms.price, terms.quantity, place=Place.PARKED)
        pen.write(shadow, act, standing)

    if isinstance(event, e.QuoteRequested):
        for side in [event.side] if event.side else Side:
            terms = Terms(side, event.quantity, OrderType.MARKET)
            write(Act.REQUESTED, Origin.REQUEST, event.request, event.firm, terms, event.request_id)
    elif isinstance(event, e.RequestAnswered):
        for side, price in ((Side.BUY, event.bid), (Side.SELL, event.ask)):
            terms = Terms(side, event.quantity, price=price, capacity=Capacity.PRINCIPAL)
            write(Act.ANSWERED, Origin.ANSWER, event.request, event.maker, terms)
    else:
        ended = Act.CANCELLED_BY_MEMBER if isinstance(command, c.WithdrawQuote) else Act.CANCELLED_BY_VENUE
        for side, limit, size in (
            (Side.BUY, event.bid, event.bid_quantity),
            (Side.SELL, event.ask, event.ask_quantity),
        ):
            terms = Terms(side, size, price=limit, route=Route.SPOT, capacity=Capacity.PRINCIPAL)
            write(Act.NEW if limit else ended, Origin.SPOT_QUOTE, pen.next_number, event.firm, terms)
