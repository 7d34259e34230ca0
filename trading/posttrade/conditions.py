"""Whether a reported trade can count as an exchange trade, and with which flags (Equiduct §§ 37, 38)."""

from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import bars
from admission.models import Firm, Instrument
from portal.core import clock
from trading import instruments
from trading.engine.vocabulary import Flag, Phase
from trading.posttrade import units
from trading.posttrade.models import InstrumentRules, Negotiation, ReportingExclusion, SegmentRules
from trading.posttrade.ranges import PriceRange
from trading.posttrade.refusals import Refused

# Regulation (EU) 2017/587, Annex II, in euros: from which average daily turnover, which trade is large in scale.
LARGE_IN_SCALE = {
    0: 15_000,
    50_000: 30_000,
    100_000: 60_000,
    500_000: 100_000,
    1_000_000: 200_000,
    5_000_000: 300_000,
    25_000_000: 400_000,
    50_000_000: 500_000,
    100_000_000: 650_000,
}
LARGE_ETF = 3_000_000
_NOT_EQUITY = (Instrument.Kind.BOND, Instrument.Kind.ETC, Instrument.Kind.ETN)
_GROUND_FLAGS: dict[str, Flag] = {
    Negotiation.Ground.BENCHMARK: Flag.BENCHMARK,
    Negotiation.Ground.PORTFOLIO: Flag.PORTFOLIO,
    Negotiation.Ground.CONTINGENT: Flag.CONTINGENT,
}


@dataclass(frozen=True)
class Finding:
    flags: str
    words: str


def large_from(instrument: Instrument, rules: InstrumentRules) -> int:
    if instrument.kind == Instrument.Kind.ETF:
        return LARGE_ETF
    turnover = rules.daily_turnover
    return max(size for start, size in LARGE_IN_SCALE.items() if turnover is None or turnover >= start)


def _large_value(instrument: Instrument, price: Decimal, quantity: int) -> Fraction | None:
    """In euros, if these terms are large in scale."""
    if (rate := units.euro_rate(instrument)) is None:
        return None
    value = Fraction(instrument.value(price, quantity)) * rate
    return value if value >= large_from(instrument, InstrumentRules.of(instrument)) else None


def examine(report: Negotiation, price: Decimal, quantity: int, ranges: list[PriceRange]) -> Finding:
    """On what basis these terms are accepted, or `Refused`."""
    instrument = report.instrument
    if report.ground:
        flags = " ".join(filter(None, (Flag.OFF_MARKET, _GROUND_FLAGS.get(report.ground))))
        return Finding(flags, _("It is off the market price, which needs the exchange's consent."))
    rules = InstrumentRules.of(instrument)
    large = {"threshold": units.euros(large_from(instrument, rules)), "currency": instrument.currency}
    if value := _large_value(instrument, price, quantity):
        large["value"] = units.euros(value)
        return Finding(Flag.LARGE, _("Its value of %(value)s is large in scale, from %(threshold)s.") % large)
    _refuse_if_capped(instrument)
    liquid = rules.liquid
    if found := next((each for each in ranges if each.admits(price, quantity)), None):
        return Finding(Flag.LIQUID if liquid else Flag.ILLIQUID, _("Its price is within %(range)s.") % {"range": found})
    # Where two are the same, the earlier one's name is kept.
    distinct = {(each.low, each.high): str(each) for each in reversed(ranges) if quantity >= each.from_quantity}
    tried = "; ".join(reversed(distinct.values()))
    sentences = [
        _("The price is outside %(ranges)s.") % {"ranges": tried}
        if tried
        else _("There is no market price to check the price against."),
        _("Without a rate for %(currency)s, no trade counts as large in scale.") % large
        if units.euro_rate(instrument) is None
        else _("A trade is large in scale from %(threshold)s.") % large,
        _("An off-market price needs a ground and the exchange's consent."),
    ]
    raise Refused("price_off_market", " ".join(sentences), f"Equiduct § 37(2) no. 5 {'a' if liquid else 'b'}")


def check_open(report: Negotiation) -> None:
    """What must hold on receipt, and again at each step up to publication."""
    instrument, words = report.instrument, {"symbol": report.instrument_id}
    if instrument.kind in _NOT_EQUITY:
        detail = _("%(symbol)s is not a share, an ETF or a similar instrument.") % words
        raise Refused("instrument_not_eligible", detail, "Equiduct § 37(2) no. 1")
    if instrument.status != Instrument.Status.LISTED:
        raise Refused("instrument_not_eligible", _("%(symbol)s is not traded here.") % words, "Equiduct § 37(2) no. 1")
    if instruments.state_of(instrument).phase == Phase.SUSPENDED:
        raise Refused("suspended", _("Trading in %(symbol)s is suspended.") % words, "Equiduct § 37(3)")
    for firm in report.members:
        # One answer for all, because a firm is not told of another's sanctions.
        if bars.on_firm(firm) or is_excluded(firm) or instrument.segment.model not in firm.admitted_systems:
            detail = _("%(firm)s cannot take part in negotiated trades at present.") % {"firm": firm}
            raise Refused("party_not_eligible", detail, "Equiduct § 37(3)")


def check_cap(instrument: Instrument, price: Decimal, quantity: int, flags: str) -> None:
    """A trade with a ground is not flagged as large, but may be so."""
    if Flag.LARGE not in flags.split() and not _large_value(instrument, price, quantity):
        _refuse_if_capped(instrument)


def is_excluded(firm: Firm) -> bool:
    lasting = Q(until=None) | Q(until__gte=timezone.localdate())
    return ReportingExclusion.objects.filter(lasting, firm=firm, status=ReportingExclusion.Status.ENGAGED).exists()


def check_once(report: Negotiation, price: Decimal, quantity: int, traded_at: datetime, *, further: bool) -> None:
    """The same terms on the same day are taken for the same trade, unless the firm says that it is a further one."""
    day = timezone.localdate(traded_at)
    when = (traded_at, traded_at) if further else (clock.in_berlin(day), clock.in_berlin(day, time.max))
    live = Negotiation.objects.filter(status__in=[*Negotiation.UNPUBLISHED, *Negotiation.STANDING])
    twin = live.exclude(pk=report.pk).filter(
        instrument=report.instrument,
        buyer=report.buyer,
        seller=report.seller,
        non_member__iexact=report.non_member,
        price=price,
        quantity=quantity,
        traded_at__range=when,
    )
    if found := twin.first():
        detail = _("%(report)s has these parties and terms. If this is a further trade, say so and give its own time.")
        raise Refused("already_reported", detail % {"report": found}, "Equiduct § 37(4)")


def _refuse_if_capped(instrument: Instrument) -> None:
    if InstrumentRules.of(instrument).capped or SegmentRules.of(instrument).capped:
        detail = _("The volume cap for %(symbol)s is reached. Only trades that are large in scale are accepted.")
        raise Refused("volume_cap", detail % {"symbol": instrument.pk}, "Equiduct § 37(3)")
