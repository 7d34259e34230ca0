"""What the management sets for an instrument under one of the market models besides Equiduct."""

from enum import StrEnum

from msgspec import Struct


class SecurityClass(StrEnum):
    SHARE = "share"
    ETF = "etf"
    FUND = "fund"
    BOND = "bond"
    DERIVATIVE = "derivative"
    RIGHT = "right"


class Options(Struct, frozen=True, omit_defaults=True):
    """What is None is off. A model ignores the options that its offer does not name."""

    # Left out, the instrument is a share, and no rule that depends on the class refuses an order.
    security_class: SecurityClass | None = None
    # Prices are percent of the nominal amount, which is the quantity.
    percent_quoted: bool = False

    anyone_may_quote: bool = False
    min_order_quantity: int | None = None
    min_hidden_value: int | None = None
    min_peak_percent: int | None = None
    min_discovery_quantity: int | None = None
    # With None, a top-of-the-book or TOP+ order must be alone at the top.
    top_value: int | None = None
    top_plus_value: int | None = None
    balancing_seconds: int | None = None
    # The first part of market balancing, in which only sponsors act, each up to this many minimum quotes.
    sponsor_seconds: int = 0
    sponsor_multiple: int = 1
    liquidity_interruption_seconds: int | None = None
    mini_auction_seconds: int | None = None
    valuation_price: bool = False
    midpoint_matching: bool = True
    min_midpoint_value: int | None = None
    best_service_max_quantity: int | None = None

    answer_seconds: int = 30
    acceptance_seconds: int = 10
    confirmation_seconds: int = 10
    withdrawal_seconds: int = 30
    # How far the quote's midpoint must have moved for a withdrawal. With None, the market maker judges.
    withdrawal_move_percent: int | None = None
    max_daily_requests: int | None = None
    # The value up to which a request must be answered, or that a specialist's firm quote must have.
    guaranteed_value: int | None = None

    spot_trading: bool = True
    regular_auction_seconds: int | None = None
    min_published_quantity: int | None = None

    # An order is refused if it exceeds the value while the quote exceeds each of the spreads that is set.
    check_value: int | None = None
    check_spread: int | None = None
    check_spread_percent: int | None = None
    quote_gap_seconds: int = 900

    watch_seconds: int = 120
    automatic_fixing: bool = False
    max_spread: int | None = None
    spread_like_reference: bool = False
    # By how much a price may be worse than the reference market: in percent, or as an amount below a price of 5.
    reference_markup_percent: int = 0
    reference_markup: int = 0
    small_quantity: int | None = None

    # The market maker has chosen to be each side's counterparty in the opening auction and the inside match.
    market_maker_steps_in: bool = False
