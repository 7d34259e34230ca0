"""The further markets that an instrument's VBBO is made from."""

from collections.abc import Iterable
from datetime import time
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.validators import (
    validate_currency,
    validate_mic,
)
from portal.core import facts


def within_their_hours(home_market: str, further: Iterable[Any]) -> list[Any]:
    """Of an instrument's further reference markets. A substitute rests with the market that it stands in for."""
    awake = [market for market in further if not market.resting]
    regular = {home_market} | {market.mic for market in awake if not market.replaces}
    return [market for market in awake if not market.replaces or market.replaces in regular]


class ReferenceMarket(models.Model):
    """A market besides the home market whose book counts towards an instrument's VBBO (Equiduct § 29(2))."""

    instrument = models.ForeignKey("admission.Instrument", models.CASCADE, related_name="reference_markets")
    mic = models.CharField(_("MIC"), max_length=4, validators=[validate_mic])
    currency = models.CharField(
        _("currency"),
        max_length=3,
        blank=True,
        validators=[validate_currency],
        help_text=_("If it is not the instrument's. GBX is pence."),
    )
    replaces = models.CharField(
        _("substitute for"),
        max_length=4,
        blank=True,
        validators=[validate_mic],
        help_text=_("It then counts only while the market with this MIC fails (Equiduct § 29(4))."),
    )
    counts_from = models.TimeField(_("counts from"), null=True, blank=True, help_text=_("Each day, Berlin time."))
    counts_until = models.TimeField(_("counts until"), null=True, blank=True, help_text=_("Each day, Berlin time."))
    # Outside its hours, as far as the engine has been told.
    resting = models.BooleanField(default=False, editable=False)
    last_day = models.DateField(
        _("last day"),
        null=True,
        blank=True,
        help_text=_("Revokes it with notice (Exchange Rules § 26(2)). Deleting it takes effect at once."),
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "mic"], name="one_row_per_reference_market")]
        verbose_name = _("further reference market")
        verbose_name_plural = _("further reference markets")

    def __str__(self) -> str:
        terms = facts.listed(self, ["currency", "replaces", "counts_from", "counts_until"])
        name = _("%(mic)s until %(day)s") % {"mic": self.mic, "day": self.last_day} if self.last_day else self.mic
        return f"{name} ({'; '.join(f'{label.lower()} {value}' for label, value in terms)})" if terms else name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.resting = self.is_out_of_hours()
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if self.replaces and self.replaces == self.mic:
            raise ValidationError({"replaces": _("A market cannot be its own substitute.")})
        if self.counts_until is not None and self.counts_until <= (self.counts_from or time.min):
            raise ValidationError({"counts_until": _("Must be later than the time from which it counts.")})

    def is_out_of_hours(self) -> bool:
        return not (self.counts_from or time.min) <= timezone.localtime().time() < (self.counts_until or time.max)
