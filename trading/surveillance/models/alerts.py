"""Alerts with their evidence, the cases made of them, and what sets them off."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument, Segment
from admission.models.fields import POSITIVE, status_field
from portal.core.amounts import AmountField
from portal.core.models.staged import Staged

_FROM_ZERO = [MinValueValidator(Decimal(0))]


class Thresholds(models.Model):
    """An instrument's row counts, else its segment's, else the venue's, else these defaults."""

    class SelfTrades(models.TextChoices):
        SAME_OWNER = "same_owner", _("Unless the two sides are for different owners")
        ALL = "all", _("Every trade within one firm")
        OFF = "off", _("Never")

    segment = models.ForeignKey(
        Segment, models.CASCADE, null=True, blank=True, related_name="+", verbose_name=_("segment")
    )
    instrument = models.ForeignKey(
        Instrument,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("instrument"),
        help_text=_("With neither a segment nor an instrument, these hold for the whole venue."),
    )
    self_trades = models.CharField(
        _("alert on self-trades"), max_length=20, choices=SelfTrades, default=SelfTrades.SAME_OWNER
    )
    self_trade_value = AmountField(
        _("least value of a self-trade"),
        default=Decimal(0),
        validators=_FROM_ZERO,
        help_text=_("Values are in the instrument's currency."),
    )
    large_order_value = AmountField(
        _("least value of a large order"),
        null=True,
        blank=True,
        default=Decimal(50_000),
        validators=POSITIVE,
        help_text=_("Of the displayed quantity that is cancelled. Empty for no such alerts."),
    )
    large_order_multiple = AmountField(
        _("least multiple of what was traded"),
        default=Decimal(2),
        validators=_FROM_ZERO,
        help_text=_("The cancelled quantity over the quantity that the firm traded on the other side."),
    )
    large_order_seconds = models.PositiveIntegerField(
        _("most seconds from trade to cancellation"),
        default=60,
        validators=[MinValueValidator(1), MaxValueValidator(3600)],
    )
    off_market_percent = AmountField(
        _("distance from the reference markets in %"),
        null=True,
        blank=True,
        default=Decimal(2),
        validators=[*POSITIVE, MaxValueValidator(Decimal(100))],
        help_text=_("At least this far below their best bid or above their best ask. Empty for no such alerts."),
    )
    off_market_value = AmountField(_("least value of such a trade"), default=Decimal(0), validators=_FROM_ZERO)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Coalesce("segment", models.Value(""), output_field=models.CharField()),
                Coalesce("instrument", models.Value(""), output_field=models.CharField()),
                name="one_set_of_thresholds",
                violation_error_message=_("There are thresholds for this already. Change those."),
            )
        ]
        verbose_name = _("alert thresholds")
        verbose_name_plural = _("alert thresholds")

    def __str__(self) -> str:
        return str(self.instrument or self.segment or _("Whole venue"))

    def clean(self) -> None:
        if self.segment_id and self.instrument_id:
            raise ValidationError({"instrument": _("Choose a segment or an instrument, not both.")})


class Case(Staged):
    class Status(models.TextChoices):
        OPEN = "open", _("Under investigation")
        CLOSED = "closed", _("Closed")

    class Outcome(models.TextChoices):
        NO_BREACH = "no_breach", _("No breach found")
        MANAGEMENT = "management", _("Reported to the management and the supervisory authority")
        SANCTIONS = "sanctions", _("Passed on for the sanctions committee")

    title = models.CharField(_("title"), max_length=200)
    status = status_field(Status, Status.OPEN)
    outcome = models.CharField(_("outcome"), max_length=20, choices=Outcome)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("case")
        verbose_name_plural = _("cases")

    def __str__(self) -> str:
        return _("Case %(number)s: %(title)s") % {"number": self.pk, "title": self.title}


class Alert(Staged):
    """While it is open, it gathers all findings of its kind for one firm, instrument and day."""

    class Kind(models.TextChoices):
        SELF_TRADE = "self_trade", _("Self-trade")
        LARGE_CANCELLATION = "large_cancellation", _("Large order cancelled after trading on the other side")
        OFF_MARKET = "off_market", _("Trade far from the reference markets")
        DUTY_MISSED = "duty_missed", _("Request not answered, or order not executed in time")
        QUOTE_GAP = "quote_gap", _("Gap in quoting")
        KNOCK_OUT = "knock_out", _("Trades after a knock-out")

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        DISMISSED = "dismissed", _("Dismissed")
        IN_CASE = "in_case", _("Part of a case")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    day = models.DateField(_("day"))
    count = models.PositiveIntegerField(_("findings"), default=0)
    last_at = models.DateTimeField(_("latest finding"))
    status = status_field(Status, Status.OPEN)
    case = models.ForeignKey(Case, models.PROTECT, null=True, blank=True, related_name="alerts", verbose_name=_("case"))

    class Meta:
        ordering = ["-id"]
        verbose_name = _("alert")
        verbose_name_plural = _("alerts")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.firm_id}, {self.instrument_id}, {self.day}"


class Finding(models.Model):
    """One occurrence. It never changes, whatever becomes of the thresholds and the reference data."""

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="findings")
    time = models.DateTimeField()
    # The numbers of the order records that show it, ascending.
    records = models.JSONField()
    # What was measured and the thresholds that applied, with amounts in millionths.
    figures = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Finding {self.pk}"
