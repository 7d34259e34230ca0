"""The settings that only some market models have. Each has the name that the engine gives it."""

from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext_lazy as _

from admission.validators import MAX_QUANTITY
from portal.core.amounts import plain
from portal.core.language import retell

_X, _T, _Q, _G, _S = ("xetra",), ("tradegate",), ("quotrix",), ("gettex",), ("specialist",)


def _switch(**options: Any) -> forms.Field:
    choices = [("", ""), (True, _("Yes")), (False, _("No"))]
    return forms.TypedChoiceField(choices=choices, coerce=lambda text: text == "True", empty_value=None, **options)


def _count(**options: Any) -> forms.Field:
    return forms.IntegerField(min_value=1, max_value=MAX_QUANTITY, **options)


def _seconds(**options: Any) -> forms.Field:
    return forms.IntegerField(min_value=1, max_value=86_400, **options)


def _amount(**options: Any) -> forms.Field:
    return forms.DecimalField(min_value=Decimal("0.000001"), max_digits=15, decimal_places=6, **options)


def _percent(**options: Any) -> forms.Field:
    return _amount(max_value=Decimal(100), **options)


class Option(NamedTuple):
    label: Any
    kind: Any
    models: tuple[str, ...]
    rule: str
    # What the engine takes where nothing is set. None is off.
    default: int | bool | None = None

    def formfield(self) -> forms.Field:
        field: forms.Field = self.kind(label=self.label, help_text=retell(self.rule), required=False)
        return field


OPTIONS = {
    "anyone_may_quote": Option(_("Any firm may quote"), _switch, _X, "Frankfurt § 72(2)", False),
    "valuation_price": Option(_("A closing without a price is valued"), _switch, _X, "Frankfurt § 87(6)", False),
    "min_order_quantity": Option(_("Minimum order quantity"), _count, _X, "Frankfurt § 72(4)"),
    "min_hidden_value": Option(_("Minimum value of a hidden order"), _amount, _X, "Frankfurt § 72(8)"),
    "min_peak_percent": Option(_("Minimum peak in % of the order"), _percent, _X, "Frankfurt § 72(7)"),
    "min_discovery_quantity": Option(_("Minimum quantity of a volume discovery"), _count, _X, "Frankfurt § 72(7a)"),
    "top_value": Option(_("Threshold of top-of-the-book orders"), _amount, _X, "Frankfurt § 73(1) no. 2"),
    "top_plus_value": Option(_("Threshold of TOP+ orders"), _amount, _X, "Frankfurt § 73(1) no. 2"),
    "balancing_seconds": Option(_("Seconds of market balancing"), _seconds, _X, "Frankfurt § 67(4)"),
    "sponsor_seconds": Option(_("Seconds of balancing for sponsors alone"), _seconds, _X, "Frankfurt § 67(4)", 0),
    "sponsor_multiple": Option(_("Minimum quotes that a sponsor may take"), _count, _X, "Frankfurt § 67(4)", 1),
    "liquidity_interruption_seconds": Option(
        _("Seconds of a liquidity interruption"), _seconds, _X, "Frankfurt § 87(3a)"
    ),
    "mini_auction_seconds": Option(_("Seconds of a mini auction"), _seconds, _X, "Frankfurt § 68a"),
    "midpoint_matching": Option(_("Midpoint matching"), _switch, _X, "Frankfurt § 70(1)", True),
    "min_midpoint_value": Option(_("Minimum value of a midpoint order"), _amount, _X, "Frankfurt § 70(2)"),
    "best_service_max_quantity": Option(_("Maximum quantity of the Best Service"), _count, _X, "Frankfurt § 91(3)"),
    "answer_seconds": Option(_("Seconds to answer a request"), _seconds, _X + _Q + _G, "", 30),
    "acceptance_seconds": Option(_("Seconds to accept an answer"), _seconds, _X + _Q + _G, "", 10),
    "max_daily_requests": Option(_("A firm's requests a day"), _count, _X + _Q + _G, ""),
    "confirmation_seconds": Option(_("Seconds to confirm an answer"), _seconds, _X, "Frankfurt § 103a(3)", 10),
    "withdrawal_seconds": Option(_("Seconds to withdraw from a trade"), _seconds, _Q, "Düsseldorf § 40(5)", 30),
    "withdrawal_move_percent": Option(_("Move in % that allows a withdrawal"), _percent, _Q, "Düsseldorf § 40(5)"),
    "market_maker_steps_in": Option(
        _("The market maker steps in between orders"), _switch, _Q, "Quotrix § 7a(3)", False
    ),
    "guaranteed_value": Option(_("Guaranteed value"), _amount, _G + _S, "Munich §§ 10(4), 11(2)"),
    "spot_trading": Option(_("Spot trading"), _switch, _T, "Exchange Rules § 28(2)", True),
    "regular_auction_seconds": Option(_("Seconds between regular auctions"), _seconds, _T, "Exchange Rules § 36(1)"),
    "min_published_quantity": Option(_("Least quantity that is published"), _count, _T, "Exchange Rules § 38(1)"),
    "check_value": Option(_("Pre-trade check: order value"), _amount, _G + _S, "Munich § 9(1)"),
    "check_spread": Option(_("Pre-trade check: spread"), _amount, _G + _S, "Munich § 9(1)"),
    "check_spread_percent": Option(_("Pre-trade check: spread in %"), _percent, _G + _S, "Munich § 9(1)"),
    "quote_gap_seconds": Option(_("Seconds until a gap in quoting is reported"), _seconds, _G, "Munich § 11(6)", 900),
    "watch_seconds": Option(_("Seconds to execute an order that is shown"), _seconds, _S, "Munich § 10(1)", 120),
    "automatic_fixing": Option(_("Automatic prices"), _switch, _S, "Düsseldorf § 29(5)", False),
    "max_spread": Option(_("Maximum spread"), _amount, _S, "Munich § 10(4)"),
    "spread_like_reference": Option(_("Spread no wider than the reference"), _switch, _S, "Munich § 10(4)", False),
    "reference_markup_percent": Option(_("Markup on the reference price in %"), _percent, _S, "Munich § 10(3)", 0),
    "reference_markup": Option(_("Markup below a price of 5"), _amount, _S, "Munich § 10(3)", 0),
    "small_quantity": Option(_("Largest remainder that is marked *"), _count, _S, "Düsseldorf § 33"),
}


def names_of(model: str) -> list[str]:
    return [name for name, option in OPTIONS.items() if model in option.models]


def as_json(values: dict[str, Any]) -> dict[str, Any]:
    """Amounts become decimal strings."""
    return {name: plain(value) if isinstance(value, Decimal) else value for name, value in values.items()}


def read(stored: dict[str, Any] | None) -> dict[str, Any]:
    return {name: Decimal(value) if isinstance(value, str) else value for name, value in (stored or {}).items()}


def in_force(model: str, *layers: dict[str, Any] | None) -> dict[str, Any]:
    """Each of the model's settings: from the last layer that has it, or else its default."""
    values = {name: value for layer in layers for name, value in read(layer).items()}
    return {name: values.get(name, OPTIONS[name].default) for name in names_of(model)}
