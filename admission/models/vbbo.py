"""Who fills whose orders at the VBBO (Equiduct §§ 25–28)."""

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.fields import QUANTITY, prose, status_field
from admission.models.firms import Firm
from admission.models.instruments import Instrument
from admission.models.licences import Scoped
from admission.validators import MAX_QUANTITY


class VbboNotification(Scoped):
    """A provider's commitment to fill a firm's orders. New terms are a new row, which replaces this one when signed.

    Where two of the same firms overlap, the one that names the instrument prevails, and then the one changed last.
    """

    class Status(models.TextChoices):
        PROPOSED = "proposed", _("Awaits signature")
        SIGNED = "signed", _("Signed by both")
        DECLINED = "declined", _("Declined")
        ACTIVE = "active", _("Active")
        SUSPENDED = "suspended", _("Suspended")
        REPLACED = "replaced", _("Replaced")
        ENDED = "ended", _("Ended")

    PENDING = (Status.PROPOSED, Status.SIGNED)
    AGREED = (Status.ACTIVE, Status.SUSPENDED)

    provider = models.ForeignKey(
        Firm, models.PROTECT, related_name="notifications_given", verbose_name=_("liquidity provider")
    )
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="notifications", verbose_name=_("order-flow firm"))
    status = status_field(Status, Status.ACTIVE)
    changed_at = models.DateTimeField(_("last changed"), default=timezone.now, editable=False)
    max_quantity = models.PositiveIntegerField(_("most per order"), validators=QUANTITY)
    min_quantity = models.PositiveIntegerField(
        _("least per order"), default=0, blank=True, validators=[MaxValueValidator(MAX_QUANTITY)]
    )
    client_limits = models.JSONField(_("most per order for client firms"), default=dict, blank=True)
    settlement_route = prose(
        _("deviating settlement route"), blank=True, help_text=_("Needs the exchange's consent. Empty for the usual.")
    )

    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="changes", verbose_name=_("replaces")
    )
    # The order-flow firm asked for it, so the provider cannot refuse (Equiduct § 25(2)).
    requested = models.BooleanField(default=False, editable=False)
    overdue = models.BooleanField(default=False, editable=False)
    signed_for_provider = models.CharField(_("signed for the provider by"), max_length=400, blank=True, editable=False)
    signed_for_firm = models.CharField(
        _("signed for the order-flow firm by"), max_length=400, blank=True, editable=False
    )
    WORDED = ("signed_for_provider", "signed_for_firm")
    # A member code; empty for the exchange.
    suspended_by = models.CharField(max_length=20, blank=True, editable=False)

    class Meta:
        ordering = ["firm", "changed_at"]
        verbose_name = _("VBBO notification")
        verbose_name_plural = _("VBBO notifications")

    def __str__(self) -> str:
        return f"{self.provider} → {self.firm}"

    def awaits_signature_of(self, firm: str | None) -> bool:
        unsigned = [self.provider_id] * (not self.signed_for_provider) + [self.firm_id] * (not self.signed_for_firm)
        return self.status == self.Status.PROPOSED and firm in unsigned


class VbboExclusion(Scoped):
    """Equiduct § 27. With neither a segment nor instruments, it covers all."""

    class Status(models.TextChoices):
        ENGAGED = "engaged", _("In force")
        ENDED = "ended", _("Ended")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="vbbo_exclusions", verbose_name=_("firm"))
    status = status_field(Status, Status.ENGAGED)
    as_firm = models.BooleanField(_("may not send VBBO orders"), default=True)
    as_provider = models.BooleanField(_("may not fill VBBO orders"), default=True)
    until = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("Empty for good, after a repeated or grave breach.")
    )

    class Meta:
        ordering = ["-id"]
        verbose_name = _("VBBO exclusion")
        verbose_name_plural = _("VBBO exclusions")

    def __str__(self) -> str:
        return _("%(firm)s: exclusion from the VBBO") % {"firm": self.firm}


class Priority(models.Model):
    """The order in which a firm's providers are asked, in one instrument or in general (Equiduct § 26)."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="priorities")
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    # Member codes.
    providers = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "instrument"], name="one_priority_per_instrument"),
            models.UniqueConstraint(fields=["firm"], condition=models.Q(instrument=None), name="one_general_priority"),
        ]

    def __str__(self) -> str:
        return ", ".join(self.providers)
