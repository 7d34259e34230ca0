"""Converting a reference market's prices into the instrument's currency (Equiduct § 29(3))."""

from collections.abc import Mapping
from fractions import Fraction

from trading.engine.prices import SCALE

# Prices in these are hundredths of another currency.
_CENTS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}


def conversion(source: str, target: str, rates: Mapping[str, int]) -> Fraction | None:
    """What a price in `source` is multiplied by to be in `target`; None if a rate is missing."""
    factor = Fraction(100 if target in _CENTS else 1, 100 if source in _CENTS else 1)
    source, target = _CENTS.get(source, source), _CENTS.get(target, target)
    if source == target:
        return factor
    source_rate, target_rate = (SCALE if name == "EUR" else rates.get(name) for name in (source, target))
    return None if source_rate is None or target_rate is None else factor * target_rate / source_rate
