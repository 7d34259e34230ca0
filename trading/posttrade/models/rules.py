"""What the rulebooks leave to the management. A segment or instrument without a row has the defaults."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument, Segment
from admission.models.fields import POSITIVE
from portal.core.amounts import AmountField

_PERCENT = [*POSITIVE, MaxValueValidator(Decimal(100))]
NOT_NEGATIVE = [MinValueValidator(Decimal(0))]
_CAPPED = _("No negotiated trade is accepted, unless it is large in scale (Equiduct § 37(3)).")


class SegmentRules(models.Model):
    class Regime(models.TextChoices):
        EQUIDUCT = "equiduct", "Equiduct § 41"
        MUNICH = "munich", _("Munich § 15, for derivative securities")

    class Reference(models.TextChoices):
        LAST_PRICE = "last_price", _("The last price here")
        REFERENCE_TRADE = "reference_trade", _("The last trade on a reference market")

    segment = models.OneToOneField(Segment, models.PROTECT, related_name="+", verbose_name=_("segment"))
    capped = models.BooleanField(_("volume cap reached"), default=False, help_text=_CAPPED)
    illiquid_percent = AmountField(
        _("range for illiquid instruments in %"),
        default=Decimal(10),
        validators=_PERCENT,
        help_text="Equiduct § 37(2) no. 5 b",
    )
    illiquid_reference = models.CharField(
        _("that range lies around"), max_length=20, choices=Reference, default=Reference.LAST_PRICE
    )
    regime = models.CharField(_("mistrade rules"), max_length=20, choices=Regime, default=Regime.EQUIDUCT)
    minutes = models.PositiveIntegerField(
        _("minutes to apply"), default=60, validators=[MinValueValidator(1), MaxValueValidator(1440)]
    )
    deviation_percent = AmountField(
        _("deviation in %"), default=Decimal(5), validators=_PERCENT, help_text=_("Munich § 15 has its own table.")
    )
    minimum_damage = AmountField(
        _("minimum damage in EUR"),
        null=True,
        blank=True,
        validators=NOT_NEGATIVE,
        help_text=_("If empty, 500 by Equiduct § 41(2), or 100 by Munich § 15(4)."),
    )
    costs = AmountField(
        _("usual costs of a cancellation in EUR"),
        default=Decimal(0),
        validators=NOT_NEGATIVE,
        help_text=_("Proposed when an application is granted (Equiduct § 41(10))."),
    )
    fee = AmountField(
        _("fee for an application in EUR"),
        default=Decimal(250),
        validators=NOT_NEGATIVE,
        help_text=_("In place of the costs, and only under Munich § 15(6)."),
    )

    class Meta:
        ordering = ["segment"]
        verbose_name = _("segment's post-trade rules")
        verbose_name_plural = _("post-trade rules of segments")

    def __str__(self) -> str:
        return str(self.segment)

    @classmethod
    def of(cls, instrument: Instrument) -> "SegmentRules":
        return cls.objects.filter(segment=instrument.segment_id).first() or cls()

    def deadline(self, traded_at: datetime) -> datetime:
        """For an application that is not late."""
        return traded_at + timedelta(minutes=self.minutes)


class InstrumentRules(models.Model):
    instrument = models.OneToOneField(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    liquid = models.BooleanField(_("has a liquid market"), default=True, help_text="Equiduct § 37(2) no. 5")
    daily_turnover = models.PositiveBigIntegerField(
        _("average daily turnover in EUR"),
        null=True,
        blank=True,
        help_text=_("Sets what is large in scale (Equiduct § 38). If empty, the highest class applies."),
    )
    capped = models.BooleanField(_("volume cap reached"), default=False, help_text=_CAPPED)
    underlying = models.CharField(
        _("underlying"),
        max_length=40,
        blank=True,
        help_text=_("The damage in securities with the same entry here is added up (Munich § 15(2))."),
    )

    class Meta:
        ordering = ["instrument"]
        verbose_name = _("instrument's post-trade rules")
        verbose_name_plural = _("post-trade rules of instruments")

    def __str__(self) -> str:
        return str(self.instrument)

    @classmethod
    def of(cls, instrument: Instrument) -> "InstrumentRules":
        return cls.objects.filter(instrument=instrument).first() or cls()
