"""The engine's vocabulary in words for people. Models pass these as callables, so a new word needs no migration."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from trading.engine import vocabulary as v
from trading.engine.offer import Offer

Choices = list[tuple[str, Any]]


def offered(choices: Choices, offer: Offer) -> Choices:
    """Of order types, validities, conditions or routes: those that are on offer."""
    words = {*offer.types, *offer.validities, *offer.conditions, *offer.routes}
    return [choice for choice in choices if choice[0] in words]


def sides() -> Choices:
    return [(v.Side.BUY, _("Buy")), (v.Side.SELL, _("Sell"))]


def order_types() -> Choices:
    return [
        (v.OrderType.LIMIT, _("Limit")),
        (v.OrderType.MARKET, pgettext_lazy("order type", "Market")),
        (v.OrderType.ICEBERG, _("Iceberg")),
        (v.OrderType.PEGGED, _("Pegged")),
        (v.OrderType.SAFE, _("SafeOrder")),
        (v.OrderType.AT_BEST, _("At best")),
        (v.OrderType.MARKET_TO_LIMIT, _("Market to limit")),
        (v.OrderType.HIDDEN, _("Hidden")),
        (v.OrderType.TRAILING_STOP, _("Trailing stop")),
        (v.OrderType.ONE_CANCELS_OTHER, _("One cancels other")),
        (v.OrderType.ON_EVENT, _("On event")),
        (v.OrderType.VOLUME_DISCOVERY, _("Volume discovery")),
    ]


def peg_targets() -> Choices:
    return [(v.PegTo.EBBO, _("Best price in Europe")), (v.PegTo.PBBO, _("Best price on the home market"))]


def peg_sides() -> Choices:
    return [(v.PegSide.BID, _("Bid")), (v.PegSide.ASK, _("Ask"))]


def stop_triggers() -> Choices:
    return [(v.StopTrigger.TRADE, _("A trade")), (v.StopTrigger.QUOTE, _("The best price in Europe"))]


def validities() -> Choices:
    return [
        (v.Validity.GFD, _("Good for day")),
        (v.Validity.GTD, _("Good till date")),
        (v.Validity.GTT, _("Good till time")),
        (v.Validity.GTC, _("Good till cancelled")),
        (v.Validity.ATO, _("At the open")),
        (v.Validity.ATC, _("At the close")),
        (v.Validity.GFS, _("Good for session")),
    ]


def conditions() -> Choices:
    return [
        (v.Condition.IOC, _("Immediate or cancel")),
        (v.Condition.FOK, _("Fill or kill")),
        (v.Condition.MOO, _("Match at the open")),
        (v.Condition.MOC, _("Match at the close")),
        (v.Condition.BOC, _("Book or cancel")),
        (v.Condition.TOP, _("Top of the book")),
        (v.Condition.TOP_PLUS, _("TOP+")),
    ]


def routes() -> Choices:
    return [
        (v.Route.BOOK, _("Order book")),
        (v.Route.VBBO, _("VBBO")),
        (v.Route.VBBO_NO_PROMISE, _("VBBO without the promise")),
        (v.Route.MIDPOINT, _("Midpoint")),
        (v.Route.BEST_SERVICE, _("Best Service")),
        (v.Route.SPOT, _("Spot")),
    ]


def restrictions() -> Choices:
    return [
        (v.Restriction.OPENING_ONLY, _("Opening auction only")),
        (v.Restriction.CLOSING_ONLY, _("Closing auction only")),
        (v.Restriction.AUCTIONS_ONLY, _("Auctions only")),
        (v.Restriction.MAIN_AUCTIONS_ONLY, _("Auctions of the main phase only")),
        (v.Restriction.MAIN_TRADING_ONLY, _("Main trading phase only")),
        (v.Restriction.ACCEPT_SURPLUS, _("Accept surplus")),
        (v.Restriction.UNTIL_AUCTION, _("Until an auction begins")),
    ]


def directions() -> Choices:
    return [(v.Direction.RISES, _("Rises to")), (v.Direction.FALLS, _("Falls to"))]


def request_outcomes() -> Choices:
    return [
        (v.RequestOutcome.TRADED, _("Traded")),
        (v.RequestOutcome.DECLINED, _("Declined")),
        (v.RequestOutcome.UNANSWERED, _("Not answered in time")),
        (v.RequestOutcome.NOT_TRADED, _("Ended without a trade")),
        (v.RequestOutcome.WITHDRAWN, _("The market maker withdrew from the trade")),
    ]


def allocation_methods() -> Choices:
    return [
        (v.AllocationMethod.PRO_RATA, _("Pro rata")),
        (v.AllocationMethod.LOTTERY, _("By lot")),
        (v.AllocationMethod.COMBINED, _("By lot, then pro rata")),
    ]


def price_kinds() -> Choices:
    return [("valuation", _("Valuation price")), ("price_fixed", _("Without turnover")), ("knock_out", _("Knock-out"))]


def suffixes() -> Choices:
    return [
        (v.Suffix.PAID, _("Paid: all orders were executed")),
        (v.Suffix.PAID_BID, _("Paid, and there was further demand at the price")),
        (v.Suffix.PAID_OFFER, _("Paid, and there was further supply at the price")),
        (v.Suffix.LITTLE_BID, _("Only a small part of the bids at the price was executed")),
        (v.Suffix.LITTLE_OFFER, _("Only a small part of the offers at the price was executed")),
        (v.Suffix.RATIONED_BID, _("Buy orders were rationed")),
        (v.Suffix.RATIONED_OFFER, _("Sell orders were rationed")),
        (v.Suffix.SMALL_AMOUNTS, _("Small amounts could not be traded")),
        (v.Suffix.BID, _("Only demand")),
        (v.Suffix.OFFER, _("Only supply")),
        (v.Suffix.INTERRUPTED, _("No price could be fixed")),
        (v.Suffix.UNLIMITED_BID, _("No price: only demand without a limit")),
        (v.Suffix.UNLIMITED_OFFER, _("No price: only supply without a limit")),
        (v.Suffix.ESTIMATE, _("Estimated")),
        (v.Suffix.ESTIMATED_BID, _("Estimated, with only demand")),
        (v.Suffix.ESTIMATED_OFFER, _("Estimated, with only supply")),
        (v.Suffix.EX_DIVIDEND, _("Ex dividend")),
        (v.Suffix.EX_DISTRIBUTION, _("Ex distribution")),
        (v.Suffix.EX_RIGHTS, _("Ex subscription right")),
        (v.Suffix.EX_BONUS_SHARES, _("Ex bonus shares")),
        (v.Suffix.EX_SPLIT, _("After a split")),
        (v.Suffix.EX_INTEREST, _("Ex interest")),
        (v.Suffix.EX_COMPENSATION, _("Ex compensation payment")),
        (v.Suffix.EX_BONUS, _("Ex bonus")),
        (v.Suffix.EX_SEVERAL, _("Ex several rights")),
        (v.Suffix.SUSPENDED, _("Suspended")),
        (v.Suffix.DRAWING, _("Suspended for a drawing")),
        (v.Suffix.CROSS, _("Buyer and seller were the same firm")),
        (v.Suffix.NOTICE, _("See the notice")),
        (v.Suffix.SUBSCRIBED, _("Subscribed in full")),
        (v.Suffix.SUBSCRIBED_BID, _("Subscribed, with further demand at the price")),
        (v.Suffix.SUBSCRIBED_OFFER, _("Subscribed, with part of the issue left")),
        (v.Suffix.SUBSCRIBED_RATIONED_BID, _("Subscribed, and buy orders were rationed")),
        (v.Suffix.SUBSCRIBED_RATIONED_OFFER, _("Subscribed, and limits on allotments left part of the issue")),
        (v.Suffix.UNSUBSCRIBED, _("Nothing was subscribed")),
    ]


def extras() -> dict[str, Any]:
    """The names of the terms that only some market models have."""
    return {
        "restriction": _("Restriction"),
        "second_price": _("Second limit"),
        "trail_amount": _("Distance"),
        "trail_percent": _("Distance in %"),
        "event_source": _("Watched market"),
        "event_direction": _("When its price"),
        "event_price": _("Event price"),
        "self_match_id": _("Self-match mark"),
        "request_id": _("On the request"),
        "skip_checks": _("Skip the pre-trade check"),
    }


def capacities() -> Choices:
    return [
        (v.Capacity.AGENCY, _("For a client")),
        (v.Capacity.PRINCIPAL, _("Own account")),
        (v.Capacity.MATCHED_PRINCIPAL, _("Matched principal")),
    ]


def order_statuses() -> Choices:
    return [
        (v.OrderStatus.OPEN, _("Open")),
        (v.OrderStatus.FILLED, _("Filled")),
        (v.OrderStatus.CANCELLED, _("Cancelled")),
        (v.OrderStatus.EXPIRED, _("Expired")),
        (v.OrderStatus.REJECTED, _("Rejected")),
    ]


def cancel_reasons() -> Choices:
    return [
        (v.CancelReason.MEMBER, _("Cancelled by the firm")),
        (v.CancelReason.NOT_FILLED_AT_ONCE, _("The rest could not trade at once")),
        (v.CancelReason.SELF_MATCH, _("It would have traded with the firm's own order")),
        (v.CancelReason.NOT_ADMITTED, _("The firm is no longer admitted")),
        (v.CancelReason.NOT_TRADABLE, _("The instrument is no longer traded")),
        (v.CancelReason.REFUSED_ON_TRIGGER, _("It was refused when its stop was triggered")),
        (v.CancelReason.NOT_FILLED_ON_RETRY, _("The rest could not trade at the second attempt")),
        (v.CancelReason.UNMATCHED, _("No market order matched it")),
        (v.CancelReason.COUNTERPART_GONE, _("The order that it was matched with is gone")),
        (v.CancelReason.QUOTES_CLOSED, _("Quotes close before the opening and the closing")),
        (v.CancelReason.SUSPENSION, _("Trading was suspended")),
        (v.CancelReason.CORPORATE_ACTION, _("A corporate action took effect")),
        (v.CancelReason.STAFF, _("Deleted by the exchange")),
        (v.CancelReason.KILL_SWITCH, _("A kill switch was used")),
        (v.CancelReason.RESTRICTED, _("The firm's admission no longer allows it")),
        (v.CancelReason.NOT_PASSIVE, _("It could not rest as its condition asks")),
        (v.CancelReason.AUCTION_CALLED, _("An auction began")),
        (v.CancelReason.NO_AUCTION_PRICE, _("The auction gave no price for its limit")),
        (v.CancelReason.NOT_CONFIRMED, _("No firm quote executed it")),
        (v.CancelReason.NOT_ALLOCATED, _("The allocation is over")),
    ]


def trade_kinds() -> Choices:
    return [
        (v.TradeKind.BOOK, _("Order book")),
        (v.TradeKind.VBBO, _("VBBO")),
        (v.TradeKind.SWEEP, _("Sweep")),
        (v.TradeKind.TRADE_THROUGH, _("Trade-through")),
        (v.TradeKind.AUCTION, _("Auction")),
        (v.TradeKind.OPENING, _("Opening")),
        (v.TradeKind.CLOSING, _("Closing")),
        (v.TradeKind.POST_TRADING, _("Post-trading")),
        (v.TradeKind.NEGOTIATED, _("Negotiated")),
        (v.TradeKind.BALANCING, _("Market balancing")),
        (v.TradeKind.MIDPOINT, _("Midpoint")),
        (v.TradeKind.VOLUME_DISCOVERY, _("Volume discovery")),
        (v.TradeKind.BEST_SERVICE, _("Best Service")),
        (v.TradeKind.QUOTE, _("At the quote")),
        (v.TradeKind.REQUEST, _("On request")),
        (v.TradeKind.SPOT, _("Spot")),
        (v.TradeKind.ALLOCATION, _("Allocation")),
    ]


def print_flags() -> Choices:
    return [
        (v.Flag.LIQUID, _("Negotiated, in a liquid instrument")),
        (v.Flag.ILLIQUID, _("Negotiated, in an illiquid instrument")),
        (v.Flag.OFF_MARKET, _("Negotiated, on terms other than the current price")),
        (v.Flag.LARGE, _("Large in scale")),
        (v.Flag.BENCHMARK, _("Priced from a benchmark")),
        (v.Flag.PORTFOLIO, _("Part of a portfolio trade")),
        (v.Flag.CONTINGENT, _("Contingent on another trade")),
        (v.Flag.REFERENCE_PRICE, _("At the midpoint of the order book")),
        (v.Flag.ALGORITHM, _("An algorithm took part")),
        (v.Flag.CANCELLATION, _("Cancels an earlier trade")),
        (v.Flag.AMENDMENT, _("Replaces a cancelled trade")),
    ]


def allocation_bases() -> Choices:
    return [
        (v.AllocationBasis.DIRECTED, _("The order was directed to this provider (Equiduct § 28(4)).")),
        (v.AllocationBasis.PRIORITY, _("It was next in your firm's priority and able to trade (Equiduct § 26).")),
        (v.AllocationBasis.OWN_FIRM, _("Your firm is a provider itself, and so comes before others (Equiduct § 26).")),
        (
            v.AllocationBasis.OLDEST_NOTIFICATION,
            _("Its VBBO notification was the oldest of those left (Equiduct § 26)."),
        ),
        (
            v.AllocationBasis.POOL,
            _("Your firm had no active notification, and it offered most in the pool (Equiduct § 28(2))."),
        ),
    ]


def phases() -> Choices:
    return [
        (v.Phase.PRE_TRADING, _("Pre-trading")),
        (v.Phase.OPENING, _("Opening")),
        (v.Phase.AUCTION, _("Auction")),
        (v.Phase.CONTINUOUS, _("Continuous trading")),
        (v.Phase.CLOSING, _("Closing")),
        (v.Phase.POST_TRADING, _("Post-trading")),
        (v.Phase.CLOSED, _("Closed")),
        (v.Phase.SUSPENDED, _("Suspended")),
        (v.Phase.INTERRUPTED, _("Interrupted")),
    ]


def auction_reasons() -> Choices:
    return [
        (v.AuctionReason.SCHEDULED, _("Scheduled auction")),
        (v.AuctionReason.OPENING, _("Opening auction")),
        (v.AuctionReason.VOLATILITY, _("Volatility interruption")),
        (v.AuctionReason.STAFF, _("Auction called by the exchange")),
        (v.AuctionReason.RESUMPTION, _("Auction to resume trading")),
        (v.AuctionReason.LIQUIDITY, _("Liquidity interruption")),
        (v.AuctionReason.MINI, _("Mini auction")),
        (v.AuctionReason.BALANCING, _("Market balancing")),
        (v.AuctionReason.REGULAR, _("Regular auction")),
    ]
