"""What market operations set for the whole venue, and every partition's engine has to know."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.fields import POSITIVE
from admission.models.firms import Firm
from admission.models.segments import Segment
from admission.validators import validate_currency
from portal.core.amounts import AmountField

# Prices in these are hundredths of another currency, whose rate they use.
HUNDREDTHS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}


def validate_rated(currency: str) -> None:
    if currency == "EUR":
        raise ValidationError(_("Rates are against the euro, which needs none."))
    if currency in HUNDREDTHS:
        raise ValidationError(_("Give the rate of %(whole)s. Its hundredths follow.") % {"whole": HUNDREDTHS[currency]})


class ExchangeRate(models.Model):
    """Converts the prices of reference markets (Equiduct § 29(3))."""

    currency = models.CharField(
        _("currency"), primary_key=True, max_length=3, validators=[validate_currency, validate_rated]
    )
    rate = AmountField(_("units for one euro"), validators=POSITIVE)
    day = models.DateField(_("as of"), default=timezone.localdate)

    class Meta:
        ordering = ["currency"]
        verbose_name = _("exchange rate")
        verbose_name_plural = _("exchange rates")

    def __str__(self) -> str:
        return self.currency

    def clean(self) -> None:
        if self.day and self.day > timezone.localdate():
            raise ValidationError({"day": _("This day has not come yet. A rate applies as soon as it is entered.")})


class ProviderOutage(models.Model):
    """While this row exists, the provider gets no offset orders (Equiduct § 19(4))."""

    firm = models.OneToOneField(Firm, models.PROTECT, primary_key=True, related_name="+")
    since = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.firm_id


class SegmentHalt(models.Model):
    """A measure for a whole segment. While this row exists, it binds each instrument that joins the segment too."""

    class Kind(models.TextChoices):
        SUSPENDED = "suspended", _("Suspended")
        INTERRUPTED = "interrupted", _("Interrupted")
        VBBO = "vbbo", _("VBBO halted")

    segment = models.ForeignKey(Segment, models.PROTECT, related_name="halts")
    kind = models.CharField(max_length=20, choices=Kind)

    class Meta:
        ordering = ["segment", "kind"]
        constraints = [models.UniqueConstraint(fields=["segment", "kind"], name="one_halt_of_a_kind")]

    def __str__(self) -> str:
        return f"{self.segment_id}: {self.get_kind_display()}"
