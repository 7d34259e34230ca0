"""A firm's trades of today, added up."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from django.db.models import BigIntegerField, Count, F, Q, Sum
from django.db.models.functions import Cast
from django.utils import timezone

from admission.models import Firm, Instrument
from portal.core import clock
from trading import instruments
from trading.engine.prices import from_decimal, to_decimal
from trading.engine.vocabulary import TradeKind
from trading.models import Trade
from trading.models.trades import TradeQuerySet

# Price times quantity can outgrow 64 bits, so the database sums three parts of the price apart.
_PART = 10**5
_SCALES = (1, _PART, _PART**2)


@dataclass
class Total:
    trades: int = 0
    quantity: int = 0
    millionths: int = 0
    in_percent: bool = False

    @property
    def value(self) -> Decimal:
        return to_decimal(self.millionths // 100 if self.in_percent else self.millionths)

    @property
    def average(self) -> Decimal | None:
        """Rounded half up to 0.0001."""
        return to_decimal((self.millionths // self.quantity + 50) // 100 * 100) if self.quantity else None


@dataclass
class Position:
    instrument: Instrument
    bought: Total = field(default_factory=Total)
    sold: Total = field(default_factory=Total)

    @property
    def net(self) -> int:
        return self.bought.quantity - self.sold.quantity

    @property
    def last_price(self) -> Decimal | None:
        price: Decimal | None = instruments.state_of(self.instrument).last_price
        return price

    @property
    def result(self) -> Decimal | None:
        """What is left if the net quantity is closed at the last price, before any cost."""
        if self.net and self.last_price is None:
            return None
        held = self.net * from_decimal(self.last_price or Decimal())
        left = self.sold.millionths - self.bought.millionths + held
        return to_decimal(left // 100 if self.instrument.in_percent else left)


@dataclass
class Fills:
    """What a provider bought from one firm and sold to it at the VBBO, in one currency."""

    firm: Firm
    currency: str
    bought: Total
    sold: Total

    @property
    def trades(self) -> int:
        return self.bought.trades + self.sold.trades


def positions(firm: str, dea_client: str = "") -> list[Position]:
    """By symbol. A DEA client has those of its own orders alone."""
    own = [{f"{side}_order__dea_client": dea_client} if dea_client else {} for side in ("buy", "sell")]
    bought = dict(_totals(_today().with_firm_as("buyer", firm).filter(**own[0]), "instrument"))
    sold = dict(_totals(_today().with_firm_as("seller", firm).filter(**own[1]), "instrument"))
    listings = Instrument.objects.filter(pk__in=[symbol for (symbol,) in bought | sold]).with_state().order_by("pk")
    return [
        Position(each, *(replace(side.get((each.pk,), Total()), in_percent=each.in_percent) for side in (bought, sold)))
        for each in listings
    ]


def vbbo_fills(provider: str) -> list[Fills]:
    """By firm and currency, without test trades. A provider's side of a trade has no order."""
    trades = _today().filter(kind=TradeKind.VBBO, instrument__in=Instrument.objects.public())
    bought = defaultdict(
        Total, _totals(trades.filter(buyer=provider, buy_order=None), "seller", "instrument__currency")
    )
    sold = defaultdict(Total, _totals(trades.filter(seller=provider, sell_order=None), "buyer", "instrument__currency"))
    keys = sorted(bought | sold)
    firms = Firm.objects.in_bulk({firm for firm, _currency in keys})
    return [Fills(firms[key[0]], key[1], bought[key], sold[key]) for key in keys]


def _today() -> TradeQuerySet:
    start = clock.in_berlin(timezone.localdate())
    return Trade.objects.standing().filter(Q(traded_at=None) | Q(traded_at__gte=start), time__gte=start)


def _totals(trades: TradeQuerySet, *by: str) -> Iterator[tuple[tuple[Any, ...], Total]]:
    price = Cast("price", BigIntegerField())
    parts = {f"part{n}": Sum(price / scale % _PART * F("quantity")) for n, scale in enumerate(_SCALES)}
    for row in trades.order_by().values(*by).annotate(count=Count("id"), size=Sum("quantity"), **parts):
        millionths = sum(int(row[f"part{n}"]) * scale for n, scale in enumerate(_SCALES))
        yield tuple(row[name] for name in by), Total(row["count"], row["size"], millionths)
