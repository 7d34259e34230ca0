from trading.models.dealing import LimitControl, Price
from trading.models.journal import JournalEntry, Partition, ReferenceEntry, Snapshot
from trading.models.markets import MarketState, Offsets, Quote, ReferenceTrade
from trading.models.operations import Board, CorporateAction, FeedOutage
from trading.models.orders import Order
from trading.models.reports import Report
from trading.models.schedule import Holiday, Schedule, SpecialDay
from trading.models.tethers import Tether, Tie
from trading.models.trades import Pricing, Trade

__all__ = [
    "Board",
    "CorporateAction",
    "FeedOutage",
    "Holiday",
    "JournalEntry",
    "LimitControl",
    "MarketState",
    "Offsets",
    "Order",
    "Partition",
    "Price",
    "Pricing",
    "Quote",
    "ReferenceEntry",
    "ReferenceTrade",
    "Report",
    "Schedule",
    "Snapshot",
    "SpecialDay",
    "Tether",
    "Tie",
    "Trade",
]
