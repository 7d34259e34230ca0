from trading.surveillance.models.alerts import Alert, Case, Finding, Thresholds
from trading.surveillance.models.records import BookMark, InstrumentNotes, OrderRecord, Position, TurnedAway

__all__ = [
    "Alert",
    "BookMark",
    "Case",
    "Finding",
    "InstrumentNotes",
    "OrderRecord",
    "Position",
    "Thresholds",
    "TurnedAway",
]
