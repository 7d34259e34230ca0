from trading.usage.models.cases import Breach, HigherLimit, Shortfall
from trading.usage.models.figures import DailyUsage, Presence, Statement, Tally
from trading.usage.models.progress import Day, Mark, OpenOrder, Position
from trading.usage.models.thresholds import Thresholds

__all__ = [
    "Breach",
    "DailyUsage",
    "Day",
    "HigherLimit",
    "Mark",
    "OpenOrder",
    "Position",
    "Presence",
    "Shortfall",
    "Statement",
    "Tally",
    "Thresholds",
]
