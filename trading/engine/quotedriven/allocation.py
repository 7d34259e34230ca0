"""The allocation auction of a new issue (Exchange Rules § 36(2)), which also ends a specialist's subscription."""

from trading.engine import auction, checks, restrictions
from trading.engine.book import Order
from trading.engine.commands import Allocate
from trading.engine.events import Party
from trading.engine.market import Market
from trading.engine.parts import trades
from trading.engine.quotedriven import suffixes
from trading.engine.refusals import Code, Refusal
from trading.engine.vocabulary import AllocationMethod, CancelReason, Phase, Side, TradeKind

Claims = list[tuple[Order, int]]
_RULE = "Exchange Rules § 36(2)"


def allocate(market: Market, issue: Allocate) -> Refusal | None:
    if refusal := _check(market, issue):
        return refusal
    buys = market.sides[Side.BUY]
    least, most = issue.min_order_quantity or 0, issue.max_order_quantity
    counted = (
        order
        for order in buys.orders()
        if order.client_order_id and least <= order.remaining <= (most or order.remaining)
    )
    claims = [(order, min(order.remaining, issue.max_allocation or order.remaining)) for order in counted]
    limits = {order.price for order, _ in claims if order.price and issue.low < order.price < issue.high}
    prices = sorted({issue.low, issue.high, *limits})
    demand, total, waiting = [], 0, claims[::-1]
    for candidate in reversed(prices):
        while waiting and buys.reaches(waiting[-1][0].price, candidate):
            total += waiting.pop()[1]
        demand.append(total)
    price, _ = auction.choose(market, prices, demand[::-1], [issue.quantity] * len(prices), None)
    shares: dict[int, int] = {}
    if price is not None:
        shares = _shares(market, issue, [claim for claim in claims if buys.reaches(claim[0].price, price)])
        for order, _ in claims:
            if quantity := shares.get(order.id):
                trades.record(
                    market,
                    TradeKind.ALLOCATION,
                    price,
                    quantity,
                    Side.BUY,
                    market.fill_resting(order, quantity),
                    Party(issue.firm),
                )
    if market.model.offer.price_suffixes:
        suffixes.publish_allocated(market, issue, price, sum(shares.values()))
    for order in market.select(lambda _: True):
        market.cancel(order, CancelReason.NOT_ALLOCATED)
    market.model.procedure.enter(market, Phase.PRE_TRADING)
    return None


def _shares(market: Market, issue: Allocate, claims: Claims) -> dict[int, int]:
    """By order id. The lottery comes first, and what it leaves is shared among the orders that it did not draw."""
    if sum(claim for _, claim in claims) <= issue.quantity:
        return {order.id: claim for order, claim in claims}
    part = issue.quantity // 2 if issue.lottery_quantity is None else min(issue.lottery_quantity, issue.quantity)
    by_lot = {AllocationMethod.PRO_RATA: 0, AllocationMethod.LOTTERY: issue.quantity}.get(issue.method, part)
    shares = {}
    for order, claim in sorted(claims, key=lambda claim: market.context.lot_of(claim[0].id)):
        if claim <= by_lot:
            shares[order.id], by_lot = claim, by_lot - claim
    if issue.method is AllocationMethod.LOTTERY:
        return shares
    others = [(order, claim) for order, claim in claims if order.id not in shares]
    left, wanted, lot = issue.quantity - sum(shares.values()), sum(claim for _, claim in others), market.listing.lot
    return shares | {order.id: claim * left // wanted // lot * lot for order, claim in others}


def _check(market: Market, issue: Allocate) -> Refusal | None:
    if market.status.call is None or market.status.halt is not None:
        return Refusal(Code.WRONG_PHASE, _RULE, f"{market.symbol} is not in a call phase.")
    if issue.low > issue.high:
        return Refusal(Code.PRICE_NOT_ALLOWED, _RULE, "The range runs from its lower price to its higher one.")
    return (
        restrictions.check_admitted(market, market.member(issue.firm))
        or checks.check_price(market, issue.low)
        or checks.check_price(market, issue.high)
        or checks.check_quantity(market, issue.quantity)
        or checks.check_quantity(market, issue.max_allocation or 0)
    )
