from trading.posttrade.models.mistrades import Mistrade
from trading.posttrade.models.negotiations import Negotiation, ReportingExclusion
from trading.posttrade.models.rules import InstrumentRules, SegmentRules

__all__ = ["InstrumentRules", "Mistrade", "Negotiation", "ReportingExclusion", "SegmentRules"]
