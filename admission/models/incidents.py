"""Technical faults, the exchange's and its members' (Equiduct §§ 45, 46)."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models.fields import ChoicesField, prose, status_field
from admission.models.firms import Firm
from admission.models.segments import Segment
from portal.core.models.staged import Staged


class Outage(Staged):
    """A fault at a member (Equiduct § 46)."""

    class Status(models.TextChoices):
        SENT = "sent", _("Reported")
        NOTED = "noted", _("Noted by the exchange")
        ENDED = "ended", _("Over")

    class Part(models.TextChoices):
        ENTRY = "entry", _("Entering orders and quotes")
        RECEIPT = "receipt", _("Receiving data")
        TELEPHONE = "telephone", _("Being reached by telephone")

    class Cause(models.TextChoices):
        FAULT = "fault", _("A fault in the firm's operations")
        AUTHORITY = "authority", _("An order by an authority")

    LASTING = (Status.SENT, Status.NOTED)

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="outages", verbose_name=_("firm"))
    status = status_field(Status, Status.SENT)
    affects = ChoicesField(_("what fails"), options=Part.choices)
    cause = models.CharField(_("cause"), max_length=20, choices=Cause, default=Cause.FAULT)
    text = prose(_("what has happened"))
    contact = models.CharField(
        _("how to reach the firm meanwhile"),
        max_length=200,
        help_text=_("A name, with a number or address that works."),
    )
    reported_at = models.DateTimeField(_("reported"), default=timezone.now, editable=False)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("outage")
        verbose_name_plural = _("outages")

    def __str__(self) -> str:
        return gettext("Outage at %(firm)s") % {"firm": self.firm}


class IncidentQuerySet(models.QuerySet["Incident"]):
    def lasting(self) -> "IncidentQuerySet":
        return self.filter(status=Incident.Status.ENGAGED)

    def cutting_off(self, firm: Firm) -> "IncidentQuerySet":
        cut = models.Q(cuts=Incident.Cuts.ALL) | models.Q(cuts=Incident.Cuts.SOME, firms=firm)
        return self.lasting().filter(cut)


class Incident(Staged):
    """A technical problem that the exchange announces, with the measures that it takes (Equiduct § 45)."""

    class Status(models.TextChoices):
        ENGAGED = "engaged", _("Going on")
        ENDED = "ended", _("Over")

    class Cuts(models.TextChoices):
        NOBODY = "nobody", _("Nobody")
        SOME = "some", _("The firms ticked below")
        ALL = "all", _("All members")

    status = status_field(Status, Status.ENGAGED)
    title = models.CharField(_("title"), max_length=120)
    cuts = models.CharField(_("access is cut for"), max_length=10, choices=Cuts, default=Cuts.NOBODY)
    firms = models.ManyToManyField(Firm, blank=True, related_name="+", verbose_name=_("firms"))
    segments = models.ManyToManyField(
        Segment, blank=True, related_name="+", verbose_name=_("trading is interrupted in")
    )
    declared_at = models.DateTimeField(_("declared"), default=timezone.now, editable=False)

    objects = IncidentQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        verbose_name = _("technical incident")
        verbose_name_plural = _("technical incidents")

    def __str__(self) -> str:
        return self.title
