from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models.fields import prose, status_field
from admission.models.firms import Firm
from admission.models.instruments import Instrument
from admission.models.segments import Segment
from admission.validators import validate_currency, validate_isin, validate_mic
from portal.core.models.staged import Staged


class Inclusion(Staged):
    """A member's application to include a security, and its duties afterwards (Exchange Rules §§ 21–24)."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits decision")
        QUERIED = "queried", _("More information needed")
        REFUSED = "refused", _("Refused")
        LAPSED = "lapsed", _("Lapsed")
        ACTIVE = "active", _("Included")
        IN_REVIEW = "in_review", _("Under review")
        HANDED_OVER = "handed_over", _("Taken over by another member")
        REVOKED = "revoked", _("Revoked")

    class AdmittedTo(models.TextChoices):
        DOMESTIC = "domestic", _("The regulated market of another German exchange")
        EEA = "eea", _("An organised market in the EU or EEA")
        THIRD_COUNTRY = "third_country", _("A comparable organised market in a third country")
        NONE = "none", _("No organised market")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="inclusions", verbose_name=_("firm"))
    status = status_field(Status, Status.APPLIED)
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+", verbose_name=_("segment"))
    isin = models.CharField(_("ISIN"), max_length=12, validators=[validate_isin])
    wkn = models.CharField(_("WKN"), max_length=6, blank=True)
    name = models.CharField(_("name and class of the security"), max_length=120)
    kind = models.CharField(_("kind"), max_length=10, choices=Instrument.Kind, default=Instrument.Kind.SHARE)
    currency = models.CharField(_("currency"), max_length=3, default="EUR", validators=[validate_currency])
    issuer = prose(_("issuer's name, seat and address"))
    admitted_to = models.CharField(_("already admitted to"), max_length=20, choices=AdmittedTo)
    markets = models.CharField(_("markets that trade it"), max_length=400, blank=True)
    home_market = models.CharField(_("MIC of its home market"), max_length=4, blank=True, validators=[validate_mic])
    undertaking = models.BooleanField(
        _("will ensure orderly trading and settlement, and keep the exchange informed"), default=False
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, editable=False, related_name="inclusions", verbose_name=_("listing")
    )

    class Meta:
        ordering = ["-id"]
        verbose_name = _("inclusion")
        verbose_name_plural = _("inclusions")

    def __str__(self) -> str:
        return f"{self.isin} {self.name}"
