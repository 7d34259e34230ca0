"""Follows the journal for what presence depends on: phases, licences, and each market maker's quotes."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum

from msgspec import Struct

from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.entitlements import Entitlements
from trading.engine.listing import Listing
from trading.engine.models import MODELS
from trading.engine.prices import TickLadder
from trading.engine.refusals import Code
from trading.engine.vocabulary import Phase, Side
from trading.runtime.journal import Record
from trading.usage.models import Mark

# Ladders are long, and play no part here.
_NO_LADDER = TickLadder((0,), (1,))


class Duty(StrEnum):
    NONE = "none"
    HALF = "half"
    FULL = "full"


class Leg(Struct, array_like=True):
    """One side of a quote, or an order that is flagged as one."""

    side: Side
    price: int
    # As it was sent. A fill does not make a quote lopsided.
    size: int
    remaining: int


class Maker(Struct, omit_defaults=True):
    duty: Duty = Duty.NONE
    quote: list[Leg] = []
    orders: dict[int, Leg] = {}
    # What the last mark says.
    marked: tuple[Phase, Duty, bool] | None = None


class Watched(Struct, omit_defaults=True):
    listing: Listing
    phase: Phase = Phase.CLOSED
    makers: dict[str, Maker] = {}


class State(Struct):
    """Stored as it is, so a new field needs a default."""

    entitlements: Entitlements
    markets: dict[str, Watched] = {}
    # The firms that the exchange keeps from trading.
    barred: set[str] = set()


class Watcher:
    """Collects a mark for each change. A quote that replaces a good one with another makes none."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.marks: list[Mark] = []
        self._changed: dict[tuple[str, str], None] = {}

    def maker(self, symbol: str, firm: str) -> Maker | None:
        return self.state.markets[symbol].makers.get(firm)

    def start_day(self) -> None:
        """Each day's marks begin with how everyone stands, so that they can be read on their own."""
        for symbol, market in self.state.markets.items():
            for firm, maker in market.makers.items():
                maker.marked, self._changed[symbol, firm] = None, None

    def take(self, record: Record) -> None:
        command = record.command
        if isinstance(command, c.SetListing | c.SetLicence | c.SetMember):
            self._entitle(command)
        for event in record.events:
            if (market := self.state.markets.get(event.instrument)) is not None:
                self._follow(market, event, command)

    def mark(self, day: date, time: int, size_percent: int) -> None:
        for symbol, firm in self._changed:
            market = self.state.markets[symbol]
            maker = market.makers[firm]
            now = (market.phase, maker.duty, _is_quoting(maker, market.listing, size_percent))
            had_duty = maker.marked is not None and maker.marked[1] is not Duty.NONE
            if now != maker.marked and (had_duty or maker.duty is not Duty.NONE):
                standing = dict(zip(("phase", "duty", "quoting"), now, strict=True))
                self.marks.append(Mark(day=day, firm=firm, instrument=symbol, time=time, **standing))
            maker.marked = now
        self._changed.clear()

    def _entitle(self, command: c.SetListing | c.SetLicence | c.SetMember) -> None:
        state = self.state
        if isinstance(command, c.SetListing):
            kept = ("model", "segment", "tradable", "test", "min_quote_quantity", "max_spread_percent")
            symbol = command.listing.symbol
            listing = Listing(symbol, _NO_LADDER, **{name: getattr(command.listing, name) for name in kept})
            state.markets.setdefault(symbol, Watched(listing)).listing = listing
            self._assign([state.markets[symbol]], state.entitlements.licences)
        elif isinstance(command, c.SetLicence):
            state.entitlements.record(command.licence)
            self._assign(state.markets.values(), [command.licence.firm])
        else:
            member = command.member
            # A kill switch is no excuse: the firm can claim an exemption for its fault.
            barred = not member.admitted or any(b.scope == "firm" and b.code != Code.KILL_SWITCH for b in member.bars)
            if barred != (member.firm in state.barred):
                state.barred ^= {member.firm}
                self._assign(state.markets.values(), [member.firm])

    def _assign(self, markets: Iterable[Watched], firms: Iterable[str]) -> None:
        for market in markets:
            listing = market.listing
            for firm in firms:
                licence = self.state.entitlements.licence(firm, listing)
                if licence is not None and listing.tradable and not listing.test and firm not in self.state.barred:
                    self._touch(market, firm).duty = Duty.FULL if licence.full_day else Duty.HALF
                elif firm in market.makers:
                    self._touch(market, firm).duty = Duty.NONE

    def _touch(self, market: Watched, firm: str) -> Maker:
        self._changed[market.listing.symbol, firm] = None
        return market.makers.setdefault(firm, Maker())

    def _follow(self, market: Watched, event: e.Event, command: c.Command) -> None:
        if isinstance(event, e.Quoted):
            _requote(self._touch(market, event.firm), event, command)
        elif isinstance(event, e.PhaseChanged):
            market.phase = event.phase
            for firm in market.makers:
                self._touch(market, firm)
        elif isinstance(event, e.Accepted):
            terms = event.terms
            if terms.market_making and terms.price:
                leg = Leg(terms.side, terms.price, terms.quantity, terms.quantity)
                self._touch(market, event.firm).orders[event.order_id] = leg
        elif isinstance(event, e.Traded):
            for party in (event.buyer, event.seller):
                if found := self._leg(market, party.firm, party.order_id, ends=not party.remaining):
                    found.remaining = party.remaining
        elif isinstance(event, e.Amended):
            if found := self._leg(market, event.firm, event.order_id, ends=event.price is None):
                found.remaining += event.terms.quantity - found.size
                found.price, found.size = event.price or 0, event.terms.quantity
        elif isinstance(event, e.Cancelled | e.Expired):
            self._leg(market, event.firm, event.order_id, ends=True)

    def _leg(self, market: Watched, firm: str, order: int | None, *, ends: bool) -> Leg | None:
        """The order, if it is flagged. It is about to change, and is forgotten if it ends."""
        if order is None or firm not in market.makers or order not in market.makers[firm].orders:
            return None
        orders = self._touch(market, firm).orders
        return orders.pop(order) if ends else orders[order]


def _requote(maker: Maker, event: e.Quoted, command: c.Command) -> None:
    if isinstance(command, c.EnterQuote) and command.firm == event.firm:
        sizes = {Side.BUY: command.bid_quantity, Side.SELL: command.ask_quantity}
    else:
        sizes = {leg.side: leg.size for leg in maker.quote}
    sides = ((Side.BUY, event.bid, event.bid_quantity), (Side.SELL, event.ask, event.ask_quantity))
    maker.quote = [Leg(side, price, sizes.get(side, left), left) for side, price, left in sides if price]


def _is_quoting(maker: Maker, listing: Listing, size_percent: int) -> bool:
    """Regulation (EU) 2017/578 Art. 1(2), 2(1): two firm sides, of comparable size and within the largest spread."""
    if MODELS[listing.model].offer.quote_driven:
        # There an indicative quote is the rule.
        return len(maker.quote) == 2 and listing.allows_spread(*(leg.price for leg in maker.quote))

    def is_pair(legs: list[Leg]) -> bool:
        firm = [leg for leg in legs if leg.remaining >= (listing.min_quote_quantity or 1)]
        bid = max((leg for leg in firm if leg.side is Side.BUY), key=lambda leg: leg.price, default=None)
        ask = min((leg for leg in firm if leg.side is Side.SELL), key=lambda leg: leg.price, default=None)
        if bid is None or ask is None:
            return False
        comparable = 100 * abs(bid.size - ask.size) <= size_percent * max(bid.size, ask.size)
        return comparable and listing.allows_spread(bid.price, ask.price)

    return is_pair(maker.quote) or (bool(maker.orders) and is_pair([*maker.quote, *maker.orders.values()]))
