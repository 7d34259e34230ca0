"""The trading day: leaving one phase and entering the next (Equiduct §§ 16, 18–21, 23, 36, 36a)."""

from datetime import date, timedelta

from trading.engine import auction, corridors, expiry, pegs, quotes, working
from trading.engine.book import Place
from trading.engine.commands import CutOff, ScheduleStep, SetPhase
from trading.engine.context import Timer
from trading.engine.events import AuctionExtended
from trading.engine.market import Market
from trading.engine.prices import SECOND
from trading.engine.status import Session
from trading.engine.vocabulary import MAIN_TRADING, OVERNIGHT, AuctionReason, CancelReason, Phase, ReferenceAuction

_SESSIONS = {Phase.OPENING: ReferenceAuction.OPENING, Phase.CLOSING: ReferenceAuction.CLOSING}


def set_phase(market: Market, command: SetPhase) -> None:
    if not _takes_step(market, command):
        return
    target, call = command.phase, market.status.call
    if target is Phase.OPENING and not market.listing.opening_session:
        # § 18(2)
        target = Phase.CONTINUOUS
    # The schedule's start of continuous trading does not cut short an auction that has interrupted it already.
    if command.day and target is Phase.CONTINUOUS and call is not None and call.reason is not AuctionReason.SCHEDULED:
        return
    today = command.day or market.context.day or date.min
    market.model.procedure.move(market, target, command.next_day or today + timedelta(days=1))


def cut_off(market: Market, command: CutOff) -> None:
    status = market.status
    in_time = status.stage in (OVERNIGHT if command.session is ReferenceAuction.OPENING else MAIN_TRADING)
    if _takes_step(market, command) and in_time and command.session not in status.cut_offs:
        status.cut_offs.append(command.session)
        market.model.sessions.cut_off(market, command.session)


def move(market: Market, target: Phase, next_day: date) -> None:
    """Finishes the current phase and enters the target, or the phase that the rules put in its place."""
    status = market.status
    stage = status.stage
    if target is stage:
        if status.call is not None and status.call.reason is not AuctionReason.SCHEDULED:
            auction.call(market, AuctionReason.SCHEDULED, None)
        return
    needs_auction = False
    if stage in MAIN_TRADING:
        _leave_main_trading(market, target)
    elif stage is Phase.OPENING or (stage in OVERNIGHT and target in (*MAIN_TRADING, Phase.CLOSING)):
        needs_auction = _leave_opening(market)
    elif stage is Phase.CLOSING and _execute_closing(market) and target is Phase.POST_TRADING:
        enter(market, target)
        return
    if target is Phase.POST_TRADING:
        # § 36a(1): there is none without a trade in the closing.
        target = Phase.CLOSED
    if target is stage:
        return
    if stage in (Phase.CLOSING, Phase.POST_TRADING) or target is Phase.CLOSED:
        end_day(market, next_day)
        if target not in OVERNIGHT:
            enter(market, Phase.CLOSED)
            move(market, target, next_day)
            return
    if target is Phase.CONTINUOUS and needs_auction:
        # § 20(1)
        auction.call(market, AuctionReason.OPENING, market.listing.auction_seconds)
        return
    if target is Phase.CONTINUOUS and status.halt is None and stage is not Phase.AUCTION:
        # No opening has cleared the orders that were collected.
        auction.uncross(market)
    if target not in MAIN_TRADING:
        # Stops that an auction or the opening has set off go in before the book is locked or closed.
        working.drain(market)
    enter(market, target)


def begin(market: Market, phase: Phase) -> None:
    """Puts an empty book into its first phase. The last price stands in for that of a closing."""
    if phase is Phase.OPENING and not market.listing.opening_session:
        phase = Phase.CONTINUOUS
    market.model.procedure.enter(
        market, Phase.CLOSED if phase is Phase.POST_TRADING and market.last_price is None else phase
    )


def enter(market: Market, phase: Phase) -> None:
    status = market.status
    if phase is Phase.AUCTION:
        auction.call(market, AuctionReason.SCHEDULED, None)
        return
    if phase in _SESSIONS:
        # § 19(1)
        for order in market.select(lambda order: order.terms.market_making):
            market.cancel(order, CancelReason.QUOTES_CLOSED)
        quotes.withdraw_all(market)
    status.stage, status.call = phase, None
    status.session = Session(_SESSIONS[phase]) if phase in _SESSIONS else None
    status.closing_price = market.last_price if phase is Phase.POST_TRADING else None
    market.announce_phase()
    if phase is not Phase.CONTINUOUS:
        _unpark(market)
    if phase is Phase.CLOSING:
        pegs.lift_limits(market)
    elif phase in OVERNIGHT:
        pegs.restore_limits(market)
    elif status.closing_price is not None:
        market.fire_stops(status.closing_price)
    if status.session is not None:
        market.model.sessions.review(market)
    working.follow_references(market)


def end_auction(market: Market) -> None:
    auction.uncross(market)
    enter(market, Phase.CONTINUOUS)


def on_call_timer(market: Market, time: int) -> None:
    """Ends the call phase, unless the price of an interruption is still outside the corridors (§ 23a)."""
    call = market.status.call
    if call is None or call.ends != time or market.status.halt is not None:
        return
    price, _ = market.model.procedure.indicative(market)
    may_extend = call.reason is AuctionReason.VOLATILITY and not call.extended
    if may_extend and price is not None and not corridors.allow(market, price, call.corridor_price):
        call.extended, call.ends = True, time + (call.seconds or 0) * SECOND
        market.set_timer(call.ends, Timer.UNCROSS)
        market.emit(AuctionExtended(market.symbol, call.ends))
    else:
        market.model.procedure.end_call(market)


def start_day(market: Market, day: date) -> None:
    """At midnight: ends the day for an instrument whose phases have not, with no auction or closing."""
    status = market.status
    scheduled = status.position is not None and status.position[0] < day
    if status.stage in OVERNIGHT:
        expiry.dated_before(market, day)
    else:
        end_day(market, day)
    if scheduled:
        status.position = None
        if status.stage is not Phase.CLOSED:
            market.model.procedure.enter(market, Phase.CLOSED)
    status.usage.clear()
    status.requests_today.clear()
    status.home_prices.clear()
    status.cut_offs.clear()
    expiry.forget_client_order_ids(market)


def _takes_step(market: Market, command: ScheduleStep) -> bool:
    status, today = market.status, market.context.day
    if not market.listing.tradable:
        return False
    if command.day is None:
        return True
    position = (command.day, command.step)
    if (today is not None and command.day < today) or (status.position is not None and position <= status.position):
        return False
    status.position = position
    return True


def _leave_main_trading(market: Market, target: Phase) -> None:
    if market.phase is Phase.AUCTION:
        auction.uncross(market)
    if target not in MAIN_TRADING:
        working.drain(market)
        expiry.after_continuous_trading(market)


def _leave_opening(market: Market) -> bool:
    """Executes the opening, if the book was locked for one, and says whether an auction has to follow."""
    status = market.status
    price = status.home_prices.pop(ReferenceAuction.OPENING, None)
    locked, complete = market.phase is Phase.OPENING, False
    if price is not None and status.halt is None:
        complete = locked and market.model.sessions.execute(market, price)
        # § 5: the home market's opening price is the day's first that a stop can react to.
        market.fire_stops(price)
    status.session = None
    status.cut_offs.clear()
    expiry.after_opening(market)
    return locked and (not complete or auction.is_crossed(market))


def _execute_closing(market: Market) -> bool:
    """Says whether anything traded."""
    status = market.status
    price, before = status.home_prices.get(ReferenceAuction.CLOSING), status.trade_count
    if price is not None and status.halt is None:
        market.model.sessions.execute(market, price)
    status.session = None
    return status.trade_count > before


def end_day(market: Market, next_day: date) -> None:
    status = market.status
    working.drain(market)
    expiry.after_day(market, next_day)
    status.static_price = status.traded_price
    status.home_prices.clear()
    status.cut_offs.clear()


def _unpark(market: Market) -> None:
    """Adds the orders that were waiting for this session to the book, where they rank by their own time stamps."""
    due = market.select(
        lambda order: order.place is Place.PARKED and working.place_for(market, order.terms) is Place.BOOK
    )
    if not due:
        return
    since = min(order.stamp for order in due)
    later = [order for side in market.sides.values() for order in side.orders() if order.stamp > since]
    for order in sorted(due + later, key=lambda order: order.stamp):
        market.remove(order)
        order.place = Place.BOOK
        market.insert(order)
