"""Which providers get how much of an order (Equiduct §§ 26, 28)."""

from msgspec.structs import replace

from trading.engine import quotes
from trading.engine.entitlements import Licence, Notification
from trading.engine.events import Share
from trading.engine.market import Market
from trading.engine.terms import Terms
from trading.engine.vocabulary import AllocationBasis, Route


def allocate(market: Market, firm: str, terms: Terms, quantity: int) -> list[Share]:
    """Shares that add up to at most `quantity`, in the order in which the providers are asked."""
    notifications = market.context.entitlements.notifications_for(firm, market.listing)
    if not notifications:
        return _from_pool(market, terms, quantity)
    shares = []
    for notification, basis in _ranked(market, firm, notifications):
        licence = _available(market, notification.provider, terms)
        share = min(notification.max_quantity, quantity)
        if licence is None or not share or notification.min_quantity > quantity:
            continue
        basis = AllocationBasis.DIRECTED if terms.provider else basis
        shares.append(Share(notification.provider, share, basis, licence.price_improvement))
        quantity -= share
    return shares


def cut(shares: list[Share], quantity: int) -> list[Share]:
    """The shares reduced to this total, from the last provider backwards."""
    kept = []
    for share in shares:
        if quantity:
            kept.append(replace(share, quantity=min(share.quantity, quantity)))
            quantity -= kept[-1].quantity
    return kept


def _ranked(market: Market, firm: str, notifications: list[Notification]) -> list[tuple[Notification, AllocationBasis]]:
    member = market.context.entitlements.members[firm]
    priority = member.instrument_priorities.get(market.symbol, member.priority)
    rest = {n.provider: n for n in sorted(notifications, key=lambda n: n.changed)}
    ranked = [(rest.pop(provider), AllocationBasis.PRIORITY) for provider in priority if provider in rest]
    if firm in rest:
        ranked.append((rest.pop(firm), AllocationBasis.OWN_FIRM))
    return ranked + [(notification, AllocationBasis.OLDEST_NOTIFICATION) for notification in rest.values()]


def _from_pool(market: Market, terms: Terms, quantity: int) -> list[Share]:
    # Equiduct § 28(2): the largest offer, and chance between equal ones.
    offers = [licence for provider in sorted(market.quotes) if (licence := _available(market, provider, terms))]
    largest = max((licence.pool_quantity for licence in offers), default=0)
    if not largest:
        return []
    tied = [licence for licence in offers if licence.pool_quantity == largest]
    chosen = tied[market.context.draw(len(tied))]
    return [Share(chosen.firm, min(largest, quantity), AllocationBasis.POOL, chosen.price_improvement)]


def _available(market: Market, provider: str, terms: Terms) -> Licence | None:
    """The provider's licence, if it can take part in this order."""
    if terms.provider not in (None, provider) or not quotes.is_two_sided(market, provider):
        return None
    licence = market.context.entitlements.licence(provider, market.listing)
    if licence is None or not licence.liquidity_provider:
        return None
    if terms.route is Route.VBBO_NO_PROMISE and terms.side not in licence.no_promise_sides:
        return None
    return licence
