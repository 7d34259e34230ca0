"""What a client would get on the reference market, which a specialist must at least match (Munich § 10(2) to (4))."""

from trading.engine.commands import EnterQuote
from trading.engine.market import Market
from trading.engine.prices import SCALE, format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.vocabulary import OPPOSITE, SIGN, Side

# Below this price, the mark-up is an amount and not a percentage.
_LOW_PRICE = 5 * SCALE


def worst_allowed(market: Market, side: Side, quantity: int) -> int | None:
    """The average for the quantity on the home market, or else the best other one, with the mark-up and on the tick."""
    references, now, sign = market.references, market.context.now, SIGN[side]
    home, options, ladder = references.home(now), market.listing.options, market.listing.ladder
    books = (book.levels(OPPOSITE[side]) for book in ([home] if home else references.usable(now)))
    signed = min((sign * _cost(levels, quantity) // quantity for levels in books if levels), default=None)
    if signed is None:
        return None
    price = sign * signed
    percentage = price * options.reference_markup_percent // (100 * SCALE)
    price += sign * (options.reference_markup if price < _LOW_PRICE and options.reference_markup else percentage)
    return ladder.round_down(price) if side is Side.BUY else ladder.round_up(price)


def check_guarantees(market: Market, quote: EnterQuote) -> Refusal | None:
    listing, options = market.listing, market.listing.options
    for price, quantity in ((quote.bid, quote.bid_quantity), (quote.ask, quote.ask_quantity)):
        if quantity and listing.value(quantity, price) < (least := options.guaranteed_value or 0):
            return market.refuse(Code.QUOTE_TOO_SMALL, f"Each firm side must be worth at least {format_price(least)}.")
    widest = [] if options.max_spread is None else [options.max_spread]
    if options.spread_like_reference:
        bid = worst_allowed(market, Side.SELL, quote.bid_quantity or 1)
        ask = worst_allowed(market, Side.BUY, quote.ask_quantity or 1)
        if bid and ask:
            widest.append(max(ask - bid, listing.ladder.tick_at(quote.bid)))
    if widest and quote.ask - quote.bid > min(widest):
        return market.refuse(Code.SPREAD_TOO_WIDE, f"The spread may be at most {format_price(min(widest))}.")
    return None


def _cost(levels: tuple[tuple[int, int], ...], quantity: int) -> int:
    """What the book lacks counts at its last price."""
    cost = 0
    for price, size in levels:
        cost, quantity = cost + price * min(size, quantity), max(0, quantity - size)
    return cost + levels[-1][0] * quantity
