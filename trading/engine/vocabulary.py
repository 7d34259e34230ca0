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


class Validity(StrEnum):
    GFD = "gfd"
    GTD = "gtd"
    GTT = "gtt"
    GTC = "gtc"


class Condition(StrEnum):
    IOC = "ioc"
    FOK = "fok"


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


class TradeKind(StrEnum):
    BOOK = "book"
    VBBO = "vbbo"
    SWEEP = "sweep"


class Phase(StrEnum):
    CONTINUOUS = "continuous"
    CLOSED = "closed"


class ReferenceStatus(StrEnum):
    CONTINUOUS = "continuous"
    AUCTION = "auction"
    HALTED = "halted"
    CLOSED = "closed"


class ReferenceAuction(StrEnum):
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
