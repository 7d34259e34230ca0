from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.firms import Firm
from portal.core.models import User


class Document(models.Model):
    """Evidence that a firm gives the exchange (Exchange Rules § 15(1)). Only the firm and staff can read it."""

    class Kind(models.TextChoices):
        REGISTER = "register", _("Extract from the commercial register")
        LICENCE = "licence", _("Licence as an institution")
        CAPITAL = "capital", _("Evidence of own funds")
        MANAGEMENT = "management", _("Evidence of the management's fitness")
        ELSEWHERE = "elsewhere", _("Admission at another exchange")
        SETTLEMENT = "settlement", _("Settlement agreement")
        SECURITY = "security", _("Evidence of security")
        TRADER = "trader", _("Evidence of a trader's fitness")
        INCLUSION = "inclusion", _("Evidence for including a security")
        OTHER = "other", _("Other")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="documents", verbose_name=_("firm"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    name = models.CharField(_("file"), max_length=200)
    media_type = models.CharField(max_length=40)
    size = models.PositiveIntegerField(_("bytes"))
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("uploaded by"))
    uploaded_at = models.DateTimeField(_("uploaded"), default=timezone.now)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("document")
        verbose_name_plural = _("documents")

    def __str__(self) -> str:
        return self.name


class DocumentContent(models.Model):
    """In the database, so that one backup has everything and every web process sees it. Apart, so lists stay light."""

    document = models.OneToOneField(Document, models.CASCADE, primary_key=True, related_name="content")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Content of document {self.pk}"
