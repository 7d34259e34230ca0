"""Why a command was refused. A refusal is a result; only a bug raises."""

from enum import StrEnum

from msgspec import Struct


class Code(StrEnum):
    UNKNOWN_INSTRUMENT = "unknown_instrument"
    INSTRUMENT_NOT_TRADABLE = "instrument_not_tradable"
    NOT_ADMITTED = "not_admitted"
    DUPLICATE_CLIENT_ORDER_ID = "duplicate_client_order_id"
    PRICE_NOT_ON_TICK = "price_not_on_tick"
    QUANTITY_NOT_ROUND_LOT = "quantity_not_round_lot"
    VALIDITY_NOT_ALLOWED = "validity_not_allowed"
    UNKNOWN_ORDER = "unknown_order"
    AMENDMENT_NOT_ALLOWED = "amendment_not_allowed"
    QUANTITY_BELOW_FILLED = "quantity_below_filled"
    NOT_MARKET_MAKER = "not_market_maker"
    QUOTE_CROSSED = "quote_crossed"
    QUOTE_TOO_SMALL = "quote_too_small"
    SPREAD_TOO_WIDE = "spread_too_wide"
    UNKNOWN_REFERENCE_MARKET = "unknown_reference_market"
    FAIR_USAGE = "fair_usage"
    VBBO_HALTED = "vbbo_halted"
    NO_PROVIDER = "no_provider"
    LIMIT_NOT_REACHED = "limit_not_reached"
    NOT_FILLABLE = "not_fillable"
    VBBO_CROSSED = "vbbo_crossed"
    BETTER_ORDER_IN_BOOK = "better_order_in_book"
    TERMS_NOT_ALLOWED = "terms_not_allowed"
    PEAK_TOO_SMALL = "peak_too_small"
    ICEBERG_TOO_SMALL = "iceberg_too_small"
    NO_REFERENCE_PRICE = "no_reference_price"
    NOT_EXECUTABLE = "not_executable"
    PRICE_OUTSIDE_COLLAR = "price_outside_collar"
    VALUE_TOO_LARGE = "value_too_large"
    QUANTITY_TOO_LARGE = "quantity_too_large"
    TOO_MANY_ORDERS = "too_many_orders"
    BOOK_LOCKED = "book_locked"
    MARKET_CLOSED = "market_closed"
    CUT_OFF_PASSED = "cut_off_passed"
    REPORT_NOT_ALLOWED = "report_not_allowed"
    WRONG_PHASE = "wrong_phase"
    KILL_SWITCH = "kill_switch"
    ACCESS_CUT = "access_cut"
    DEA_NOT_ALLOWED = "dea_not_allowed"
    ALGORITHM_NOT_APPROVED = "algorithm_not_approved"
    ORDER_RESTRICTED = "order_restricted"
    HOLDING_TIME = "holding_time"
    VBBO_EXCLUDED = "vbbo_excluded"
    UNKNOWN_REQUEST = "unknown_request"
    REQUEST_NOT_ALLOWED = "request_not_allowed"
    PRICE_NOT_ALLOWED = "price_not_allowed"
    PRE_TRADE_CHECK = "pre_trade_check"


class Refusal(Struct, frozen=True):
    code: Code
    rule: str
    detail: str


def unknown_instrument(symbol: str) -> Refusal:
    return Refusal(Code.UNKNOWN_INSTRUMENT, "Equiduct § 1(1)", f"{symbol} is not listed on this exchange.")
