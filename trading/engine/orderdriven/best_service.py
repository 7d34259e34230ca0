"""A provider fills a client's order at a better price than the book would (Frankfurt § 91)."""

from msgspec.structs import replace

from trading.engine import auction, corridors, matching, restrictions
from trading.engine.book import Order
from trading.engine.commands import SetBestService, sender_of
from trading.engine.events import BestServiceSet, Party
from trading.engine.market import Market
from trading.engine.parts import levels, trades
from trading.engine.prices import PRICE_CEILING, SCALE
from trading.engine.refusals import Code, Refusal
from trading.engine.vocabulary import OPPOSITE, PLAIN_TYPES, SIGN, Capacity, Phase, TradeKind

LEAST_IMPROVEMENT = SCALE // 1000
_STEP = SCALE // 10_000


def set_parameters(market: Market, command: SetBestService) -> Refusal | None:
    if not _is_provider(market, command.firm):
        return Refusal(
            Code.NOT_MARKET_MAKER,
            "Frankfurt § 91(2)",
            f"{command.firm} is no Best Service provider in {market.symbol}.",
        )
    if command.total_quantity and command.improvement < LEAST_IMPROVEMENT:
        return Refusal(Code.TERMS_NOT_ALLOWED, "Frankfurt § 91(2)", "The improvement must be at least 0.001.")
    _store(market, command)
    return None


def execute(market: Market, order: Order) -> bool:
    """Fills the order whole, or changes nothing and leaves it to the book (§ 91(5))."""
    offer, quantity, side = (
        market.status.best_service.get(order.terms.provider or order.firm),
        order.remaining,
        order.side,
    )
    if offer is None or not _is_eligible(market, order, offer) or (cost := _cost(market, order)) is None:
        return False
    # Rounded in the client's favour.
    sign = SIGN[side]
    price = sign * ((sign * cost - offer.improvement * quantity) // (quantity * _STEP)) * _STEP
    if not 0 < price < PRICE_CEILING:
        return False
    provider = Party(offer.firm)
    trades.record_aside(
        market, TradeKind.BEST_SERVICE, price, quantity, side, market.fill_incoming(order, quantity), provider
    )
    # § 91(6): the provider also serves the orders in the book that would have paid as much.
    for resting in auction.executable(market.sides[side], price):
        size = resting.remaining
        trades.record(
            market,
            TradeKind.BOOK,
            resting.price or price,
            size,
            OPPOSITE[side],
            provider,
            market.fill_resting(resting, size),
        )
    _store(market, replace(offer, total_quantity=offer.total_quantity - quantity))
    return True


def _store(market: Market, offer: SetBestService) -> None:
    if offer.total_quantity:
        market.status.best_service[offer.firm] = offer
    else:
        market.status.best_service.pop(offer.firm, None)
    market.emit(BestServiceSet(market.symbol, offer.firm, offer.improvement, offer.max_quantity, offer.total_quantity))


def _is_provider(market: Market, firm: str) -> bool:
    licence = market.context.entitlements.licence(firm, market.listing)
    return licence is not None and licence.liquidity_provider


def _is_eligible(market: Market, order: Order, offer: SetBestService) -> bool:
    terms, options = order.terms, market.listing.options
    return (
        market.phase is Phase.CONTINUOUS
        and options.mini_auction_seconds is None
        and terms.type in PLAIN_TYPES
        and terms.capacity is Capacity.AGENCY
        and (terms.condition is None or terms.is_immediate)
        and order.amender is None
        and order.remaining
        <= min(offer.max_quantity, offer.total_quantity, options.best_service_max_quantity or offer.max_quantity)
        and _is_provider(market, offer.firm)
        and restrictions.check_sender(market, offer.firm, sender_of(offer)) is None
    )


def _cost(market: Market, order: Order) -> int | None:
    """What the whole order would come to in the book. None if it would not trade whole, or a hidden order is better."""
    opposite = market.sides[OPPOSITE[order.side]]
    if opposite.best_price() != levels.best_visible(market, OPPOSITE[order.side]):
        return None
    cost, left = 0, order.remaining
    for level in opposite.queues():
        price = matching.price_at(market, order, opposite, level)
        if price is None or not corridors.allow(market, price, market.last_price):
            return None
        quantity = min(left, level.quantity)
        cost, left = cost + price * quantity, left - quantity
        if not left:
            return cost
    return None
