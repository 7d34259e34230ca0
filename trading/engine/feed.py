"""What news from the reference markets sets off (Equiduct §§ 5, 6 no. 4, 29, 34(2))."""

from trading.engine import working
from trading.engine.commands import ReferenceCommand, ReportReferenceTrade, SetReferenceBook
from trading.engine.events import Rejected
from trading.engine.market import Market
from trading.engine.reference import ReferenceBook, reference_book
from trading.engine.refusals import Code
from trading.engine.vocabulary import Phase


def take_book(market: Market, command: SetReferenceBook) -> None:
    if _is_listed(market, command):
        before = _before(market)
        market.references.store(reference_book(command, market.context.now))
        _react(market, before)


def reconfigure(market: Market) -> None:
    """After a change of the listing or of the exchange rates."""
    before = _before(market)
    market.references.configure(market.listing, market.context.rates)
    market.followed.clear()
    _react(market, before)


def take_trade(market: Market, command: ReportReferenceTrade) -> None:
    if not _is_listed(market, command):
        return
    references, now = market.references, market.context.now
    price = references.converted(command.market, command.price)
    if price is None or not references.counts(command.market, now):
        return
    market.model.procedure.on_reference_trade(market, command.market, price)
    if command.auction is not None and command.market == market.listing.home_market:
        market.status.home_prices[command.auction] = price
    if market.phase is Phase.CONTINUOUS:
        market.fire_stops(price)
        if (home := references.home(now)) is not None and home.market == command.market:
            market.model.routing.on_home_trade(market, price, command.quantity)


def on_freshness_timer(market: Market, time: int) -> None:
    if market.status.freshness_check == time:
        market.status.freshness_check = None
        working.follow_references(market)


def _is_listed(market: Market, command: ReferenceCommand) -> bool:
    if market.listing.refers_to(command.market):
        return True
    detail = f"{command.market} is not a reference market for {market.symbol}."
    market.emit(Rejected(market.symbol, market.refuse(Code.UNKNOWN_REFERENCE_MARKET, detail)))
    return False


def _before(market: Market) -> list[ReferenceBook] | None:
    """The usable books, if any order cares how they change."""
    waiting = any(index.entries for index in market.awaiting_reference.values())
    return market.references.usable(market.context.now) if waiting else None


def _react(market: Market, before: list[ReferenceBook] | None) -> None:
    working.follow_references(market)
    if before is not None:
        market.model.routing.on_reference_books(market, before)
