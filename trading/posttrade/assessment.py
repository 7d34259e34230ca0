"""The mistrade test (Equiduct § 41(2), (4); Munich § 15(1) to (4)). All comparisons are exact."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from django.db.models import Q
from django.utils import timezone

from portal.core import clock
from trading.engine.vocabulary import Side
from trading.models import ReferenceTrade, Trade
from trading.posttrade import units
from trading.posttrade.models import InstrumentRules, Mistrade, SegmentRules

MINIMUM_DAMAGE: dict[str, Decimal] = {
    SegmentRules.Regime.EQUIDUCT: Decimal(500),
    SegmentRules.Regime.MUNICH: Decimal(100),
}
# Munich § 15(2), in euros.
HALVED_FROM = 10_000
_REFERENCE_TRADES = 3


@dataclass(frozen=True)
class Threshold:
    """A share of the reference price, and an amount in euros or percentage points. Zero asks for nothing."""

    percent: Fraction
    amount: Fraction = Fraction()
    joined: Literal["exceeded", "either", "both"] = "both"

    def halved(self) -> "Threshold":
        return Threshold(self.percent / 2, self.amount / 2, self.joined)

    def is_met(self, percent: Fraction, amount: Fraction) -> bool:
        if self.joined == "exceeded":
            return percent > self.percent
        return (any if self.joined == "either" else all)((percent >= self.percent, amount >= self.amount))


# Munich § 15(1) a: above this reference price in euros, and up to it.
_PENNY_PRICE = Fraction("0.40")
_BY_THE_PIECE = Threshold(Fraction(5), Fraction(2), "either"), Threshold(Fraction(10), Fraction("0.02"))
# Munich § 15(1) b: from which reference price in per cent.
_IN_PERCENT = {
    100: Threshold(Fraction(), Fraction("2.5")),
    60: Threshold(Fraction("2.5"), Fraction(2)),
    30: Threshold(Fraction("2.5"), Fraction("1.25")),
    0: Threshold(Fraction(), Fraction(1)),
}

Source = Literal["exchange", "applicant", "reference_trades"]


@dataclass(frozen=True)
class Assessment:
    """What needs a missing exchange rate is None."""

    reference: Fraction
    source: Source
    difference: Fraction
    percent: Fraction
    # Who paid too much or got too little.
    loser: Side | None
    damage: Fraction | None
    total_damage: Fraction | None
    halved: bool
    threshold: Threshold | None
    price_is_faulty: bool | None
    damage_suffices: bool | None

    @property
    def is_met(self) -> bool:
        return bool(self.price_is_faulty and self.damage_suffices)


def minimum_damage(rules: SegmentRules) -> Decimal:
    return MINIMUM_DAMAGE[rules.regime] if rules.minimum_damage is None else rules.minimum_damage


def gather(case: Mistrade, trade: Trade) -> None:
    """Notes on a new case all that the test reads."""
    instrument = trade.instrument
    rules, rate = SegmentRules.of(instrument), units.euro_rate(instrument)
    case.instrument, case.buyer_id, case.seller_id = instrument, trade.buyer_id, trade.seller_id
    case.regime, case.deviation_percent = rules.regime, rules.deviation_percent
    case.minimum_damage = minimum_damage(rules)
    case.euro_rate, case.in_percent = "" if rate is None else str(rate), instrument.in_percent
    made = trade.trading_time
    earlier = ReferenceTrade.objects.filter(
        instrument=instrument,
        time__range=(clock.in_berlin(timezone.localdate(made)), made),
        prints_before__lt=trade.original.sequence,
    )
    last = list(earlier.order_by("-time", "-id")[:_REFERENCE_TRADES])[::-1]
    case.reference_trades = [[clock.rfc3339(each.time), each.market, str(each.price)] for each in last]


def assess(case: Mistrade) -> Assessment | None:
    """None while there is no reference price."""
    if (found := _reference(case)) is None:
        return None
    reference, source = found
    excess = Fraction(case.trade.price) - reference
    difference, damage = abs(excess), _damage(case)
    percent = difference * 100 / reference
    total = None if damage is None else damage + further_damage(case)
    halved = case.under_munich and total is not None and total >= HALVED_FROM
    threshold, amount = _threshold(case, reference, difference)
    threshold = threshold.halved() if threshold and halved else threshold
    return Assessment(
        reference,
        source,
        difference,
        percent,
        Side.BUY if excess > 0 else Side.SELL if excess < 0 else None,
        damage,
        total,
        halved,
        threshold,
        threshold.is_met(percent, amount) if threshold else None,
        None if damage is None else damage >= Fraction(case.minimum_damage),
    )


def further_damage(case: Mistrade) -> Fraction:
    """From the applicant's other contested trades of that day on the same underlying (Munich § 15(2))."""
    if case.further_damage or not case.under_munich or case.firm_id is None:
        return Fraction(case.further_damage or 0)
    related = Q(instrument=case.instrument_id)
    if underlying := InstrumentRules.of(case.instrument).underlying:
        related |= Q(instrument__in=InstrumentRules.objects.filter(underlying__iexact=underlying).values("instrument"))
    others = Mistrade.objects.filter(
        related,
        firm=case.firm_id,
        ground__in=Mistrade.ERRORS,
        status__in=[Mistrade.Status.APPLIED, Mistrade.Status.GRANTED],
        trade__time__date=timezone.localdate(case.trade.time),
    )
    cases = others.exclude(trade=case.trade_id).select_related("trade")
    return sum((_damage(other) or Fraction() for other in cases), Fraction())


def _reference(case: Mistrade) -> tuple[Fraction, Source] | None:
    """Munich § 15(3) measures against a comparable security, which only people can name."""
    if case.reference_price is not None:
        return Fraction(case.reference_price), "exchange"
    if case.claimed_price is not None and (case.under_munich or not case.reference_trades):
        return Fraction(case.claimed_price), "applicant"
    if prices := [Fraction(price) for _time, _market, price in case.reference_trades]:
        return sum(prices, Fraction()) / len(prices), "reference_trades"
    return None


def _damage(case: Mistrade) -> Fraction | None:
    if not case.euro_rate or (found := _reference(case)) is None:
        return None
    damage = abs(Fraction(case.trade.price) - found[0]) * case.trade.quantity * Fraction(case.euro_rate)
    return damage / 100 if case.in_percent else damage


def _threshold(case: Mistrade, reference: Fraction, difference: Fraction) -> tuple[Threshold | None, Fraction]:
    """Also gives the difference in the threshold's unit."""
    if not case.under_munich:
        return Threshold(Fraction(case.deviation_percent), joined="exceeded"), difference
    if case.in_percent:
        return next(each for start, each in _IN_PERCENT.items() if reference >= start), difference
    if not case.euro_rate:
        return None, difference
    rate, (usual, penny) = Fraction(case.euro_rate), _BY_THE_PIECE
    return usual if reference * rate > _PENNY_PRICE else penny, difference * rate
