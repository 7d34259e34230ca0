"""The settings and the order's fields that only some market models have."""

from typing import Any

from trading.engine.options import SecurityClass
from trading.engine.terms import EXTRA_TYPES, Amount
from trading.scenarios import values as v

_FLAGS = """
    percent_quoted anyone_may_quote valuation_price midpoint_matching spot_trading automatic_fixing
    spread_like_reference market_maker_steps_in
"""
_QUANTITIES = """
    min_order_quantity min_discovery_quantity sponsor_multiple best_service_max_quantity max_daily_requests
    min_published_quantity small_quantity
"""
_AMOUNTS = """
    min_hidden_value min_peak_percent top_value top_plus_value min_midpoint_value withdrawal_move_percent
    guaranteed_value check_value check_spread check_spread_percent max_spread reference_markup_percent reference_markup
"""
_LENGTHS = """
    balancing_seconds sponsor_seconds liquidity_interruption_seconds mini_auction_seconds answer_seconds
    acceptance_seconds confirmation_seconds withdrawal_seconds regular_auction_seconds quote_gap_seconds watch_seconds
"""

OPTIONS: dict[str, v.Reader[Any]] = {
    "security_class": v.one_of(SecurityClass),
    **dict.fromkeys(_FLAGS.split(), v.flag),
    **dict.fromkeys(_QUANTITIES.split(), v.quantity),
    **dict.fromkeys(_AMOUNTS.split(), v.amount),
    **dict.fromkeys(_LENGTHS.split(), v.seconds),
}
_BY_TYPE: dict[Any, v.Reader[Any]] = {Amount: v.price, int: v.quantity, bool: v.flag, str: v.name}
EXTRAS: dict[str, v.Reader[Any]] = {name: _BY_TYPE.get(kind) or v.one_of(kind) for name, kind in EXTRA_TYPES.items()}
