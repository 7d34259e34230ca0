from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models.fields import prose, status_field
from admission.models.firms import Firm
from admission.validators import validate_code
from portal.core.models import User
from portal.core.models.staged import Staged

_LIVE = ("applied", "queried", "active", "suspended")


class Trader(Staged):
    """A person's admission to trade for one firm (Exchange Rules § 12(1))."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits decision")
        QUERIED = "queried", _("More information needed")
        REFUSED = "refused", _("Refused")
        ACTIVE = "active", _("Admitted")
        SUSPENDED = "suspended", _("Suspended")
        LAPSED = "lapsed", _("Lapsed")
        WITHDRAWN = "withdrawn", _("Admission withdrawn")
        REVOKED = "revoked", _("Admission revoked")

    LIVE = _LIVE

    class Fitness(models.TextChoices):
        EXAM = "exam", _("Passed an exchange trader's exam")
        ELSEWHERE = "elsewhere", _("Admitted as a trader at another exchange")
        EXPERIENCE = "experience", _("Training and professional experience")

    code = models.CharField(_("trader id"), primary_key=True, max_length=20, validators=[validate_code])
    user = models.ForeignKey(User, models.PROTECT, related_name="admissions", verbose_name=_("person"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="traders", verbose_name=_("firm"))
    status = status_field(Status, Status.ACTIVE)
    phone = models.CharField(_("telephone during trading hours"), max_length=40, blank=True)
    fitness = models.CharField(_("professional fitness"), max_length=20, choices=Fitness, blank=True)
    evidence = prose(_("evidence"), blank=True, help_text=_("Where and when. Certificates go under “Documents”."))
    reliable = models.BooleanField(_("no conviction or proceedings call their reliability into doubt"), default=False)

    class Meta:
        ordering = ["code"]
        constraints = [
            # Düsseldorf § 18
            models.UniqueConstraint(fields=["user"], condition=models.Q(status__in=_LIVE), name="one_firm_per_trader")
        ]
        verbose_name = _("trader")
        verbose_name_plural = _("traders")

    def __str__(self) -> str:
        return f"{self.code} ({self.user.name})"
