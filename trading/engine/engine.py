"""One partition's instruments, and the one door through which they change."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from heapq import heappop
from typing import Any, get_args

from msgspec.structs import replace

from trading.engine import (
    amendments,
    auction,
    enforcement,
    feed,
    operations,
    orders,
    phases,
    plain,
    prints,
    quotes,
    restrictions,
    working,
)
from trading.engine import commands as c
from trading.engine.context import Context, Timer
from trading.engine.events import Event, LastPriceSet, Rejected
from trading.engine.listing import Listing
from trading.engine.market import Market
from trading.engine.models import MODELS
from trading.engine.refusals import Code, Refusal, unknown_instrument
from trading.engine.vocabulary import CancelReason, Phase

# Raised whenever the same commands would give other events than before.
RULES_VERSION = 3


class Engine:
    def __init__(self, context: Context | None = None) -> None:
        self.context = context or Context()
        self.markets: dict[str, Market] = {}
        self._open_orders: defaultdict[str, int] = defaultdict(int)

    def add_market(self, listing: Listing) -> Market:
        market = self.markets[listing.symbol] = Market(self.context, listing, MODELS[listing.model], self._open_orders)
        return market

    def apply(self, command: c.Command, now: int) -> list[Event]:
        """Applies one command at a time that never runs backwards, and returns what happened.

        The answer to an order, amendment or cancellation is its first event, and a refusal is always the only one.
        Timers fire on `Tick` alone: send one first whenever `next_timer` is due, or a lapsed order could trade.
        If this raises, the state is not to be used again.
        """
        context = self.context
        if now > context.now:
            context.now = now
        if short_way := SHORT_WAYS.get(type(command)):
            market = self.markets.get(command.instrument)  # type: ignore[union-attr,arg-type]
            if market is not None and (events := short_way(market, command)):
                return events
        handle = _IN_A_MARKET.get(type(command))
        if handle is None:
            self._apply_to_venue(command)
        else:
            if isinstance(command, c.ScheduleStep) and command.day is not None:
                self._start_day(command.day)
            for market in self._addressed(command):
                before = len(context.events)
                handle(market, command)
                # Neither reference data nor a refusal changes a locked book.
                if market.status.session and any(type(event) is not Rejected for event in context.events[before:]):
                    market.model.sessions.review(market)
                working.settle(market)
        events, context.events = context.events, []
        return events

    def next_timer(self) -> int | None:
        """When the next `Tick` is needed."""
        return self.context.timers[0][0] if self.context.timers else None

    def _addressed(self, command: Any) -> list[Market]:
        symbol: str | None = command.instrument
        if symbol is None:
            segment = getattr(command, "segment", None)
            return [market for market in self.markets.values() if segment in (None, market.listing.segment)]
        if symbol in self.markets:
            return [self.markets[symbol]]
        self.context.events.append(Rejected(symbol, unknown_instrument(symbol), getattr(command, "firm", None)))
        return []

    def _apply_to_venue(self, command: c.Command) -> None:
        context, entitlements, markets = self.context, self.context.entitlements, self.markets.values()
        match command:
            case c.SetListing():
                self._set_listing(command)
            case c.SetMember(member):
                entitlements.members[member.firm] = member
                if enforcement.removes_anything(member):
                    for market in markets:
                        enforcement.enforce_admission(market, member)
                _review(markets)
            case c.SetLicence(licence):
                entitlements.record(licence)
                for market in markets:
                    enforcement.enforce_licence(market, licence.firm)
                _review(markets)
            case c.SetNotification(notification):
                entitlements.record(notification)
            case c.SetProviderAvailability(firm, available):
                others = set(context.unavailable_providers) - {firm}
                context.unavailable_providers = sorted(others if available else {firm, *others})
                _review(markets)
            case c.SetRates(rates):
                context.rates.update(rates)
                for market in markets:
                    if market.listing.reference_currencies:
                        feed.reconfigure(market)
                        working.settle(market)
            case c.SetLimits(max_open_orders):
                context.max_open_orders = max_open_orders
            case c.SetSeed(seed):
                context.seed = seed
            case c.StartDay(day):
                self._start_day(day)
            case c.Tick():
                while context.timers and context.timers[0][0] <= context.now:
                    time, symbol, kind, order_id = heappop(context.timers)
                    _fire_timer(self.markets[symbol], time, kind, order_id)
            case _:
                raise TypeError(f"The engine has no handler for {type(command).__name__}.")

    def _start_day(self, day: date) -> None:
        context = self.context
        if context.day is not None and day <= context.day:
            return
        context.day = day
        for market in self.markets.values():
            phases.start_day(market, day)
        _review(self.markets.values())
        # A sorted list is a heap.
        context.timers = sorted(t for t in context.timers if not t[3] or t[3] in self.markets[t[1]].orders)

    def _set_listing(self, command: c.SetListing) -> None:
        listing = command.listing
        market = self.markets.get(listing.symbol)
        was_tradable = None if market is None else market.listing.tradable
        if market is None:
            market = self.add_market(listing)
        if listing.model != market.listing.model:
            _leave_model(market)
            market.model = MODELS[listing.model]
            market.listing = replace(market.listing, model=listing.model)
            phases.begin(market, command.phase if was_tradable else Phase.CLOSED)
        last_price, was_test = market.last_price, market.listing.test
        joins = listing.tradable and (not was_tradable or listing.segment != market.listing.segment)
        market.listing, market.model = listing, MODELS[listing.model]
        if market.last_price != last_price:
            market.emit(LastPriceSet(market.symbol, market.last_price))
        if listing.tradable != was_tradable:
            # Equiduct § 13(2) no. 7
            operations.delete(market, CancelReason.NOT_TRADABLE)
            market.status.position = None
            # Exchange Rules § 27(7): it takes a decision to end a suspension.
            if not (command.keeps_suspension and market.status.halt is Phase.SUSPENDED):
                market.status.halt = None
            phases.begin(market, command.phase if listing.tradable else Phase.CLOSED)
        if joins:
            operations.join_segment(market, command)
        for firm in sorted(market.quotes):
            enforcement.enforce_licence(market, firm)
        if was_test and not listing.test:
            for _, member in sorted(self.context.entitlements.members.items()):
                enforcement.enforce_admission(market, member)
        feed.reconfigure(market)
        _review([market])
        # Another tick ladder can move the indicative price.
        auction.publish(market)


def _leave_model(market: Market) -> None:
    """No order, quote or request goes over to another rulebook. Prices, counts and measures by staff do."""
    operations.delete(market, CancelReason.NOT_TRADABLE)
    market.model.procedure.enter(market, Phase.CLOSED)
    working.settle(market)
    market.status.requests.clear()
    market.status.best_service.clear()


def _to_model(market: Market, command: c.ModelCommand) -> None:
    handle, title = market.model.procedure.commands.get(type(command)), market.model.offer.title
    refusal: Refusal | None = None
    if handle is None:
        refusal = market.refuse(Code.TERMS_NOT_ALLOWED, f'{title} has no "{command.__struct_config__.tag}".')
    elif isinstance(command, c.Dealing):
        refusal = restrictions.check_sender(market, command.firm, c.sender_of(command))
    if refusal := refusal or (handle(market, command) if handle else None):
        market.emit(Rejected(market.symbol, refusal, getattr(command, "firm", None)))


def _review(markets: Iterable[Market]) -> None:
    """Draws the consequences of a change in who may do what."""
    for market in markets:
        if market.status.session is not None:
            market.model.sessions.review(market)
        working.settle(market)


def _fire_timer(market: Market, time: int, kind: Timer, order_id: int) -> None:
    order = market.orders.get(order_id)
    if kind is Timer.UNCROSS:
        phases.on_call_timer(market, time)
    elif kind is Timer.FRESHNESS:
        feed.on_freshness_timer(market, time)
    elif kind is Timer.RETRY and order is not None and order.retry_at == time:
        market.model.routing.retry(market, order)
    elif kind is Timer.EXPIRY and order is not None and order.terms.expire_time == time:
        market.expire(order)
        if market.status.session is not None:
            market.model.sessions.review(market)
    working.settle(market)


def _report_offsets(market: Market, command: c.ReportOffsets) -> None:
    member = market.member(command.firm)
    if refusal := restrictions.check_admitted(market, member) or market.model.sessions.report(market, command):
        market.emit(Rejected(market.symbol, refusal, command.firm))


SHORT_WAYS: dict[type, Callable[[Market, Any], list[Event] | None]] = {
    c.EnterOrder: plain.enter,
    c.CancelOrder: plain.cancel,
}
_IN_A_MARKET: dict[type, Callable[[Market, Any], None]] = {
    c.EnterOrder: orders.enter,
    c.AmendOrder: amendments.amend,
    c.CancelOrder: orders.cancel,
    c.CancelAll: orders.cancel_all,
    c.EnterQuote: quotes.enter,
    c.WithdrawQuote: quotes.withdraw_on_request,
    c.ReportOffsets: _report_offsets,
    c.SetReferenceBook: feed.take_book,
    c.ReportReferenceTrade: feed.take_trade,
    c.SetPhase: phases.set_phase,
    c.CutOff: phases.cut_off,
    c.Suspend: operations.suspend,
    c.Interrupt: operations.interrupt,
    c.Resume: operations.resume,
    c.CallAuction: operations.call_auction,
    c.EndAuction: operations.end_auction,
    c.HaltVbbo: operations.halt_vbbo,
    c.DeleteOrders: operations.delete_orders,
    c.CorporateAction: operations.corporate_action,
    c.PublishTrade: prints.publish,
    c.CorrectTrade: prints.correct,
    **dict.fromkeys(get_args(c.ModelCommand), _to_model),
}
