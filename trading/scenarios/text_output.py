"""A readable account of each step, with the book whenever it has changed."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from trading.engine import events as e
from trading.engine.prices import format_price
from trading.engine.refusals import Refusal
from trading.engine.views import Depth
from trading.engine.vocabulary import AuctionReason, CancelReason, TradeKind
from trading.scenarios.source import Number
from trading.scenarios.stage import moment
from trading.scenarios.step import Outcome, Step

_INDENT = " " * 6
_TRADES = {
    TradeKind.BOOK: "Trade",
    TradeKind.VBBO: "VBBO trade",
    TradeKind.SWEEP: "Sweep trade",
    TradeKind.TRADE_THROUGH: "Trade after a better price on the home market",
    TradeKind.AUCTION: "Auction trade",
    TradeKind.OPENING: "Opening trade",
    TradeKind.CLOSING: "Closing trade",
    TradeKind.POST_TRADING: "Trade at the closing price",
    TradeKind.BALANCING: "Trade in market balancing",
    TradeKind.MIDPOINT: "Midpoint trade",
    TradeKind.VOLUME_DISCOVERY: "Volume discovery trade",
    TradeKind.BEST_SERVICE: "Best Service trade",
    TradeKind.QUOTE: "Trade at the quote",
    TradeKind.REQUEST: "Trade on a request",
    TradeKind.SPOT: "Spot trade",
    TradeKind.ALLOCATION: "Allocation",
}
_AUCTIONS = {
    AuctionReason.OPENING: ", because the opening has not cleared the book",
    AuctionReason.VOLATILITY: ", because a price would leave a corridor",
    AuctionReason.STAFF: ", called by staff",
    AuctionReason.RESUMPTION: ", to resume trading",
    AuctionReason.LIQUIDITY: ", because no designated sponsor quotes",
    AuctionReason.MINI: ", for a mini auction",
    AuctionReason.BALANCING: ", for market balancing",
    AuctionReason.REGULAR: ", for the next regular auction",
}
_REASONS = {
    CancelReason.MEMBER: "at the firm's request",
    CancelReason.NOT_FILLED_AT_ONCE: "as far as it did not trade at once",
    CancelReason.SELF_MATCH: "to prevent a self-match",
    CancelReason.NOT_FILLED_ON_RETRY: "as far as it did not trade at the second attempt",
    CancelReason.UNMATCHED: "as far as no market order matched it",
    CancelReason.COUNTERPART_GONE: "because an order that it was matched with is gone",
    CancelReason.QUOTES_CLOSED: "because quotes close before the book is locked",
    CancelReason.STAFF: "by staff",
}


class Account:
    def __init__(self) -> None:
        self._last_book: dict[str, Depth] = {}

    def lines(self, step: Step, outcome: Outcome) -> list[str]:
        body = [f"Note: {step.note}"] if step.note else []
        body += [_SENTENCES[type(event)](event) for event in outcome.events]
        depth = outcome.depth
        if step.kind.prints_depth or depth != self._last_book.get(step.instrument, depth):
            body += _book(step.instrument, depth)
        self._last_book[step.instrument] = depth
        return [f"{step.line:>4}  {_title(step)}", *(_INDENT + line for line in body), ""]


def summary(steps: list[Step], failed: int) -> str:
    checked = sum(1 for step in steps if step.expect is not None)
    return f"Steps: {len(steps)}. With expectations: {checked}. Failed: {failed}."


def _title(step: Step) -> str:
    written = {key: _plain(value) for key, value in step.written.items()}
    others = [f"{_words(key)} {value}" for key, value in written.items() if f"{{{key}}}" not in step.kind.title]
    title = step.kind.title.format(instrument=step.instrument, **written)
    return f"{title} ({'; '.join(others)})" if others else title


def _plain(value: object) -> str:
    match value:
        case Number(text):
            return text
        case bool():
            return "yes" if value else "no"
        case [price, Number() as quantity]:
            return f"{_plain(quantity)} at {_plain(price)}"
        case list():
            return ", ".join(map(_plain, value)) or "none"
        case dict():
            return ", ".join(f"{key} {_plain(item)}" for key, item in value.items()) or "none"
        case _:
            return str(value)


def _words(name: str) -> str:
    return name.replace("_", " ")


def _book(symbol: str, depth: Depth) -> list[str]:
    heading = f"Book of {symbol}, {_words(depth.phase)}:"
    prices = [price for price, _, _ in depth.bids + depth.asks]
    if not prices:
        return [f"{heading} empty."]
    decimals = max(len(format_price(price).partition(".")[2]) for price in prices)
    bids = [(str(orders), str(quantity), format_price(price, decimals)) for price, quantity, orders in depth.bids]
    asks = [(format_price(price, decimals), str(quantity), str(orders)) for price, quantity, orders in depth.asks]
    rows: list[tuple[str, ...]] = [("Orders", "Quantity", "Bid", "|", "Ask", "Quantity", "Orders")]
    rows += [(*bid, "|", *ask) for bid, ask in zip_longest(bids, asks, fillvalue=("", "", ""))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [heading, *(f"  {'  '.join(map(str.rjust, row, widths))}".rstrip() for row in rows)]


def _order(event: e.OrderEvent) -> str:
    return f"Order {event.client_order_id} of {event.firm}"


def _refusal(refusal: Refusal) -> str:
    return f"with {refusal.code} ({refusal.rule}): {refusal.detail}"


def _cancelled(event: e.Cancelled) -> str:
    if event.refusal is not None:
        return f"{_order(event)} is cancelled {_refusal(event.refusal)}"
    return f"{_order(event)} is cancelled {_REASONS.get(event.reason, f'({_words(event.reason)})')}."


def _party(party: e.Party) -> str:
    return f"{party.firm} ({party.client_order_id})" if party.client_order_id else party.firm


def _trade(event: e.Traded) -> str:
    what = f"{event.quantity} at {format_price(event.price)}"
    return f"{_TRADES[event.kind]}: {_party(event.buyer)} buys {what} from {_party(event.seller)}."


def _slice(part: e.Slice) -> str:
    source = "assumed" if part.assumed else f"on {part.market}" if part.market else "here"
    return f"{part.quantity} at {format_price(part.price)} {source}"


def _priced(event: e.Priced) -> str:
    slices = ", ".join(map(_slice, event.slices))
    return f"The VBBO to {event.side} {event.quantity} is {format_price(event.vbbo)}, from {slices}."


def _quote(event: e.Quoted | e.SpotQuoted) -> str:
    sides = [
        f"{side} {quantity} at {format_price(price)}"
        for side, price, quantity in (("buy", event.bid, event.bid_quantity), ("sell", event.ask, event.ask_quantity))
        if price is not None
    ]
    what = "spot quote" if isinstance(event, e.SpotQuoted) else "quote"
    return f"The {what} of {event.firm} is {'now: ' + ', '.join(sides) if sides else 'gone'}."


def _at(price: int | None) -> str:
    return "without a limit" if price is None else f"at {format_price(price)}"


def _phase(event: e.PhaseChanged) -> str:
    why = "" if event.reason is None else _AUCTIONS.get(event.reason, "")
    until = "" if event.ends is None else f", until {moment(event.ends)}"
    return f"{event.instrument} enters the phase {_words(event.phase)}{why}{until}."


def _indicated(event: e.Indicated) -> str:
    return f"The auction would trade {f'{event.volume} {_at(event.price)}' if event.volume else 'nothing'}."


def _offsets(event: e.OffsetsAssigned) -> str:
    offsets = ", ".join(f"{each.side} {each.quantity} {_at(each.price)}" for each in event.offsets)
    return f"The offset orders of {event.firm} are now: {offsets or 'none'}."


def _request(event: e.RequestEvent) -> str:
    return f"Request {event.request_id} of {event.firm}"


def _answered(event: e.RequestAnswered) -> str:
    prices = f"{format_price(event.bid)} to {format_price(event.ask)}"
    return f"{_request(event)} is answered by {event.maker}: {prices} for {event.quantity}."


def _gap(event: e.QuoteGap) -> str:
    return (
        f"There has been no quote since {moment(event.since)}." if event.until is None else "The gap in quoting ends."
    )


def _fixed(event: e.PriceFixed) -> str:
    words = (*([format_price(event.price)] if event.price else []), *event.suffixes)
    return f"The price is {' '.join(words)}, with a turnover of {event.volume}."


def _watched(event: e.WatchEnded) -> str:
    return f"Order number {event.order_id} is {'executed' if event.executed else 'no longer executable'}."


_SENTENCES: dict[type[e.Event], Callable[[Any], str]] = {
    e.Accepted: lambda event: f"{_order(event)} is accepted.",
    e.Resent: lambda event: f"{_order(event)} is known already; nothing changes.",
    e.Amended: lambda event: f"{_order(event)} is amended.",
    e.Cancelled: _cancelled,
    e.Expired: lambda event: f"{_order(event)} expires.",
    e.Rejected: lambda event: f"Refused {_refusal(event.refusal)}",
    e.Traded: _trade,
    e.TradeReported: lambda event: f"A trade of {event.deal.quantity} {_at(event.deal.price)} is published.",
    e.TradeCancelled: lambda event: f"The trade of {event.deal.quantity} {_at(event.deal.price)} is cancelled.",
    e.Priced: _priced,
    e.Quoted: _quote,
    e.PhaseChanged: _phase,
    e.Triggered: lambda event: f"{_order(event)} is triggered {_at(event.price)}.",
    e.Repriced: lambda event: f"{_order(event)} ({_words(event.type)}) now stands {_at(event.price)}.",
    e.Trimmed: lambda event: f"{_order(event)} has found a match for only {event.quantity}.",
    e.AuctionExtended: lambda event: f"The auction is extended until {moment(event.ends)}.",
    e.Indicated: _indicated,
    e.OffsetsAssigned: _offsets,
    e.OffsetsReported: lambda event: f"{event.firm} buys {event.bought} and sells {event.sold} {_at(event.price)}.",
    e.VbboHaltChanged: lambda event: f"The VBBO is {'halted' if event.halted else 'no longer halted by staff'}.",
    e.LastPriceSet: lambda event: f"The last price now stands {_at(event.price)}.",
    e.Reduced: lambda event: f"{_order(event)} is reduced to {event.quantity} to prevent a self-match.",
    e.StopMoved: lambda event: f"{_order(event)} now has its stop {_at(event.price)}.",
    e.Valued: lambda event: f"The day closes {_at(event.price)}, without turnover.",
    e.SpotQuoted: _quote,
    e.BestServiceSet: lambda event: f"{event.firm} has {event.total_quantity} left for its Best Service.",
    e.QuoteRequested: lambda event: f"{_request(event)} for {event.quantity} goes to the market maker.",
    e.RequestAnswered: _answered,
    e.ConfirmationAsked: lambda event: f"{_request(event)} waits for a firm quote from {event.maker}.",
    e.RequestClosed: lambda event: f"{_request(event)} ends: {_words(event.outcome)}.",
    e.DutyMissed: lambda event: f"The {event.duty} that was due for number {event.subject} has not come.",
    e.QuoteGap: _gap,
    e.KnockedOut: lambda event: f"{event.instrument} is knocked out, and trades only {_at(event.price)}.",
    e.Shown: lambda event: f"The specialist is shown order number {event.order_id}: {event.side} {event.quantity}.",
    e.WatchEnded: _watched,
    e.PriceFixed: _fixed,
}
