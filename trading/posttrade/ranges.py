"""The prices at which a negotiated trade counts as made at the market (Equiduct § 37(2) no. 5 a and b)."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Max, Min, Q
from django.utils.translation import gettext as _
from msgspec import Struct

from admission.models import Instrument
from portal.core.templatetags.parts import amount
from trading import instruments
from trading.engine.prices import to_decimal
from trading.engine.vocabulary import OrderStatus, Phase, Side
from trading.models import Order, Quote, ReferenceTrade
from trading.posttrade.models import InstrumentRules, SegmentRules
from trading.posttrade.units import rounded
from trading.runtime import gateway


class PriceRange(Struct, frozen=True):
    """Both ends are inside."""

    name: str
    low: Decimal
    high: Decimal
    # A spread only widens with the quantity, so one holds for any larger trade too.
    from_quantity: int = 1

    def __str__(self) -> str:
        return _("%(range)s, %(low)s to %(high)s") % {
            "range": self.name,
            "low": amount(self.low, 2),
            "high": amount(self.high, 2),
        }

    def admits(self, price: Decimal, quantity: int) -> bool:
        return self.low <= price <= self.high and quantity >= self.from_quantity


def at_present(instrument: Instrument, quantity: int) -> list[PriceRange]:
    """Asks the engine, so call it outside a transaction."""
    instrument = Instrument.objects.with_state().get(pk=instrument.pk)
    if not InstrumentRules.of(instrument).liquid:
        return list(_around_the_reference(instrument))
    found = [*_spreads(instrument, sorted({quantity, 1}, reverse=True)), *_quotes(instrument)]
    return [each for each in dict.fromkeys(found) if each.low <= each.high]


def _spreads(instrument: Instrument, quantities: list[int]) -> Iterator[PriceRange]:
    """The VBBO, or while there is none the same average over this exchange's published book."""
    quotes = gateway.vbbo_quotes([(instrument.partition, instrument.pk, quantity) for quantity in quantities])
    state = instruments.state_of(instrument)
    for quantity, vbbo in zip(quantities, quotes, strict=True):
        name = _("the volume-weighted spread for %(quantity)s") % {"quantity": amount(quantity)}
        if vbbo is not None and vbbo.bid and vbbo.ask:
            yield PriceRange(name, to_decimal(vbbo.bid), to_decimal(vbbo.ask), quantity)
        elif state.phase == Phase.CONTINUOUS and state.bids and state.asks:
            yield _within(name, _average(state.bids, quantity), _average(state.asks, quantity), quantity)


def _average(levels: list[Any], quantity: int) -> Fraction:
    """What the book lacks counts at its last price, as in the VBBO (Equiduct § 30(2) no. 1)."""
    total, left = Fraction(), quantity
    for price, available, _orders in levels:
        total += Fraction(price) * min(available, left)
        left -= min(available, left)
    return (total + Fraction(levels[-1][0]) * left) / quantity


def _quotes(instrument: Instrument) -> Iterator[PriceRange]:
    flagged = Order.objects.filter(instrument=instrument, status=OrderStatus.OPEN, market_making=True).values("firm")
    pairs = flagged.annotate(
        bid=Max("working_price", filter=Q(side=Side.BUY)), ask=Min("working_price", filter=Q(side=Side.SELL))
    )
    quotes = Quote.objects.filter(instrument=instrument)
    for bid, ask in (*quotes.values_list("bid", "ask"), *pairs.values_list("bid", "ask")):
        if bid and ask:
            yield PriceRange(_("a market maker's quote"), bid, ask)


def _around_the_reference(instrument: Instrument) -> Iterator[PriceRange]:
    rules, price = SegmentRules.of(instrument), instruments.state_of(instrument).last_price
    if rules.illiquid_reference == SegmentRules.Reference.REFERENCE_TRADE:
        trades = ReferenceTrade.objects.filter(instrument=instrument).order_by("-time", "-id")
        price = trades.values_list("price", flat=True).first()
    if price is not None:
        words = {"percent": amount(rules.illiquid_percent), "price": amount(price, 2)}
        margin = Fraction(price) * Fraction(rules.illiquid_percent) / 100
        name = _("%(percent)s%% around the reference price of %(price)s") % words
        yield _within(name, Fraction(price) - margin, Fraction(price) + margin)


def _within(name: str, low: Fraction, high: Fraction, from_quantity: int = 1) -> PriceRange:
    """Rounded inwards to the millionths that a price can have."""
    return PriceRange(name, rounded(low, 6, "ROUND_CEILING"), rounded(high, 6, "ROUND_FLOOR"), from_quantity)
