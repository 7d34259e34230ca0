"""Market makers' two-sided quotes (Equiduct §§ 14, 15)."""

from trading.engine import checks, restrictions
from trading.engine.book import Order
from trading.engine.commands import EnterQuote, WithdrawQuote, sender_of
from trading.engine.events import Quoted, Rejected, SpotQuoted
from trading.engine.market import Market, Quote
from trading.engine.prices import PRICE_CEILING
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import SIGN, Capacity, OrderType, Route, Side, Validity

# Without a bound, a large market order could walk a quote through the whole ladder.
MAX_REFILLS = 10


def enter(market: Market, command: EnterQuote) -> None:
    firm, sender, now = command.firm, sender_of(command), market.context.now
    if refusal := _check(market, command):
        market.emit(Rejected(market.symbol, refusal, firm))
        return
    if command.spot:
        market.status.spot_quote = command
        market.emit(
            SpotQuoted(market.symbol, firm, command.bid, command.bid_quantity, command.ask, command.ask_quantity)
        )
        return
    call = market.status.call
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
        if old is not None and old.price == price and 0 < quantity <= old.remaining:
            market.sides[side].reduce(old, old.remaining - quantity)
            old.amender, old.changed_at = sender, now
        else:
            _take_out(market, quote, side)
            entering.append((side, price, quantity))
    # Both old sides are out by now, so a new side never trades with the old quote.
    for side, price, quantity in entering:
        order = _new_side(market, firm, side, price, quantity)
        order.sender, order.changed_at = sender, now
        _enter_side(market, order)
    market.model.procedure.after_quote(market, firm, call)


def withdraw_on_request(market: Market, command: WithdrawQuote) -> None:
    if refusal := _check_change(market, command):
        market.emit(Rejected(market.symbol, refusal, command.firm))
    else:
        withdraw(market, command.firm)
        withdraw_spot(market, command.firm)


def withdraw_all(market: Market, firm: str | None = None) -> None:
    """Withdraws and reports the quote of one firm, or those of all."""
    for quoting in sorted(market.quotes):
        if firm in (None, quoting):
            withdraw(market, quoting)
    report(market)
    withdraw_spot(market, firm)


def withdraw_spot(market: Market, firm: str | None = None) -> None:
    if (quote := market.status.spot_quote) is not None and firm in (None, quote.firm):
        market.status.spot_quote = None
        market.emit(SpotQuoted(market.symbol, quote.firm))


def withdraw(market: Market, firm: str) -> None:
    quote = market.quotes.pop(firm, None)
    if quote is not None:
        for side in Side:
            _take_out(market, quote, side)
        market.changed_quotes[firm] = None


def sides_of(market: Market, firm: str) -> list[Order]:
    """Where the quote bounds the price, a side without a quantity counts too."""
    quote, bounds = market.quotes.get(firm), market.model.offer.quote_driven
    return [order for order in quote.sides.values() if order.remaining or bounds] if quote is not None else []


def is_two_sided(market: Market, firm: str) -> bool:
    """Whether the firm quotes: with a quote, or with flagged orders that together are one (Equiduct § 14(1))."""
    sides = sides_of(market, firm)
    if len(sides) == 2:
        return True
    least = market.listing.min_quote_quantity or 1
    sides += [order for order in market.market_making.get(firm, {}).values() if order.remaining >= least]
    bids, asks = ([order.price for order in sides if order.side is side and order.price] for side in Side)
    return bool(bids and asks) and market.listing.allows_spread(max(bids), min(asks))


def quoting_firms(market: Market) -> list[str]:
    return [firm for firm in sorted({*market.quotes, *market.market_making}) if is_two_sided(market, firm)]


def refill(market: Market) -> None:
    """Once an incoming order is done, refills the quotes that it left too small."""
    refills = market.refills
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
        order = _new_side(market, firm, short.side, price, minimum + -minimum % market.listing.lot)
        order.sender, order.amender, order.changed_at = short.sender, short.amender, short.changed_at
        _enter_side(market, order)


def report(market: Market) -> None:
    """Reports each quote that has changed, as it now stands."""
    for firm in market.changed_quotes:
        market.emit(_report(market, firm))
    market.changed_quotes.clear()
    market.refills.clear()


def _next_short_side(market: Market) -> Order | None:
    minimum = market.listing.min_quote_quantity
    if minimum and market.model.refills_quotes:
        for firm in market.changed_quotes:
            quote = market.quotes.get(firm)
            for side in Side:
                if quote is not None and side in quote.sides and quote.sides[side].remaining < minimum:
                    return quote.sides[side]
    return None


def _report(market: Market, firm: str) -> Quoted:
    quote = market.quotes.get(firm)
    if quote is not None and not market.model.offer.quote_driven:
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


def _new_side(market: Market, firm: str, side: Side, price: int, quantity: int) -> Order:
    terms = Terms(side, quantity, price=price, validity=Validity.GFD, capacity=Capacity.PRINCIPAL)
    return Order(market.context.next_order_id(), firm, None, terms, side, OrderType.LIMIT, price, price, quantity)


def _enter_side(market: Market, order: Order) -> None:
    # A side that is used up stays with the quote until it is reported, because a refill needs its price.
    market.quotes[order.firm].sides[order.side] = order
    market.model.procedure.match_quote(market, order)
    if order.remaining:
        market.rest(order)


def _take_out(market: Market, quote: Quote, side: Side) -> None:
    order = quote.sides.pop(side, None)
    if order is not None and order.remaining:
        market.remove(order)


def _check(market: Market, quote: EnterQuote) -> Refusal | None:
    sender = sender_of(quote)
    return (
        restrictions.check_sender(market, quote.firm, sender)
        or checks.check_market_maker(market, quote.firm)
        or restrictions.check_market_making(market, quote.firm, sender)
        or market.model.check_open(market, None)
        or _check_change(market, quote)
        or checks.check_price(market, quote.bid)
        or checks.check_price(market, quote.ask)
        or checks.check_quantity(market, quote.bid_quantity)
        or checks.check_quantity(market, quote.ask_quantity)
        or _check_size_and_spread(market, quote)
        or market.model.procedure.check_quote(market, quote)
        or checks.check_collar(market, quote.bid, market.last_price)
        or checks.check_collar(market, quote.ask, market.last_price)
        or checks.check_size(market, quote.bid_quantity, quote.bid)
        or checks.check_size(market, quote.ask_quantity, quote.ask)
    )


def _check_change(market: Market, command: EnterQuote | WithdrawQuote) -> Refusal | None:
    """Whether the sender may replace or withdraw the quote that stands."""
    for side in sides_of(market, command.firm):
        if not sender_of(command).may_touch(side.sender):
            return market.refuse(Code.DEA_NOT_ALLOWED, f"The quote of {command.firm} is not this client's.")
        if refusal := restrictions.check_holding_time(market, side):
            return refusal
    return None


def _check_size_and_spread(market: Market, quote: EnterQuote) -> Refusal | None:
    offer = market.model.offer
    if quote.spot and not (Route.SPOT in offer.routes and market.listing.options.spot_trading):
        return market.refuse(Code.TERMS_NOT_ALLOWED, f"{market.symbol} has no spot trading.")
    if quote.bid >= quote.ask:
        return market.refuse(Code.QUOTE_CROSSED, "The bid of a quote must be below its ask.")
    minimum = market.listing.min_quote_quantity or 1
    least = 1 if offer.quote_driven and not quote.spot else 0
    if least <= quote.bid_quantity < minimum or least <= quote.ask_quantity < minimum:
        return market.refuse(Code.QUOTE_TOO_SMALL, f"Each side of a quote must be for at least {minimum}.")
    return checks.check_spread(market, quote.bid, quote.ask)
