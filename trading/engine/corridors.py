"""The price corridors whose breach interrupts continuous trading (Equiduct § 23a)."""

from trading.engine.market import Market
from trading.engine.prices import is_within


def allow(market: Market, price: int, last_price: int | None) -> bool:
    """Whether the price is inside both corridors, with the dynamic one around `last_price`."""
    listing = market.listing
    if listing.dynamic_corridor_percent is None and listing.static_corridor_percent is None:
        return True
    return is_within(price, last_price, listing.dynamic_corridor_percent) and is_within(
        price, market.status.static_price or listing.starting_price, listing.static_corridor_percent
    )
