"""Market makers' two-sided quotes (Equiduct §§ 14, 15)."""

from trading.engine import checks, matching
from trading.engine.book import Order
from trading.engine.commands import EnterQuote, WithdrawQuote
from trading.engine.events import Quoted, Rejected
from trading.engine.market import Market, Quote
from trading.engine.prices import PRICE_CEILING, SCALE, format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import SIGN, Capacity, Side, Validity

# Without a bound, a large market order could walk a quote through the whole ladder.
MAX_REFILLS = 10


def enter(market: Market, command: EnterQuote) -> None:
    firm = command.firm
    if refusal := _check(market, command):
        market.context.events.append(Rejected(market.symbol, refusal, firm))
        return
    quote = market.quotes.setdefault(firm, Quote({}, command.refill_ticks))
    quote.refill_ticks = command.refill_ticks
    market.changed_quotes[firm] = None
    entering = []
    for side, price, quantity in (
        (Side.BUY, command.bid, command.bid_quantity),
        (Side.SELL, command.ask, command.ask_quantity),
    ):
        old = quote.sides.get(side)
        # Equiduct § 15(2): only a new price or a larger quantity costs a side its place.
        if old is not None and old.price == price and quantity <= old.remaining:
            market.sides[side].reduce(old, old.remaining - quantity)
        else:
            _take_out(market, quote, side)
            entering.append((side, price, quantity))
    # Both old sides are out by now, so a new side never trades with the old quote.
    for side, price, quantity in entering:
        _enter_side(market, firm, side, price, quantity)


def withdraw_on_request(market: Market, command: WithdrawQuote) -> None:
    withdraw(market, command.firm)


def withdraw(market: Market, firm: str) -> None:
    quote = market.quotes.pop(firm, None)
    if quote is not None:
        for side in Side:
            _take_out(market, quote, side)
        market.changed_quotes[firm] = None


def is_two_sided(market: Market, firm: str) -> bool:
    quote = market.quotes.get(firm)
    return quote is not None and sum(1 for order in quote.sides.values() if order.remaining) == 2


def settle(market: Market) -> None:
    """Once an incoming order is done: refills the quotes that it left too small, and reports all that changed."""
    refills: dict[str, int] = {}
    while short := _next_short_side(market):
        assert short.price is not None
        firm, quote = short.firm, market.quotes[short.firm]
        refills[firm] = refills.get(firm, 0) + 1
        # Equiduct § 14(4)
        price = market.listing.ladder.move(short.price, -SIGN[short.side] * quote.refill_ticks)
        if refills[firm] > MAX_REFILLS or not 0 < price < PRICE_CEILING:
            withdraw(market, firm)
            continue
        minimum = market.listing.min_quote_quantity or 0
        _take_out(market, quote, short.side)
        _enter_side(market, firm, short.side, price, minimum + -minimum % market.listing.lot)
    for firm in market.changed_quotes:
        market.context.events.append(_report(market, firm))
    market.changed_quotes.clear()


def _next_short_side(market: Market) -> Order | None:
    minimum = market.listing.min_quote_quantity
    if minimum:
        for firm in market.changed_quotes:
            quote = market.quotes.get(firm)
            for side in Side:
                if quote is not None and side in quote.sides and quote.sides[side].remaining < minimum:
                    return quote.sides[side]
    return None


def _report(market: Market, firm: str) -> Quoted:
    quote = market.quotes.get(firm)
    if quote is not None:
        quote.sides = {side: order for side, order in quote.sides.items() if order.remaining}
    if quote is None or not quote.sides:
        market.quotes.pop(firm, None)
        return Quoted(market.symbol, firm)
    bid, ask = quote.sides.get(Side.BUY), quote.sides.get(Side.SELL)
    return Quoted(
        market.symbol,
        firm,
        bid=bid.price if bid else None,
        bid_quantity=bid.remaining if bid else 0,
        ask=ask.price if ask else None,
        ask_quantity=ask.remaining if ask else 0,
    )


def _enter_side(market: Market, firm: str, side: Side, price: int, quantity: int) -> None:
    terms = Terms(side, quantity, price=price, validity=Validity.GFD, capacity=Capacity.PRINCIPAL)
    order = Order(market.context.next_order_id(), firm, None, terms, side, price, quantity, market.context.now)
    # A side that is used up stays with the quote until `settle`, which needs its price to refill it.
    market.quotes[firm].sides[side] = order
    matching.match(market, order)
    if order.remaining:
        market.rest(order)


def _take_out(market: Market, quote: Quote, side: Side) -> None:
    order = quote.sides.pop(side, None)
    if order is not None and order.remaining:
        market.remove(order)


def _check(market: Market, quote: EnterQuote) -> Refusal | None:
    if refusal := checks.check_sender(market, quote.firm):
        return refusal
    if market.context.entitlements.licence(quote.firm, market.listing) is None:
        return market.refuse(Code.NOT_MARKET_MAKER, f"{quote.firm} is not a market maker in {market.symbol}.")
    return (
        checks.check_price(market, quote.bid)
        or checks.check_price(market, quote.ask)
        or checks.check_quantity(market, quote.bid_quantity)
        or checks.check_quantity(market, quote.ask_quantity)
        or _check_size_and_spread(market, quote)
    )


def _check_size_and_spread(market: Market, quote: EnterQuote) -> Refusal | None:
    if quote.bid >= quote.ask:
        return market.refuse(Code.QUOTE_CROSSED, "The bid of a quote must be below its ask.")
    minimum = market.listing.min_quote_quantity or 1
    if min(quote.bid_quantity, quote.ask_quantity) < minimum:
        return market.refuse(Code.QUOTE_TOO_SMALL, f"Each side of a quote must be for at least {minimum}.")
    percent = market.listing.max_spread_percent
    if percent is not None and (quote.ask - quote.bid) * 200 * SCALE > percent * (quote.ask + quote.bid):
        detail = f"The spread may be at most {format_price(percent, 0)}% of the quote's midpoint."
        return market.refuse(Code.SPREAD_TOO_WIDE, detail)
    return None
