"""What a trade costs."""

from decimal import ROUND_HALF_UP, Decimal
from typing import TYPE_CHECKING, Any

from django.db import models

from admission.models.operations import HUNDREDTHS

if TYPE_CHECKING:
    _Field = models.Field[Decimal, Decimal]
else:
    _Field = models.Field

# ISO 4217. Every other currency has two.
_NO_DECIMALS = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF"
_THREE_DECIMALS = "BHD IQD JOD KWD LYD OMR TND"
_DECIMALS = dict.fromkeys(_NO_DECIMALS.split(), 0) | dict.fromkeys(_THREE_DECIMALS.split(), 3)


def paid_in(quoted_in: str) -> str:
    """A price in pence is paid in pounds."""
    return HUNDREDTHS.get(quoted_in, quoted_in)


def decimals(currency: str) -> int:
    return _DECIMALS.get(currency, 2)


def consideration(price: Decimal, quantity: int, quoted_in: str, *, in_percent: bool) -> Decimal:
    """Rounded half up for each trade, so that both sides have the same amount however they net."""
    value = (price * quantity).scaleb(-2 * (in_percent + (quoted_in in HUNDREDTHS)))
    return value.quantize(Decimal(1).scaleb(-decimals(paid_in(quoted_in))), ROUND_HALF_UP)


class CashField(_Field):
    """A `Decimal` stored as text. A sum of trades can exceed any integer column, and SQLite has no exact decimals."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> str:
        return format(Decimal(value), "f")
