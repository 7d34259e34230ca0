"""The market models that a segment can use, by name."""

from trading.engine.model import MarketModel
from trading.engine.models.equiduct import EQUIDUCT
from trading.engine.models.gettex import GETTEX
from trading.engine.models.quotrix import QUOTRIX
from trading.engine.models.specialist import SPECIALIST
from trading.engine.models.tradegate import TRADEGATE
from trading.engine.models.xetra import XETRA

MODELS: dict[str, MarketModel] = {
    model.name: model for model in (EQUIDUCT, XETRA, TRADEGATE, QUOTRIX, GETTEX, SPECIALIST)
}
