"""Offset orders: which provider takes the other side of what (Equiduct § 19(2)–(6))."""

from collections import Counter

from trading.engine.book import Order
from trading.engine.commands import ReportOffsets
from trading.engine.entitlements import Licence, Sender
from trading.engine.events import OffsetOrder, OffsetsAssigned, OffsetsReported
from trading.engine.market import Market
from trading.engine.prices import MAX_VALUE, format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.sessions import pairing
from trading.engine.status import Offset, Session
from trading.engine.vbbo import allocation
from trading.engine.vocabulary import OPPOSITE, Side


def review(market: Market) -> None:
    """Matches the market orders and assigns what has no provider. An offset that still stands is not moved."""
    session = market.status.session
    assert session is not None
    pairing.review(market, session)
    before = _by_provider(session)
    _Assignment(market, session).complete()
    after = _by_provider(session)
    for provider in sorted({*before, *after}):
        if Counter(before.get(provider, ())) != Counter(after.get(provider, ())):
            # Its report was about other offsets.
            session.reports.pop(provider, None)
            market.emit(OffsetsAssigned(market.symbol, provider, tuple(after.get(provider, ()))))


def report(market: Market, command: ReportOffsets) -> Refusal | None:
    session = market.status.session
    assigned = _by_provider(session).get(command.firm) if session else None
    if session is None or not assigned:
        return market.refuse(Code.REPORT_NOT_ALLOWED, f"{command.firm} has no offset orders in {market.symbol}.")
    home_price = market.status.home_prices.get(session.name, command.price)
    if command.price != home_price:
        return market.refuse(Code.REPORT_NOT_ALLOWED, f"The home market's price is {format_price(home_price)}.")
    for side, quantity in ((Side.BUY, command.bought), (Side.SELL, command.sold)):
        if quantity > (most := sum(offset.quantity for offset in assigned if offset.side is side)):
            return market.refuse(Code.REPORT_NOT_ALLOWED, f"The offset orders to {side} are for {most} in all.")
    session.reports[command.firm] = (command.price, command.bought, command.sold)
    market.emit(OffsetsReported(market.symbol, command.firm, command.price, command.bought, command.sold))
    return None


def _by_provider(session: Session) -> dict[str, list[OffsetOrder]]:
    found: dict[str, list[OffsetOrder]] = {}
    for offset in session.offsets:
        found.setdefault(offset.provider, []).append(offset.order)
    return found


def _providers(market: Market) -> dict[str, Licence]:
    """The full-day providers that are able to take part, the longest-standing first."""
    entitlements = market.context.entitlements
    licences = [
        licence
        for firm in entitlements.licences
        if (licence := entitlements.licence(firm, market.listing)) and licence.liquidity_provider and licence.full_day
        if market.status.halt is None and _is_able(market, firm)
    ]
    return {licence.firm: licence for licence in sorted(licences, key=lambda licence: (licence.changed, licence.firm))}


def _is_able(market: Market, firm: str) -> bool:
    member, listing = market.member(firm), market.listing
    shut_out = not member.admitted or member.bar(Sender(), listing) or member.excluded_as_provider(listing)
    return not shut_out and firm not in market.context.unavailable_providers


class _Assignment:
    def __init__(self, market: Market, session: Session) -> None:
        self.market, self.session = market, session
        self.providers = _providers(market)
        self.values: Counter[str] = Counter()
        self.covered: Counter[int | None] = Counter()

    def complete(self) -> None:
        market, session = self.market, self.session
        earlier, session.offsets = session.offsets, []
        if not self.providers:
            return
        for offset in earlier:
            if offset.order_id in market.orders and offset.provider in self.providers:
                self._add(offset)
        # Market orders have priority, so their surplus has the first call on the providers' limits.
        self._assign_surplus(next((offset.provider for offset in earlier if offset.order_id is None), None))
        for side in market.sides.values():
            for order in side.orders():
                if order.price is not None and self.covered[order.id] < order.remaining:
                    self._assign_limit_order(order)

    def _assign_surplus(self, holder: str | None) -> None:
        market, session = self.market, self.session
        buying, selling = (
            sum(order.remaining - order.surplus for order in market.sides[side].unlimited.orders.values())
            for side in Side
        )
        if buying == selling:
            return
        offset = OffsetOrder(Side.SELL if buying > selling else Side.BUY, None, abs(buying - selling))
        if session.surplus_turn is None:
            session.surplus_turn = market.context.surplus_count
            market.context.surplus_count += 1
        if holder not in self.providers or not self._offer(holder, None, offset):
            self._offer_in_turn(session.surplus_turn, None, offset)

    def _assign_limit_order(self, order: Order) -> None:
        market, side = self.market, OPPOSITE[order.side]
        holding = {o.provider for o in self.session.offsets if o.order_id == order.id} if self.covered[order.id] else ()
        excluded = market.member(order.firm).excluded_as_firm(market.listing)
        notifications = [] if excluded else market.context.entitlements.notifications_for(order.firm, market.listing)
        for notification, _ in allocation.ranked(market, order.firm, notifications):
            quantity = min(order.remaining - self.covered[order.id], allocation.maximum(notification, order.client))
            if quantity and notification.provider in self.providers and notification.provider not in holding:
                self._offer(notification.provider, order.id, OffsetOrder(side, order.price, quantity))
        if quantity := order.remaining - self.covered[order.id]:
            offset = OffsetOrder(side, order.price, quantity)
            self.session.turn = self._offer_in_turn(self.session.turn, order.id, offset)

    def _offer_in_turn(self, turn: int, order_id: int | None, offset: OffsetOrder) -> int:
        """Gives the offset to the first provider, from this turn on, that has room. Returns whose turn is next."""
        firms = list(self.providers)
        for candidate in range(turn, turn + len(firms)):
            if self._offer(firms[candidate % len(firms)], order_id, offset):
                return (candidate + 1) % len(firms)
        return turn

    def _offer(self, provider: str, order_id: int | None, offset: OffsetOrder) -> bool:
        # § 19(6). A surplus that no price values is more than any limit allows.
        price = offset.price or self.market.last_price or MAX_VALUE
        value, most = min(price * offset.quantity, MAX_VALUE), self.providers[provider].offset_max_value
        if most is not None and self.values[provider] + value > most:
            return False
        self._add(Offset(provider, order_id, offset, value))
        return True

    def _add(self, offset: Offset) -> None:
        self.session.offsets.append(offset)
        self.values[offset.provider] += offset.value
        self.covered[offset.order_id] += offset.order.quantity
