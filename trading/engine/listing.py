"""What the management sets for an instrument."""

from msgspec import Struct

from trading.engine.options import Options
from trading.engine.prices import SCALE, TickLadder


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
    # For each firm in this instrument: the value traded under the promise in a day, and the orders in a window.
    fair_usage_max_daily_value: int | None = None
    fair_usage_max_orders: int | None = None
    fair_usage_window_seconds: int = 60
    safe_order_retry_seconds: int | None = None
    opening_session: bool = True
    # Whether orders are collected in the phase `closed` too, and not only in pre-trading.
    collects_when_closed: bool = True
    min_peak: int | None = None
    min_iceberg_value: int | None = None
    price_collar_percent: int | None = None
    max_order_value: int | None = None
    max_order_quantity: int | None = None
    dynamic_corridor_percent: int | None = None
    static_corridor_percent: int | None = None
    # The length of a call phase that the engine starts. With None, only a command ends it.
    interruption_seconds: int | None = 120
    auction_seconds: int | None = 120
    currency: str = "EUR"
    # By market, where it is not the instrument's own. GBX is pence.
    reference_currencies: dict[str, str] = {}
    # How many levels a side count of each reference book.
    reference_depth: int | None = None
    # By market, the one that takes its place while it is absent, stale or not in continuous trading.
    substitute_markets: dict[str, str] = {}
    # An instrument for testing algorithms (Exchange Rules § 14b).
    test: bool = False
    # Whether the VBBO goes on from the other reference markets without the home market (Equiduct § 28(1) no. 4).
    vbbo_without_home: bool = False
    # Of the VBBO. A provider's larger price improvement is cut to it, so that no firm can set the price.
    max_price_improvement_percent: int | None = None
    options: Options = Options()

    def value(self, quantity: int, price: int) -> int:
        return quantity * price // 100 if self.options.percent_quoted else quantity * price

    def is_odd_lot(self, quantity: int, filled: int) -> bool:
        """Whether neither the order nor what is left of it is a number of whole lots."""
        return bool(quantity % self.lot and (quantity - filled) % self.lot)

    def allows_spread(self, bid: int, ask: int) -> bool:
        percent = self.max_spread_percent
        return percent is None or (ask - bid) * 200 * SCALE <= percent * (ask + bid)

    def refers_to(self, market: str) -> bool:
        """Whether the instrument takes data from this market."""
        return self.always_counts(market) or market in self.substitute_markets.values()

    def always_counts(self, market: str) -> bool:
        if self.reference_markets is None:
            return market == self.home_market or market not in self.substitute_markets.values()
        return market == self.home_market or market in self.reference_markets
