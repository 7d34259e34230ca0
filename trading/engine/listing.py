"""What the management sets for an instrument."""

from msgspec import Struct

from trading.engine.prices import TickLadder


class Listing(Struct, frozen=True, omit_defaults=True):
    """A limit that is None is off. Percentages are in millionths, like prices."""

    symbol: str
    ladder: TickLadder
    model: str = "equiduct"
    segment: str = ""
    tradable: bool = True
    lot: int = 1
    # Stands in for the last price until the first trade.
    starting_price: int | None = None
    home_market: str | None = None
    # None takes data from any market. The home market always counts.
    reference_markets: tuple[str, ...] | None = None
    reference_max_age_seconds: int | None = None
    min_quote_quantity: int | None = None
    max_spread_percent: int | None = None
    fair_usage_max_value: int | None = None

    def refers_to(self, market: str) -> bool:
        return self.reference_markets is None or market == self.home_market or market in self.reference_markets
