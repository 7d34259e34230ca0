"""The market models that a segment can use, by name."""

from trading.engine.model import MarketModel
from trading.engine.models.equiduct import EQUIDUCT

MODELS: dict[str, MarketModel] = {model.name: model for model in (EQUIDUCT,)}
