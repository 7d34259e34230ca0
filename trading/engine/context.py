"""What all instruments of a partition share: time, ids, entitlements and the events of the current command."""

from datetime import date
from enum import StrEnum
from hashlib import blake2b

from msgspec import Struct, field

from trading.engine.entitlements import Entitlements
from trading.engine.events import Event

# Ids are a running number times this, plus the partition, so partitions never give out the same one.
MAX_PARTITIONS = 100


class Timer(StrEnum):
    """Timers of one instrument that are due at the same time fire in the alphabetical order of these values."""

    EXPIRY = "expiry"
    FRESHNESS = "freshness"
    RETRY = "retry"
    # Only wakes the market model, which knows its own deadlines.
    REVIEW = "review"
    UNCROSS = "uncross"


class Context(Struct):
    partition: int = 0
    now: int = 0
    day: date | None = None
    seed: int = 0
    order_count: int = 0
    trade_count: int = 0
    pricing_count: int = 0
    entitlements: Entitlements = field(default_factory=Entitlements)
    # A heap of (time, instrument, kind, order id or 0). An entry may outlive what it was set for.
    timers: list[tuple[int, str, Timer, int]] = []
    events: list[Event] = []
    # Units of each currency for one euro, in millionths.
    rates: dict[str, int] = {}
    # The providers that cannot take offset orders (Equiduct § 19(4)), sorted.
    unavailable_providers: list[str] = []
    # Counts the surpluses of market orders, which go to the providers in turn across instruments (Equiduct § 19(3)).
    surplus_count: int = 0
    max_open_orders: int | None = None

    def next_order_id(self) -> int:
        self.order_count += 1
        return self.order_count * MAX_PARTITIONS + self.partition

    def next_trade_id(self) -> int:
        self.trade_count += 1
        return self.trade_count * MAX_PARTITIONS + self.partition

    def next_pricing_id(self) -> int:
        self.pricing_count += 1
        return self.pricing_count * MAX_PARTITIONS + self.partition

    def lot_of(self, order_id: int) -> bytes:
        """Sorting orders by this shuffles them, in a way that depends on the seed."""
        return blake2b(f"{self.seed}:{self.order_count}:{order_id}:lot".encode(), digest_size=8).digest()

    def draw(self, choices: int) -> int:
        """A number below `choices` that depends only on the seed and on how many orders and trades came before."""
        digest = blake2b(f"{self.seed}:{self.order_count}:{self.trade_count}".encode(), digest_size=8).digest()
        return int.from_bytes(digest) % choices
