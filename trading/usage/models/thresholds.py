"""What the management sets for usage and presence (Exchange Rules § 25(1) nos. 6, 7; Munich §§ 3, 4)."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.core import facts
from portal.core.amounts import AmountField

_LARGEST = 10**15


def limit_field(label: Any, **options: Any) -> "models.PositiveBigIntegerField[Any, Any]":
    return models.PositiveBigIntegerField(label, validators=[MaxValueValidator(_LARGEST)], **options)


def _percent(label: Any, default: int, least: int = 0, **options: Any) -> "models.PositiveSmallIntegerField[int, int]":
    bounds = [MinValueValidator(least), MaxValueValidator(100)]
    return models.PositiveSmallIntegerField(label, default=default, validators=bounds, **options)


class Thresholds(models.Model):
    """They hold from their first day until the next ones do. Those of a past day never change."""

    first_day = models.DateField(_("first day"), unique=True, default=timezone.localdate)

    charges_fee = models.BooleanField(_("charge the fee"), default=True)
    free_events = limit_field(_("free order events a day"), default=200)
    events_per_execution = limit_field(_("order events allowed for each execution"), default=15)
    fee_per_event = AmountField(
        _("fee for each excess event in EUR"),
        default=Decimal("0.50"),
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(1000))],
    )
    exempts_quotes = models.BooleanField(_("market makers' quotes are exempt from the fee"), default=True)

    supervised = models.BooleanField(_("record breaches and shortfalls"), default=True)
    warning_percent = _percent(_("warn at this % of a limit"), 80, least=1)
    count_limit = limit_field(_("highest ratio by count"), default=200)
    volume_limit = limit_field(_("highest ratio by volume"), default=10_000)
    maker_count_limit = limit_field(_("highest ratio by count for market makers"), default=500_000)
    maker_volume_limit = limit_field(_("highest ratio by volume for market makers"), default=100_000_000)
    max_orders = limit_field(
        _("most orders a day"), null=True, blank=True, help_text=_("Counted as for the ratio. Empty for no limit.")
    )
    max_volume = limit_field(_("most order volume a day"), null=True, blank=True, help_text=_("Empty for no limit."))

    presence_percent = _percent(_("presence in % of continuous trading"), 50)
    grace_seconds = limit_field(
        _("seconds a day without a quote under the full-day commitment"),
        default=60,
        help_text=_("The opening deletes all quotes, so nobody can be without a gap."),
    )
    size_percent = _percent(_("most that a quote's sizes may differ, in % of the larger"), 50)

    class Meta:
        ordering = ["-first_day"]
        verbose_name = verbose_name_plural = _("thresholds")

    def __str__(self) -> str:
        return _("Usage and presence thresholds from %(day)s") % {"day": facts.words(self.first_day)}

    def clean(self) -> None:
        errors = {
            f"maker_{name}": _("Must not be below the limit for other firms.")
            for name in ("count_limit", "volume_limit")
            if (getattr(self, f"maker_{name}") or 0) < (getattr(self, name) or 0)
        }
        if self.fee_per_event and self.fee_per_event % Decimal("0.01"):
            errors["fee_per_event"] = _("Must be in whole cents.")
        if errors:
            raise ValidationError(errors)

    @classmethod
    def on(cls, day: date) -> "Thresholds":
        return cls.objects.filter(first_day__lte=day).first() or cls(first_day=day)
