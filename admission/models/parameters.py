"""The values that the rulebooks leave to the management (Exchange Rules § 25(1))."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models.fields import POSITIVE, QUANTITY, ChoicesField
from portal.core.amounts import AmountField

_PERCENT = [*POSITIVE, MaxValueValidator(Decimal(100))]
_SECONDS = [MinValueValidator(1), MaxValueValidator(86_400)]
# The engine keeps the time of each order that it counts.
_ORDERS = [MinValueValidator(1), MaxValueValidator(100_000)]
_LEVELS = [MinValueValidator(1), MaxValueValidator(200)]

# What holds where neither instrument nor segment has a value. All other parameters are then off.
DEFAULTS: dict[str, Any] = {
    "opening_session": True,
    "collects_when_closed": True,
    "vbbo_without_home": False,
    "reference_max_age_seconds": 60,
    "fair_usage_window_seconds": 60,
    "interruption_seconds": 120,
    "auction_seconds": 120,
    "max_price_improvement_percent": Decimal(1),
}
# The parameters that can be off.
LIMITS = {
    "min_peak": _("minimum iceberg peak"),
    "min_iceberg_value": _("minimum iceberg value"),
    "price_collar_percent": _("price collar in %"),
    "max_order_quantity": _("maximum order quantity"),
    "max_order_value": _("maximum order value"),
    "dynamic_corridor_percent": _("dynamic corridor in %"),
    "static_corridor_percent": _("static corridor in %"),
    "interruption_seconds": _("seconds of a volatility interruption"),
    "auction_seconds": _("seconds of an opening or resumption auction"),
    "min_quote_quantity": _("minimum quote quantity"),
    "max_spread_percent": _("maximum spread in %"),
    "reference_max_age_seconds": _("seconds until a reference book is stale"),
    "reference_depth": _("levels that count of a reference book"),
    "safe_order_retry_seconds": _("seconds until a SafeOrder's second attempt"),
    "max_price_improvement_percent": _("maximum price improvement in %"),
    "fair_usage_max_value": _("largest order value with the liquidity promise"),
    "fair_usage_max_daily_value": _("a firm's daily value with the liquidity promise"),
    "fair_usage_max_orders": _("a firm's orders with the promise in the fair-usage window"),
}
# On an instrument's public page: those that an order or quote must keep to. Known corridors could be played.
PUBLISHED = (
    "min_quote_quantity",
    "max_spread_percent",
    "min_peak",
    "min_iceberg_value",
    "price_collar_percent",
    "max_order_quantity",
    "max_order_value",
    "fair_usage_max_value",
)
NAMES = list({**DEFAULTS, **LIMITS})


def _count(name: str, validators: Any, help_text: Any) -> Any:
    return models.PositiveIntegerField(LIMITS[name], null=True, blank=True, validators=validators, help_text=help_text)


def _amount(name: str, validators: Any, help_text: Any) -> Any:
    return AmountField(LIMITS[name], null=True, blank=True, validators=validators, help_text=help_text)


def _switch(label: Any, help_text: Any) -> Any:
    choices = [(True, _("Yes")), (False, _("No"))]
    return models.BooleanField(label, null=True, blank=True, choices=choices, help_text=help_text)


class Parameters(models.Model):
    """A segment has these, and an instrument may depart from them. Each has the name that the engine gives it."""

    opening_session = _switch(_("takes part in the opening"), _("It needs a full-day provider (Equiduct §§ 9, 18)."))
    collects_when_closed = _switch(_("collects orders before pre-trading"), "Equiduct §§ 10(1), 16(2)")
    auction_seconds = _count("auction_seconds", _SECONDS, _("If it is off, staff end the auction (Equiduct § 20)."))

    min_peak = _count("min_peak", QUANTITY, "Equiduct § 6 no. 3")
    min_iceberg_value = _amount("min_iceberg_value", POSITIVE, "Equiduct § 6 no. 3")
    price_collar_percent = _amount("price_collar_percent", _PERCENT, _("Around the last price (Equiduct § 4(6))."))
    max_order_quantity = _count("max_order_quantity", QUANTITY, "Equiduct § 4(6)")
    max_order_value = _amount("max_order_value", POSITIVE, "Equiduct § 4(6)")

    dynamic_corridor_percent = _amount(
        "dynamic_corridor_percent", _PERCENT, _("Around the last price (Equiduct § 23a).")
    )
    static_corridor_percent = _amount(
        "static_corridor_percent", _PERCENT, _("Around the last auction price or close (Equiduct § 23a).")
    )
    interruption_seconds = _count("interruption_seconds", _SECONDS, _("If it is off, staff end the auction."))

    min_quote_quantity = _count("min_quote_quantity", QUANTITY, "Equiduct § 14(3)")
    max_spread_percent = _amount("max_spread_percent", POSITIVE, "Equiduct § 14(3)")

    reference_max_age_seconds = _count("reference_max_age_seconds", QUANTITY, "Equiduct § 29(2)")
    reference_depth = _count("reference_depth", _LEVELS, "Equiduct § 29(2)")
    vbbo_without_home = _switch(_("VBBO goes on without the home market"), "Equiduct § 28(1) no. 4")
    safe_order_retry_seconds = _count("safe_order_retry_seconds", _SECONDS, "Equiduct § 34(1)")
    max_price_improvement_percent = _amount("max_price_improvement_percent", _PERCENT, "Equiduct § 30(2) no. 4")

    fair_usage_max_value = _amount("fair_usage_max_value", POSITIVE, "Equiduct § 33")
    fair_usage_max_daily_value = _amount("fair_usage_max_daily_value", POSITIVE, "Equiduct § 33")
    fair_usage_max_orders = _count("fair_usage_max_orders", _ORDERS, "Equiduct § 33")
    fair_usage_window_seconds = models.PositiveIntegerField(
        _("seconds of the fair-usage window"), null=True, blank=True, validators=_SECONDS, help_text="Equiduct § 33"
    )

    switched_off = ChoicesField(
        _("switched off"),
        options=LIMITS.items(),
        blank=True,
        help_text=_("These do not apply here, whatever the segment or the default says."),
    )
    # Those of `admission.models.options` that are set here.
    options = models.JSONField(null=True, blank=True, editable=False)

    class Meta:
        abstract = True

    def clean(self) -> None:
        both = [name for name in self.switched_off or () if getattr(self, name) is not None]
        if both:
            raise ValidationError(dict.fromkeys(both, _("This is switched off below. Empty it, or switch it on.")))

    def laid_over(self, inherited: dict[str, Any]) -> dict[str, Any]:
        """Every parameter: this record's own value, or else the inherited one."""
        values = {name: inherited.get(name) if (own := getattr(self, name)) is None else own for name in NAMES}
        return values | {name: None for name in self.switched_off if getattr(self, name) is None}
