"""What all instruments of a partition share: time, ids, entitlements and the events of the current command."""

from datetime import date
from hashlib import blake2b

from msgspec import Struct, field

from trading.engine.entitlements import Entitlements
from trading.engine.events import Event

# Ids are a running number times this, plus the partition, so partitions never give out the same one.
MAX_PARTITIONS = 100


class Context(Struct):
    partition: int = 0
    now: int = 0
    day: date | None = None
    seed: int = 0
    order_count: int = 0
    trade_count: int = 0
    pricing_count: int = 0
    entitlements: Entitlements = field(default_factory=Entitlements)
    # A heap of (time, instrument, order id). An entry may outlive its order or that order's expiry time.
    timers: list[tuple[int, str, int]] = []
    events: list[Event] = []

    def next_order_id(self) -> int:
        self.order_count += 1
        return self.order_count * MAX_PARTITIONS + self.partition

    def next_trade_id(self) -> int:
        self.trade_count += 1
        return self.trade_count * MAX_PARTITIONS + self.partition

    def next_pricing_id(self) -> int:
        self.pricing_count += 1
        return self.pricing_count * MAX_PARTITIONS + self.partition

    def draw(self, choices: int) -> int:
        """A number below `choices` that depends only on the seed and on how many orders came before."""
        digest = blake2b(f"{self.seed}:{self.order_count}".encode(), digest_size=8).digest()
        return int.from_bytes(digest) % choices
