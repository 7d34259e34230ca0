"""Which providers get how much of an order (Equiduct §§ 26–28)."""

from collections.abc import Iterator

from msgspec.structs import replace

from trading.engine import quotes
from trading.engine.entitlements import Licence, Notification
from trading.engine.events import Share
from trading.engine.market import Market
from trading.engine.terms import Terms
from trading.engine.vocabulary import AllocationBasis, PassedOver, Route


def allocate(market: Market, firm: str, terms: Terms, quantity: int, client: str) -> list[Share]:
    """Shares that add up to at most `quantity`, in the order in which the providers are asked."""
    return [share for share, passed_over in ask(market, firm, terms, quantity, client) if passed_over is None]


def ask(
    market: Market, firm: str, terms: Terms, quantity: int, client: str = "", priority: tuple[str, ...] | None = None
) -> Iterator[tuple[Share, PassedOver | None]]:
    """Each notified provider's share, or an empty one with the reason. Without notifications, the pool's share."""
    notifications = market.context.entitlements.notifications_for(firm, market.listing)
    excluded = market.member(firm).excluded_as_firm(market.listing)
    if not notifications and not excluded and (pooled := _from_pool(market, terms, quantity)):
        yield pooled, None
    for notification, basis in ranked(market, firm, notifications, priority):
        provider, share = notification.provider, min(maximum(notification, client), quantity)
        if terms.provider not in (None, provider):
            continue
        basis = AllocationBasis.DIRECTED if terms.provider else basis
        licence = PassedOver.EXCLUDED if excluded else _licence(market, provider, terms)
        if isinstance(licence, PassedOver):
            yield Share(provider, 0, basis), licence
        elif not share:
            yield Share(provider, 0, basis), PassedOver.NOTHING_LEFT
        elif notification.min_quantity > quantity:
            yield Share(provider, 0, basis), PassedOver.BELOW_MINIMUM
        else:
            yield Share(provider, share, basis, licence.price_improvement), None
            quantity -= share


def maximum(notification: Notification, client: str) -> int:
    """Equiduct § 25(1): a client firm may have a maximum of its own."""
    return notification.client_limits.get(client, notification.max_quantity)


def whole_lots(market: Market, shares: list[Share]) -> int:
    return sum(share.quantity for share in shares) // market.listing.lot * market.listing.lot


def cut(shares: list[Share], quantity: int) -> list[Share]:
    """The shares reduced to this total, from the last provider backwards."""
    kept = []
    for share in shares:
        if quantity:
            kept.append(replace(share, quantity=min(share.quantity, quantity)))
            quantity -= kept[-1].quantity
    return kept


def ranked(
    market: Market, firm: str, notifications: list[Notification], priority: tuple[str, ...] | None = None
) -> list[tuple[Notification, AllocationBasis]]:
    """The firm's notifications in the order of § 26. `priority` takes the place of the stored one."""
    if priority is None:
        member = market.member(firm)
        priority = member.instrument_priorities.get(market.symbol, member.priority)
    rest = {n.provider: n for n in sorted(notifications, key=lambda n: n.changed)}
    first = [(rest.pop(provider), AllocationBasis.PRIORITY) for provider in priority if provider in rest]
    if firm in rest:
        first.append((rest.pop(firm), AllocationBasis.OWN_FIRM))
    return first + [(notification, AllocationBasis.OLDEST_NOTIFICATION) for notification in rest.values()]


def _from_pool(market: Market, terms: Terms, quantity: int) -> Share | None:
    # Equiduct § 28(2): the largest offer, and chance between equal ones.
    asked = [_licence(market, firm, terms) for firm in quotes.quoting_firms(market) if terms.provider in (None, firm)]
    offers = [licence for licence in asked if isinstance(licence, Licence)]
    largest = max((licence.pool_quantity for licence in offers), default=0)
    if not largest:
        return None
    tied = [licence for licence in offers if licence.pool_quantity == largest]
    chosen = tied[market.context.draw(len(tied))]
    return Share(chosen.firm, min(largest, quantity), AllocationBasis.POOL, chosen.price_improvement)


def _licence(market: Market, provider: str, terms: Terms) -> Licence | PassedOver:
    """The provider's licence, or why it cannot take part in this order."""
    if market.member(provider).excluded_as_provider(market.listing):
        return PassedOver.EXCLUDED
    licence = market.context.entitlements.licence(provider, market.listing)
    if licence is None or not licence.liquidity_provider:
        return PassedOver.NOT_PROVIDER
    if terms.route is Route.VBBO_NO_PROMISE and terms.side not in licence.no_promise_sides:
        return PassedOver.NOT_PROVIDER
    return licence if quotes.is_two_sided(market, provider) else PassedOver.NO_QUOTE
