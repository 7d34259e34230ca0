"""One partition's instruments, and the one door through which they change."""

from collections.abc import Callable, Iterable
from heapq import heappop
from typing import Any

from trading.engine import commands as c
from trading.engine import expiry, orders, quotes
from trading.engine.context import Context
from trading.engine.events import Event, PhaseChanged, Rejected
from trading.engine.market import Market
from trading.engine.models import MODELS
from trading.engine.reference import reference_book
from trading.engine.refusals import Code, unknown_instrument
from trading.engine.vocabulary import CancelReason, Phase, Side

# Raised whenever the same commands would give other events than before.
RULES_VERSION = 1


class Engine:
    def __init__(self, context: Context | None = None) -> None:
        self.context = context or Context()
        self.markets: dict[str, Market] = {}

    def apply(self, command: c.Command, now: int) -> list[Event]:
        """Applies one command at a time that never runs backwards, and returns what happened.

        The answer to an order, amendment or cancellation is its first event, and a refusal is always the only one.
        Timers fire on `Tick` alone: send one first whenever `next_timer` is due, or a lapsed order could trade.
        If this raises, the state is not to be used again.
        """
        context = self.context
        context.now = max(context.now, now)
        handle = _IN_ONE_MARKET.get(type(command))
        if handle is None:
            self._apply_to_venue(command)
        else:
            symbol: str = command.instrument  # type: ignore[union-attr, assignment]
            market = self.markets.get(symbol)
            if market is None:
                context.events.append(Rejected(symbol, unknown_instrument(symbol), getattr(command, "firm", None)))
            else:
                handle(market, command)
                if market.changed_quotes:
                    quotes.settle(market)
        events, context.events = context.events, []
        return events

    def next_timer(self) -> int | None:
        """When the next `Tick` is needed."""
        return self.context.timers[0][0] if self.context.timers else None

    def _apply_to_venue(self, command: c.Command) -> None:
        context, entitlements = self.context, self.context.entitlements
        match command:
            case c.CancelAll():
                for market in self.markets.values():
                    if command.instrument in (None, market.symbol):
                        _cancel_orders(market, CancelReason.MEMBER, command.firm, command.side)
            case c.SetListing():
                self._set_listing(command)
            case c.SetMember(member):
                entitlements.members[member.firm] = member
                if not member.admitted:
                    # Equiduct § 13(4)
                    for market in self.markets.values():
                        _cancel_orders(market, CancelReason.NOT_ADMITTED, member.firm)
                    _withdraw_lapsed_quotes(self.markets.values())
            case c.SetLicence(licence):
                entitlements.record(licence)
                _withdraw_lapsed_quotes(self.markets.values())
            case c.SetNotification(notification):
                entitlements.record(notification)
            case c.SetSeed(seed):
                context.seed = seed
            case c.StartDay(day):
                if context.day is None or day > context.day:
                    context.day = day
                    context.timers.clear()
                    for market in self.markets.values():
                        expiry.start_day(market, day)
                        quotes.settle(market)
            case c.Tick():
                while context.timers and context.timers[0][0] <= context.now:
                    time, symbol, order_id = heappop(context.timers)
                    expiry.fire_timer(self.markets[symbol], order_id, time)
            case _:
                raise TypeError(f"The engine has no handler for {type(command).__name__}.")

    def _set_listing(self, command: c.SetListing) -> None:
        listing = command.listing
        market = self.markets.get(listing.symbol)
        is_new = market is None
        if market is None:
            market = self.markets[listing.symbol] = Market(self.context, listing, MODELS[listing.model])
        market.listing, market.model = listing, MODELS[listing.model]
        market.references = {name: book for name, book in market.references.items() if listing.refers_to(name)}
        if not listing.tradable:
            # Equiduct § 13(2) no. 7
            _cancel_orders(market, CancelReason.NOT_TRADABLE)
        _withdraw_lapsed_quotes([market])
        phase = Phase.CONTINUOUS if listing.tradable else Phase.CLOSED
        if is_new or phase is not market.phase:
            market.phase = phase
            self.context.events.append(PhaseChanged(market.symbol, phase))


def _cancel_orders(market: Market, reason: CancelReason, firm: str | None = None, side: Side | None = None) -> None:
    chosen = [order for order in market.orders.values() if firm in (None, order.firm) and side in (None, order.side)]
    for order in sorted(chosen, key=lambda order: order.id):
        market.cancel(order, reason)


def _withdraw_lapsed_quotes(markets: Iterable[Market]) -> None:
    for market in markets:
        entitlements = market.context.entitlements
        for firm in sorted(market.quotes):
            if not (
                market.listing.tradable and entitlements.admits(firm) and entitlements.licence(firm, market.listing)
            ):
                quotes.withdraw(market, firm)
        quotes.settle(market)


def _take_reference_data(market: Market, command: c.ReferenceCommand) -> None:
    if not market.listing.refers_to(command.market):
        detail = f"{command.market} is not a reference market for {market.symbol}."
        market.context.events.append(Rejected(market.symbol, market.refuse(Code.UNKNOWN_REFERENCE_MARKET, detail)))
    elif isinstance(command, c.SetReferenceBook):
        market.references[command.market] = reference_book(command, market.context.now)


_IN_ONE_MARKET: dict[type, Callable[[Market, Any], None]] = {
    c.EnterOrder: orders.enter,
    c.AmendOrder: orders.amend,
    c.CancelOrder: orders.cancel,
    c.EnterQuote: quotes.enter,
    c.WithdrawQuote: quotes.withdraw_on_request,
    c.SetReferenceBook: _take_reference_data,
    c.ReportReferenceTrade: _take_reference_data,
}
