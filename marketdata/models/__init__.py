from marketdata.models.delay import DataKey, LateInstrument, Past, Policy
from marketdata.models.figures import Candle, FeedActivity, Folded
from marketdata.models.records import BestPrices, DayQuality, PreTradePiece, Progress, Quality

__all__ = [
    "BestPrices",
    "Candle",
    "DataKey",
    "DayQuality",
    "FeedActivity",
    "Folded",
    "LateInstrument",
    "Past",
    "Policy",
    "PreTradePiece",
    "Progress",
    "Quality",
]
