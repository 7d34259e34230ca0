"""What a firm tells the exchange about settlement (Exchange Rules §§ 41(3), 42(1))."""

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Firm
from admission.models.fields import prose, status_field
from portal.core import facts
from portal.core.models.staged import Staged

ACCOUNT_LENGTH = 200


class Netting(models.TextChoices):
    NET = "net", _("Netted")
    GROSS = "gross", _("Gross")


class Arrangement(Staged):
    class Status(models.TextChoices):
        ACTIVE = "active", _("In force")
        REPLACED = "replaced", _("Replaced")
        REFUSED = "refused", _("Refused")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    status = status_field(Status, Status.ACTIVE)
    netting = models.CharField(
        _("instructions"),
        max_length=5,
        choices=Netting,
        default=Netting.NET,
        help_text=_("Netted: one for each security, currency, counterparty and settlement date. Gross: one a trade."),
    )
    account = models.CharField(
        _("account"), max_length=ACCOUNT_LENGTH, help_text=_("The depository or clearing bank, and the account there.")
    )

    class Meta:
        ordering = ["-id"]
        verbose_name = _("way of settling")
        verbose_name_plural = _("ways of settling")

    def __str__(self) -> str:
        return f"{self.firm}: {self.get_netting_display()}"

    @classmethod
    def of(cls, firm: Firm) -> "Arrangement":
        """Until a firm notifies one, it nets, and settles by the route that it was admitted with."""
        notified = cls.objects.filter(firm=firm, status=cls.Status.ACTIVE).first()
        return notified or cls(firm=firm, account=" ".join(firm.settlement_route.split())[:ACCOUNT_LENGTH])


class Discrepancy(Staged):
    class Status(models.TextChoices):
        SENT = "sent", _("Reported")
        QUERIED = "queried", _("More information needed")
        CLOSED = "closed", _("Closed")

    class Kind(models.TextChoices):
        DIFFERS = "differs", _("Instructions differ from the confirmations")
        MISSING = "missing", _("A document has not arrived")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    status = status_field(Status, Status.SENT)
    kind = models.CharField(_("what is wrong"), max_length=10, choices=Kind, default=Kind.DIFFERS)
    day = models.DateField(_("business day"))
    trade = models.CharField(
        _("trade number"),
        max_length=18,
        blank=True,
        help_text=_("If you name a trade, its other side is told that it is in question, but not by whom or why."),
    )
    text = prose(_("details"))

    class Meta:
        ordering = ["-id"]
        verbose_name = _("discrepancy")
        verbose_name_plural = _("discrepancies")

    def __str__(self) -> str:
        return gettext("Discrepancy of %(day)s") % {"day": facts.words(self.day)}
