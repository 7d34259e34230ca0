"""Looks for the three patterns in the records of each command (Exchange Rules § 43)."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from trading.engine import commands as c
from trading.engine.events import Event, TradeReported
from trading.engine.listing import Listing
from trading.engine.prices import SCALE, SECOND, from_decimal
from trading.engine.reference import References, reference_book
from trading.engine.vocabulary import OPPOSITE, Flag, PegTo, Side, TradeKind
from trading.surveillance.models import Alert, Position, Thresholds
from trading.surveillance.records.entries import Entry, Fill, Standing
from trading.surveillance.records.shadow import Execution, Notes, Shadow

# Of each firm on each side of an instrument.
MAX_EXECUTIONS = 100
# How long a reference market's trade stands in for its book, where the instrument sets no age.
_TRADE_SECONDS = 60
# These trade at the home market's auction price, or at the closing price, wherever the other books are.
_AT_A_GIVEN_PRICE = (TradeKind.OPENING, TradeKind.CLOSING, TradeKind.POST_TRADING)


class Found(NamedTuple):
    kind: Alert.Kind
    firm: str
    instrument: str
    time: int
    records: list[int]
    figures: dict[str, Any]


class Watch:
    def __init__(self, position: Position) -> None:
        self._position = position
        self._thresholds = {(row.segment_id, row.instrument_id): row for row in Thresholds.objects.all()}
        self._thresholds.setdefault((None, None), Thresholds())
        self.found: list[Found] = []

    def note(self, shadow: Shadow, command: c.ReferenceCommand | c.CorporateAction, time: int) -> None:
        notes = shadow.notes
        if isinstance(command, c.CorporateAction):
            notes.references, notes.reference_trade = {}, None
        elif notes.listing is None or not notes.listing.refers_to(command.market):
            return
        elif isinstance(command, c.SetReferenceBook):
            book = reference_book(command, time)
            notes.references[book.market] = replace(book, bids=book.bids[:1], asks=book.asks[:1])
        else:
            notes.reference_trade = command.market, command.price, time

    def look_at(self, shadow: Shadow, entries: Sequence[Entry], replaced: Mapping[int, Entry]) -> None:
        notes, listing = shadow.notes, shadow.notes.listing
        if listing is None or listing.test or not entries:
            return
        limits = self._limits(listing)
        bought: Entry | None = None
        for entry in entries:
            if entry.fill is None:
                if entry.number in replaced:
                    self._large_cancellation(notes, limits, replaced[entry.number], entry)
                continue
            _remember(notes, limits, entry, entry.fill)
            # The buyer's record of a trade comes first.
            if entry.order.terms.side is Side.BUY:
                bought = entry
            elif bought is not None:
                self._self_trade(listing, limits, bought, entry, entry.fill)
                self._off_market(notes, listing, limits, (bought, entry), entry.fill)

    def look_at_reports(self, shadow: Shadow, events: Sequence[Event], time: int) -> None:
        """Of the negotiated trades, only the large ones have had neither a price check nor the exchange's consent."""
        notes, listing = shadow.notes, shadow.notes.listing
        if listing is None or listing.test:
            return
        for event in events:
            if isinstance(event, TradeReported) and Flag.LARGE in (deal := event.deal).flags:
                limits = self._limits(listing)
                if figures := self._distance(notes, listing, limits, deal.price, deal.quantity, time):
                    figures |= {"buyer": deal.buyer, "seller": deal.seller}
                    figures |= {"trade": event.trade_id, "traded_at": deal.traded_at}
                    self.found.append(Found(Alert.Kind.OFF_MARKET, deal.seller, listing.symbol, time, [], figures))

    def _limits(self, listing: Listing) -> Thresholds:
        scopes = ((None, listing.symbol), (listing.segment, None), (None, None))
        return next(self._thresholds[scope] for scope in scopes if scope in self._thresholds)

    def _self_trade(self, listing: Listing, limits: Thresholds, bought: Entry, sold: Entry, fill: Fill) -> None:
        if bought.order.firm != sold.order.firm or limits.self_trades == Thresholds.SelfTrades.OFF:
            return
        owners = _owners(bought.order, sold.order)
        wanted = owners != "different" or limits.self_trades == Thresholds.SelfTrades.ALL
        if wanted and listing.value(fill.quantity, fill.price) >= from_decimal(limits.self_trade_value):
            figures = {"price": fill.price, "quantity": fill.quantity, "owners": owners}
            self._find(Alert.Kind.SELF_TRADE, sold, [bought.number, sold.number], figures)

    def _large_cancellation(self, notes: Notes, limits: Thresholds, before: Entry, after: Entry) -> None:
        """An amendment counts with the displayed quantity that it cancels."""
        order, side = before.order, before.order.terms.side
        if limits.large_order_value is None or order.provides_liquidity or order.price is None:
            return
        quantity = min(order.displayed - after.order.displayed, order.remaining - after.order.remaining)
        if notes.listing is None or notes.listing.value(quantity, order.price) < from_decimal(limits.large_order_value):
            return
        since, entered = after.time - limits.large_order_seconds * SECOND, order.entered_as
        executions = notes.executions.get(OPPOSITE[side], {}).get(order.firm, [])
        trades = [each for each in executions if each.time >= since and each.record > entered]
        traded = sum(each.quantity for each in trades)
        if traded and quantity * SCALE >= traded * from_decimal(limits.large_order_multiple):
            figures = {"side": side, "price": order.price, "quantity": quantity, "traded": traded}
            figures |= {"delay": after.time - trades[-1].time, "least_value": from_decimal(limits.large_order_value)}
            records = sorted({entered, before.number, *(each.record for each in trades), after.number})
            self._find(Alert.Kind.LARGE_CANCELLATION, after, records, figures)

    def _off_market(
        self, notes: Notes, listing: Listing, limits: Thresholds, sides: tuple[Entry, Entry], fill: Fill
    ) -> None:
        bought, sold = sides
        if fill.kind in _AT_A_GIVEN_PRICE:
            return
        if figures := self._distance(notes, listing, limits, fill.price, fill.quantity, sold.time):
            figures |= {"buyer": bought.order.firm, "seller": sold.order.firm}
            # In an auction, the side that went beyond the reference markets stands for the incoming one.
            selling = fill.price < figures["nearest"] if fill.aggressive is None else fill.aggressive
            self._find(Alert.Kind.OFF_MARKET, sold if selling else bought, [bought.number, sold.number], figures)

    def _distance(
        self, notes: Notes, listing: Listing, limits: Thresholds, price: int, quantity: int, time: int
    ) -> dict[str, Any] | None:
        """The figures of a trade that is far from the reference markets."""
        if limits.off_market_percent is None or listing.value(quantity, price) < from_decimal(limits.off_market_value):
            return None
        prices, markets = self._reference(notes, listing, time)
        if not prices:
            return None
        percent = from_decimal(limits.off_market_percent)
        nearest = min(max(price, min(prices.values())), max(prices.values()))
        if abs(price - nearest) * 100 * SCALE < percent * nearest:
            return None
        return dict(prices, price=price, quantity=quantity, percent=percent, nearest=nearest, markets=markets)

    def _reference(self, notes: Notes, listing: Listing, time: int) -> tuple[dict[str, int], list[str]]:
        """The best "bid" and "ask" of the usable books, or else the "last" price, with the markets behind them."""
        references, blind_until = References(listing, self._position.rates), self._position.blind_until
        for book in notes.references.values():
            if book.received > blind_until:
                references.store(book)
        best = {"bid": references.best(PegTo.EBBO, Side.BUY, time), "ask": references.best(PegTo.EBBO, Side.SELL, time)}
        if prices := {name: price for name, price in best.items() if price}:
            return prices, [book.market for book in references.usable(time)]
        market, price, traded = notes.reference_trade or ("", 0, 0)
        fresh = traded > blind_until and time - traded <= (listing.reference_max_age_seconds or _TRADE_SECONDS) * SECOND
        last = references.converted(market, price) if fresh and references.counts(market, time) else None
        return ({"last": last}, [market]) if last else ({}, [])

    def _find(self, kind: Alert.Kind, entry: Entry, records: list[int], figures: dict[str, Any]) -> None:
        self.found.append(Found(kind, entry.order.firm, entry.security.symbol, entry.time, records, figures))


def _remember(notes: Notes, limits: Thresholds, entry: Entry, fill: Fill) -> None:
    executions = notes.executions.setdefault(entry.order.terms.side, {}).setdefault(entry.order.firm, [])
    executions.append(Execution(entry.number, entry.time, fill.quantity))
    while len(executions) > MAX_EXECUTIONS or executions[0].time < entry.time - limits.large_order_seconds * SECOND:
        del executions[0]


def _owners(buy: Standing, sell: Standing) -> str:
    """For two sides of one firm: "firm", "client" for one and the same, "different", or "unknown"."""
    if buy.is_own_account or sell.is_own_account:
        return "firm" if buy.is_own_account and sell.is_own_account else "different"
    names = [(each.terms.client_code, each.sender.dea_client or None, each.terms.client_firm) for each in (buy, sell)]
    alike = [one == other for one, other in zip(*names, strict=True) if one is not None and other is not None]
    return "unknown" if not alike else "client" if all(alike) else "different"
