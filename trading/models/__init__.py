from trading.models.journal import JournalEntry, Partition, ReferenceEntry, Snapshot
from trading.models.markets import MarketState, Offsets, Quote
from trading.models.orders import Order, Pricing, Trade
from trading.models.reports import Report
from trading.models.tethers import Tether, Tie

__all__ = [
    "JournalEntry",
    "MarketState",
    "Offsets",
    "Order",
    "Partition",
    "Pricing",
    "Quote",
    "ReferenceEntry",
    "Report",
    "Snapshot",
    "Tether",
    "Tie",
    "Trade",
]
