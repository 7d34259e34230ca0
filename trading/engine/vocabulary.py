"""The closed sets of words that orders, trades and markets are described in. Their values are public names."""

from enum import StrEnum
from typing import NamedTuple


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


OPPOSITE = {Side.BUY: Side.SELL, Side.SELL: Side.BUY}
# Multiplied by a price, this gives a number that is larger the more the side is willing to give.
SIGN = {Side.BUY: 1, Side.SELL: -1}


class OrderType(StrEnum):
    LIMIT = "limit"
    MARKET = "market"
    ICEBERG = "iceberg"
    PEGGED = "pegged"
    SAFE = "safe"
    AT_BEST = "at_best"
    MARKET_TO_LIMIT = "market_to_limit"
    HIDDEN = "hidden"
    TRAILING_STOP = "trailing_stop"
    ONE_CANCELS_OTHER = "one_cancels_other"
    ON_EVENT = "on_event"
    VOLUME_DISCOVERY = "volume_discovery"


class TypeFields(NamedTuple):
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


# The terms that depend on an order's type. Besides, `stop_price` makes a stop of a market or limit order.
TYPE_FIELDS = {
    OrderType.LIMIT: TypeFields(("price",)),
    OrderType.MARKET: TypeFields(),
    OrderType.ICEBERG: TypeFields(("price", "peak_quantity")),
    OrderType.PEGGED: TypeFields(optional=("peg_to", "peg_side", "peg_offset")),
    OrderType.SAFE: TypeFields(),
    OrderType.AT_BEST: TypeFields(),
    OrderType.MARKET_TO_LIMIT: TypeFields(),
    OrderType.HIDDEN: TypeFields(("price",)),
    # It needs one of the two distances.
    OrderType.TRAILING_STOP: TypeFields(optional=("trail_amount", "trail_percent", "price", "stop_price")),
    OrderType.ONE_CANCELS_OTHER: TypeFields(("price", "stop_price"), ("second_price",)),
    OrderType.ON_EVENT: TypeFields(("event_source", "event_direction", "event_price"), ("price",)),
    OrderType.VOLUME_DISCOVERY: TypeFields(("price", "peak_quantity", "second_price")),
}

# Every order is tested against such groups, because Python 3.11 is slow to find the member of an enum by name.
PEGS = (OrderType.PEGGED, OrderType.SAFE)
PLAIN_TYPES = (OrderType.LIMIT, OrderType.MARKET)
# Each of these waits for a price, and then works as a market or limit order.
CONTINGENT = (OrderType.TRAILING_STOP, OrderType.ONE_CANCELS_OTHER, OrderType.ON_EVENT)


class PegTo(StrEnum):
    EBBO = "ebbo"
    PBBO = "pbbo"


class PegSide(StrEnum):
    BID = "bid"
    ASK = "ask"


class StopTrigger(StrEnum):
    TRADE = "trade"
    QUOTE = "quote"


class Validity(StrEnum):
    GFD = "gfd"
    GTD = "gtd"
    GTT = "gtt"
    GTC = "gtc"
    ATO = "ato"
    ATC = "atc"
    GFS = "gfs"


class Condition(StrEnum):
    IOC = "ioc"
    FOK = "fok"
    MOO = "moo"
    MOC = "moc"
    BOC = "boc"
    TOP = "top"
    TOP_PLUS = "top_plus"


IMMEDIATE = (Condition.IOC, Condition.FOK)
MATCH_ONLY = (Condition.MOO, Condition.MOC)
PASSIVE = (Condition.BOC, Condition.TOP, Condition.TOP_PLUS)


class Restriction(StrEnum):
    """The part of the day that an order is confined to."""

    OPENING_ONLY = "opening_only"
    CLOSING_ONLY = "closing_only"
    AUCTIONS_ONLY = "auctions_only"
    MAIN_AUCTIONS_ONLY = "main_auctions_only"
    MAIN_TRADING_ONLY = "main_trading_only"
    ACCEPT_SURPLUS = "accept_surplus"
    UNTIL_AUCTION = "until_auction"


class Direction(StrEnum):
    RISES = "rises"
    FALLS = "falls"


class Route(StrEnum):
    BOOK = "book"
    VBBO = "vbbo"
    VBBO_NO_PROMISE = "vbbo_no_promise"
    MIDPOINT = "midpoint"
    BEST_SERVICE = "best_service"
    SPOT = "spot"


VBBO_ROUTES = (Route.VBBO, Route.VBBO_NO_PROMISE)


class Capacity(StrEnum):
    AGENCY = "agency"
    PRINCIPAL = "principal"
    MATCHED_PRINCIPAL = "matched_principal"


class OrderStatus(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REJECTED = "rejected"


class CancelReason(StrEnum):
    MEMBER = "member"
    NOT_FILLED_AT_ONCE = "not_filled_at_once"
    SELF_MATCH = "self_match"
    NOT_ADMITTED = "not_admitted"
    NOT_TRADABLE = "not_tradable"
    REFUSED_ON_TRIGGER = "refused_on_trigger"
    NOT_FILLED_ON_RETRY = "not_filled_on_retry"
    UNMATCHED = "unmatched"
    COUNTERPART_GONE = "counterpart_gone"
    QUOTES_CLOSED = "quotes_closed"
    SUSPENSION = "suspension"
    CORPORATE_ACTION = "corporate_action"
    STAFF = "staff"
    KILL_SWITCH = "kill_switch"
    RESTRICTED = "restricted"
    NOT_PASSIVE = "not_passive"
    AUCTION_CALLED = "auction_called"
    NO_AUCTION_PRICE = "no_auction_price"
    NOT_CONFIRMED = "not_confirmed"
    NOT_ALLOCATED = "not_allocated"


class TradeKind(StrEnum):
    BOOK = "book"
    VBBO = "vbbo"
    SWEEP = "sweep"
    # A provider fills a resting VBBO order at its limit, because the home market traded at a better price.
    TRADE_THROUGH = "trade_through"
    AUCTION = "auction"
    OPENING = "opening"
    CLOSING = "closing"
    POST_TRADING = "post_trading"
    # Agreed outside the book, and reported.
    NEGOTIATED = "negotiated"
    BALANCING = "balancing"
    MIDPOINT = "midpoint"
    VOLUME_DISCOVERY = "volume_discovery"
    BEST_SERVICE = "best_service"
    # Against the market maker's standing quote, or against its answer to a request.
    QUOTE = "quote"
    REQUEST = "request"
    SPOT = "spot"
    ALLOCATION = "allocation"


# In these, each party learns who the other is.
NAMED_TRADES = (TradeKind.VBBO, TradeKind.NEGOTIATED)


class Flag(StrEnum):
    """Regulation (EU) 2017/587, Annex I, table 4."""

    LIQUID = "NLIQ"
    ILLIQUID = "OILQ"
    OFF_MARKET = "PRIC"
    LARGE = "LRGS"
    BENCHMARK = "BENC"
    PORTFOLIO = "PORT"
    CONTINGENT = "CONT"
    REFERENCE_PRICE = "RFPT"
    ALGORITHM = "ALGO"
    CANCELLATION = "CANC"
    AMENDMENT = "AMND"


class Phase(StrEnum):
    PRE_TRADING = "pre_trading"
    OPENING = "opening"
    AUCTION = "auction"
    CONTINUOUS = "continuous"
    CLOSING = "closing"
    POST_TRADING = "post_trading"
    CLOSED = "closed"
    SUSPENDED = "suspended"
    INTERRUPTED = "interrupted"


# Staff impose these on top of the day's own phases, which go on underneath.
HALTS = (Phase.SUSPENDED, Phase.INTERRUPTED)
OVERNIGHT = (Phase.CLOSED, Phase.PRE_TRADING)
# Continuous trading, with the auctions that begin or interrupt it.
MAIN_TRADING = (Phase.CONTINUOUS, Phase.AUCTION)


class AuctionReason(StrEnum):
    SCHEDULED = "scheduled"
    OPENING = "opening"
    VOLATILITY = "volatility"
    STAFF = "staff"
    RESUMPTION = "resumption"
    LIQUIDITY = "liquidity"
    MINI = "mini"
    BALANCING = "balancing"
    REGULAR = "regular"


class ReferenceStatus(StrEnum):
    CONTINUOUS = "continuous"
    AUCTION = "auction"
    HALTED = "halted"
    CLOSED = "closed"


class ReferenceAuction(StrEnum):
    """An auction of the home market, and the session here that trades at its price."""

    OPENING = "opening"
    CLOSING = "closing"


class OnVbboHalt(StrEnum):
    REJECT = "reject"
    BOOK = "book"


class AllocationBasis(StrEnum):
    """Why a provider got its share of a VBBO order."""

    DIRECTED = "directed"
    PRIORITY = "priority"
    OWN_FIRM = "own_firm"
    OLDEST_NOTIFICATION = "oldest_notification"
    POOL = "pool"


class PassedOver(StrEnum):
    """Why a provider with a notification gets no share of a VBBO order."""

    NO_QUOTE = "no_quote"
    NOT_PROVIDER = "not_provider"
    EXCLUDED = "excluded"
    BELOW_MINIMUM = "below_minimum"
    NOTHING_LEFT = "nothing_left"


class RequestOutcome(StrEnum):
    TRADED = "traded"
    DECLINED = "declined"
    UNANSWERED = "unanswered"
    # The answer was not accepted in time, did not meet the order, or was not confirmed.
    NOT_TRADED = "not_traded"
    WITHDRAWN = "withdrawn"


class Duty(StrEnum):
    ANSWER = "answer"
    EXECUTION = "execution"


class AllocationMethod(StrEnum):
    PRO_RATA = "pro_rata"
    LOTTERY = "lottery"
    COMBINED = "combined"


class Suffix(StrEnum):
    """What a specialist adds to a price (Düsseldorf § 33)."""

    PAID = "bz"
    PAID_BID = "bG"
    PAID_OFFER = "bB"
    LITTLE_BID = "ebG"
    LITTLE_OFFER = "ebB"
    RATIONED_BID = "ratG"
    RATIONED_OFFER = "ratB"
    SMALL_AMOUNTS = "*"
    BID = "G"
    OFFER = "B"
    INTERRUPTED = "-"
    UNLIMITED_BID = "-G"
    UNLIMITED_OFFER = "-B"
    ESTIMATE = "-T"
    ESTIMATED_BID = "-GT"
    ESTIMATED_OFFER = "-BT"
    EX_DIVIDEND = "ex D"
    EX_DISTRIBUTION = "ex A"
    EX_RIGHTS = "ex BR"
    EX_BONUS_SHARES = "ex BA"
    EX_SPLIT = "ex SP"
    EX_INTEREST = "ex ZS"
    EX_COMPENSATION = "ex AZ"
    EX_BONUS = "ex BO"
    EX_SEVERAL = "ex abc"
    SUSPENDED = "ausg"
    DRAWING = "-Z"
    CROSS = "C"
    NOTICE = "H"
    SUBSCRIBED = "P"
    SUBSCRIBED_BID = "bGP"
    SUBSCRIBED_OFFER = "bBP"
    SUBSCRIBED_RATIONED_BID = "ratGP"
    SUBSCRIBED_RATIONED_OFFER = "ratBP"
    UNSUBSCRIBED = "BP"


EX_SUFFIXES = tuple(suffix for suffix in Suffix if suffix.startswith("ex "))
