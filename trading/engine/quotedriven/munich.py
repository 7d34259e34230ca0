"""Munich's controls: the pre-trade check, the duty to answer, gaps in quoting and knock-outs (§§ 9, 11, 12(3))."""

from trading.engine import checks, quotes
from trading.engine.commands import KnockOut
from trading.engine.context import Timer
from trading.engine.events import KnockedOut, QuoteGap
from trading.engine.market import Market
from trading.engine.options import SecurityClass
from trading.engine.parts import levels
from trading.engine.prices import SCALE, SECOND, format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import MAIN_TRADING, ReferenceStatus

CHECK_OPTIONS = ("check_value", "check_spread", "check_spread_percent")


def check_order(market: Market, terms: Terms) -> Refusal | None:
    """§ 9: refuses a large order while the quote is wide. Without a quote, it is as wide as can be."""
    options, band = market.listing.options, levels.band(market)
    price = band.facing(terms.side) if band else terms.price or terms.stop_price or market.last_price
    if options.check_value is None or terms.more.skip_checks or price is None:
        return None
    if market.listing.value(terms.quantity, price) <= options.check_value:
        return None
    if band is not None:
        spread = band.ask - band.bid
        if spread <= (options.check_spread or 0) or spread * 200 * SCALE <= (options.check_spread_percent or 0) * (
            band.ask + band.bid
        ):
            return None
    most = format_price(options.check_value)
    detail = f"The order is worth more than {most} and the spread is wide. Set skip_checks to send it anyway."
    return market.refuse(Code.PRE_TRADE_CHECK, detail)


def must_answer(market: Market, quantity: int) -> bool:
    """§ 11(2), (3): up to the guaranteed volume, while the home market trades continuously."""
    listing, band = market.listing, levels.band(market)
    home = market.references.books.get(listing.home_market or "")
    if home is not None and home.status is not ReferenceStatus.CONTINUOUS:
        return False
    price, most = band.midpoint if band else market.last_price, listing.options.guaranteed_value
    return most is not None and price is not None and listing.value(quantity, price) <= most


def watch_quoting(market: Market) -> None:
    """§ 11(6): reports a gap once it is longer than allowed, and again when it ends."""
    status, now = market.status, market.context.now
    longest = market.listing.options.quote_gap_seconds * SECOND
    if market.quotes or market.phase not in MAIN_TRADING:
        if status.gap_reported and status.unquoted_since is not None:
            market.emit(QuoteGap(market.symbol, status.unquoted_since, now))
        status.unquoted_since, status.gap_reported = None, False
    elif status.unquoted_since is None:
        status.unquoted_since = now
        market.set_timer(now + longest + 1, Timer.REVIEW)
    elif not status.gap_reported and now - status.unquoted_since > longest:
        status.gap_reported = True
        market.emit(QuoteGap(market.symbol, status.unquoted_since))


def knock_out(market: Market, command: KnockOut) -> Refusal | None:
    now = market.context.now
    if refusal := checks.check_market_maker(market, command.firm) or checks.check_price(market, command.price):
        return refusal
    if market.listing.options.security_class not in (None, SecurityClass.DERIVATIVE):
        return market.refuse(Code.PRICE_NOT_ALLOWED, "Only a derivative can be knocked out.")
    if market.status.redemption_price is not None:
        return market.refuse(Code.PRICE_NOT_ALLOWED, f"{market.symbol} is knocked out already.")
    if command.at is not None and command.at > now:
        return market.refuse(Code.PRICE_NOT_ALLOWED, "A knock-out is reported after it has happened.")
    market.status.redemption_price = command.price
    market.emit(KnockedOut(market.symbol, command.price, now if command.at is None else command.at))
    quotes.withdraw_all(market)
    return None
