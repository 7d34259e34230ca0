"""The closed sets of words that orders, trades and markets are described in. Their values are public names."""

from enum import StrEnum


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


# Every order is tested against such groups, because Python 3.11 is slow to find the member of an enum by name.
PEGS = (OrderType.PEGGED, OrderType.SAFE)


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


IMMEDIATE = (Condition.IOC, Condition.FOK)
MATCH_ONLY = (Condition.MOO, Condition.MOC)


class Route(StrEnum):
    BOOK = "book"
    VBBO = "vbbo"
    VBBO_NO_PROMISE = "vbbo_no_promise"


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
