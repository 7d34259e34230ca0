"""An incoming order against the book (Frankfurt §§ 68a(4), 73(1), 87(2) to (3b))."""

from itertools import takewhile

from msgspec.structs import replace

from trading.engine import auction, corridors, matching
from trading.engine.book import Level, Order
from trading.engine.events import Reduced
from trading.engine.market import Market
from trading.engine.parts import levels, trades
from trading.engine.vocabulary import (
    OPPOSITE,
    PASSIVE,
    AuctionReason,
    CancelReason,
    Condition,
    OrderType,
    Phase,
    Restriction,
    Side,
    TradeKind,
)


def work(market: Market, order: Order) -> None:
    terms, is_open = order.terms, market.phase is Phase.CONTINUOUS
    if order.type is OrderType.MARKET_TO_LIMIT and is_open:
        order.limit = market.sides[OPPOSITE[order.side]].best_price()
        market.reprice(order, OrderType.LIMIT, order.limit)
    if terms.condition in PASSIVE and not (is_open and _is_passive(market, order)):
        market.cancel(order, CancelReason.NOT_PASSIVE)
        return
    if (terms.condition is not Condition.FOK or _can_fill(market, order)) and not match(market, order):
        market.cancel(order, CancelReason.SELF_MATCH)
    elif order.remaining and terms.is_immediate:
        market.cancel(order, CancelReason.NOT_FILLED_AT_ONCE)
    elif order.remaining and market.status.call is not None and ends_with_call(order):
        market.cancel(order, CancelReason.AUCTION_CALLED)
    elif order.remaining:
        market.rest(order)


def match(market: Market, incoming: Order) -> bool:
    """Trades as far as the rules allow. False means that self-match prevention has ended the incoming order."""
    opposite, last_price = market.sides[OPPOSITE[incoming.side]], market.last_price
    traded_at = prevented_at = None
    while incoming.remaining and market.phase is Phase.CONTINUOUS:
        level = opposite.unlimited if opposite.unlimited.orders else opposite.best()
        if level is None or (price := matching.price_at(market, incoming, opposite, level)) is None:
            break
        if prevented_at not in (None, price):
            break
        while incoming.remaining and level.orders:
            resting = _first(level)
            quantity = min(incoming.remaining, resting.remaining - resting.hidden)
            if _is_self_match(incoming, resting):
                prevented_at = price
                _reduce(market, resting, quantity)
                if quantity == incoming.remaining:
                    return False
                _reduce(market, incoming, quantity)
            elif price != traded_at and _interrupt(market, incoming, price, last_price):
                return prevented_at is None
            else:
                taker, maker = market.fill_incoming(incoming, quantity), market.fill_resting(resting, quantity)
                trades.record(market, TradeKind.BOOK, price, quantity, incoming.side, taker, maker)
                traded_at = price
    # § 73(1) no. 1a: the order goes no further than the price at which it met its own.
    return not (prevented_at and incoming.remaining)


def ends_with_call(order: Order) -> bool:
    """§ 73(1) nos. 2 and 4."""
    return order.terms.condition in PASSIVE or order.terms.more.restriction is Restriction.UNTIL_AUCTION


def is_sponsor(market: Market, firm: str) -> bool:
    return market.context.entitlements.licence(firm, market.listing) is not None


def sponsors_quotes(market: Market, side: Side) -> list[Order]:
    """That side of the designated sponsors' quotes, the best first."""
    sides = (quote.sides.get(side) for firm, quote in market.quotes.items() if is_sponsor(market, firm))
    sign = market.sides[side].sign
    return sorted(
        (each for each in sides if each and each.remaining), key=lambda each: (-sign * (each.price or 0), each.stamp)
    )


def _first(level: Level) -> Order:
    """Visible orders come before hidden ones (§ 87(2))."""
    return next((order for order in level.orders.values() if order.type is not OrderType.HIDDEN), level.first(None))


def _interrupt(market: Market, incoming: Order, price: int, last_price: int | None) -> bool:
    """Calls an auction in place of a trade at this price, if a rule wants one."""
    listing, options, other = market.listing, market.listing.options, OPPOSITE[incoming.side]
    if options.mini_auction_seconds is not None:
        sponsors = sponsors_quotes(market, other)
        auction.call(market, AuctionReason.MINI, options.mini_auction_seconds, last_price)
        assert market.status.call is not None
        market.status.call.sponsor = sponsors[0].firm if sponsors else None
    elif not corridors.allow(market, price, last_price):
        auction.call(market, AuctionReason.VOLATILITY, listing.interruption_seconds, last_price)
    elif _needs_sponsor(market, incoming) and not sponsors_quotes(market, other):
        auction.call(market, AuctionReason.LIQUIDITY, options.liquidity_interruption_seconds, last_price)
    return market.status.call is not None


def _needs_sponsor(market: Market, incoming: Order) -> bool:
    is_sponsors = incoming.client_order_id is None and is_sponsor(market, incoming.firm)
    return market.listing.options.liquidity_interruption_seconds is not None and not is_sponsors


def _can_fill(market: Market, order: Order) -> bool:
    if market.phase is not Phase.CONTINUOUS or market.listing.options.mini_auction_seconds is not None:
        return False
    if _needs_sponsor(market, order):
        # Beyond the last sponsor's price, a liquidity interruption would stop it.
        opposite, sponsors = market.sides[OPPOSITE[order.side]], sponsors_quotes(market, OPPOSITE[order.side])
        if not sponsors or auction.cumulated(opposite, [sponsors[-1].price or 0])[0] < order.remaining:
            return False
    return matching.can_trade(market, order, order.remaining)


def _is_passive(market: Market, order: Order) -> bool:
    """§ 73(1) no. 2. It may trade with hidden orders, as long as that interrupts nothing."""
    assert order.price is not None
    own, opposite, limit = market.sides[order.side], market.sides[OPPOSITE[order.side]], order.price
    shown = levels.best_visible(market, OPPOSITE[order.side])
    if opposite.unlimited.orders or (shown is not None and own.reaches(limit, shown)):
        return False
    hidden = takewhile(lambda level: own.reaches(limit, level[0]), opposite.levels())
    if not all(corridors.allow(market, price, market.last_price) for price, _ in hidden):
        return False
    if order.terms.condition is Condition.BOC:
        return True
    options = market.listing.options
    # Only what is published counts, or the answer would give hidden quantity away.
    ahead = takewhile(lambda level: own.reaches(level[0], limit), levels.visible(market, order.side))
    threshold = options.top_value if order.terms.condition is Condition.TOP else options.top_plus_value
    return sum(market.listing.value(quantity, price) for price, quantity, _ in ahead) < (threshold or 1)


def _is_self_match(incoming: Order, resting: Order) -> bool:
    ours, theirs = incoming.terms, resting.terms
    marked = incoming.firm == resting.firm and ours.prevent_self_match and theirs.prevent_self_match
    return marked and ours.more.self_match_id == theirs.more.self_match_id


def _reduce(market: Market, order: Order, quantity: int) -> None:
    if quantity == order.remaining:
        market.cancel(order, CancelReason.SELF_MATCH)
        return
    assert order.client_order_id is not None
    if order.id in market.orders:
        market.shrink(order, quantity)
    else:
        order.take(quantity)
    order.terms = replace(order.terms, quantity=order.terms.quantity - quantity)
    market.emit(Reduced(market.symbol, order.firm, order.id, order.client_order_id, order.terms.quantity))
