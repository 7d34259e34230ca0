"""The mistrade test worked out, in words for pages and as data for the API. It names no firm."""

from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _

from portal.core import facts
from portal.core.amounts import plain
from portal.core.language import retell
from portal.core.templatetags.parts import amount
from trading.engine.vocabulary import Side
from trading.posttrade.assessment import HALVED_FROM, Assessment, Threshold, assess
from trading.posttrade.models import Mistrade
from trading.posttrade.units import euros, rounded


def in_words(case: Mistrade) -> list[tuple[str, str]]:
    lines = [
        (
            _("Reference trade %(number)d") % {"number": number},
            _("%(price)s on %(market)s, %(time)s")
            % {"price": amount(Decimal(price), 2), "market": market, "time": facts.words(datetime.fromisoformat(time))},
        )
        for number, (time, market, price) in enumerate(case.reference_trades, 1)
    ]
    if (test := assess(case)) is None:
        return [
            (_("Reference price"), _("None: no reference market traded earlier that day. The exchange can set one."))
        ]
    sources = {
        "exchange": _("set by the exchange"),
        "applicant": _("as the applicant states it"),
        "reference_trades": _("the average of the reference trades"),
    }
    deviation = {"amount": _figure(test.difference), "percent": _figure(test.percent)}
    lines += [
        (_("Reference price"), f"{_figure(test.reference)}, {sources[test.source]}"),
        (_("Deviation"), _("%(amount)s, which is %(percent)s%%") % deviation),
    ]
    if test.threshold is not None:
        rule = "Munich § 15(1)" if case.under_munich else "Equiduct § 41(4)"
        lines.append((_("Deviation needed"), _verdict(_needed(case, test.threshold), test.price_is_faulty, rule)))
    return [*lines, *_damage(case, test), (_("Result"), _result(test))]


def as_data(case: Mistrade) -> dict[str, Any]:
    trades = [{"time": time, "market": market, "price": price} for time, market, price in case.reference_trades]
    test = assess(case)
    return {
        "reference_trades": trades,
        "reference_price": test and _number(test.reference),
        "reference_source": test and test.source,
        "deviation": test and _number(test.difference),
        "deviation_percent": test and _number(test.percent),
        "deviation_needed": test and test.threshold and _needed(case, test.threshold),
        "deviation_met": test and test.price_is_faulty,
        "damage_eur": test and _number(test.damage),
        "damaged_side": test and test.loser,
        "minimum_damage_eur": plain(case.minimum_damage),
        "damage_met": test and test.damage_suffices,
        "thresholds_halved": bool(test and test.halved),
        "met": bool(test and test.is_met),
    }


def _damage(case: Mistrade, test: Assessment) -> list[tuple[str, str]]:
    if test.damage is None:
        return [
            (_("Damage"), _("Unknown: there was no rate for %(currency)s.") % {"currency": case.instrument.currency})
        ]
    factors = [amount(case.trade.quantity), _figure(test.difference) + "%" * case.in_percent]
    if Fraction(case.euro_rate) != 1:
        factors.append(f"{_figure(Fraction(case.euro_rate))} EUR/{case.instrument.currency}")
    whose = {Side.BUY: _(", to the buyer"), Side.SELL: _(", to the seller"), None: ""}[test.loser]
    rule = "Munich § 15(4)" if case.under_munich else "Equiduct § 41(2)"
    needed = _("At least %(amount)s") % {"amount": euros(case.minimum_damage)}
    lines = [
        (_("Damage"), f"{' × '.join(factors)} = {euros(test.damage)}{whose}"),
        (_("Damage needed"), _verdict(needed, test.damage_suffices, rule)),
    ]
    if test.halved:
        text = _("Halved, because the day's damage on this underlying reaches %(amount)s (Munich § 15(2))")
        lines.append((_("Thresholds"), text % {"amount": euros(HALVED_FROM)}))
    return lines


def _needed(case: Mistrade, threshold: Threshold) -> str:
    percent, size = f"{amount(rounded(threshold.percent, 6))}%", _figure(threshold.amount)
    if threshold.joined == "exceeded":
        return _("More than %(percent)s") % {"percent": percent}
    size = _("%(size)s percentage points") % {"size": size} if case.in_percent else f"EUR {size}"
    if not threshold.percent:
        return _("At least %(size)s") % {"size": size}
    text = (
        _("At least %(percent)s or %(size)s")
        if threshold.joined == "either"
        else _("At least %(percent)s and %(size)s")
    )
    return text % {"percent": percent, "size": size}


def _verdict(needed: str, met: bool | None, rule: str) -> str:
    return f"{needed} ({retell(rule)}): {_('met') if met else _('not met')}"


def _result(test: Assessment) -> str:
    if test.damage is None:
        return _("The figures are incomplete.")
    return _("By the figures, this is a mistrade.") if test.is_met else _("By the figures, this is not a mistrade.")


def _figure(value: Fraction) -> str:
    return amount(rounded(value, 6), 2)


def _number(value: Fraction | None) -> str | None:
    return None if value is None else plain(rounded(value, 6))
