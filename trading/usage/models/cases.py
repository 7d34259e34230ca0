"""What staff decide on."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from admission.models.fields import ChoicesField, status_field
from portal.core import facts
from portal.core.models.staged import Staged
from trading.usage.models.thresholds import limit_field


class _Finding(Staged):
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("firm"))
    day = models.DateField(_("day"))
    instruments = models.ManyToManyField(Instrument, blank=True, related_name="+", verbose_name=_("instruments"))

    class Meta:
        abstract = True
        ordering = ["-day", "-id"]
        constraints = [models.UniqueConstraint(fields=["firm", "day"], name="one_%(class)s_a_day")]

    def __str__(self) -> str:
        words = {"firm": self.firm, "kind": self._meta.verbose_name, "day": facts.words(self.day)}
        return _("%(firm)s: %(kind)s on %(day)s") % words


class Breach(_Finding):
    """A day on which a firm went beyond a limit (Exchange Rules § 14(2), (3))."""

    class Status(models.TextChoices):
        OPEN = "open", _("Awaits decision")
        WARNED = "warned", _("Formally warned")
        EXCLUDED = "excluded", _("Excluded")
        DISMISSED = "dismissed", _("Dismissed")
        LAPSED = "lapsed", _("Within the limits by the day's end")

    class Ground(models.TextChoices):
        COUNT = "count", _("Ratio by count")
        VOLUME = "volume", _("Ratio by volume")
        LOAD = "load", _("Load on the system")

    status = status_field(Status, Status.OPEN)
    grounds = ChoicesField(_("limits exceeded"), options=Ground.choices)
    warned_at = models.DateTimeField(_("formally warned"), null=True, editable=False)
    until = models.DateField(
        _("last day of the exclusion"), null=True, blank=True, help_text=_("Empty for good, if it is not the first.")
    )

    class Meta(_Finding.Meta):
        verbose_name = _("usage breach")
        verbose_name_plural = _("usage breaches")


class Shortfall(_Finding):
    """A day on which a market maker did not quote as it must (Exchange Rules § 37b)."""

    class Status(models.TextChoices):
        OPEN = "open", _("Awaits decision")
        WARNED = "warned", _("Formally warned")
        DISMISSED = "dismissed", _("Excused")

    status = status_field(Status, Status.OPEN)

    class Meta(_Finding.Meta):
        verbose_name = _("presence shortfall")
        verbose_name_plural = _("presence shortfalls")


class HigherLimit(Staged):
    """A market maker's own limits for the order-to-trade ratios (Munich § 3(4))."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits decision")
        ACTIVE = "active", _("In force")
        REFUSED = "refused", _("Refused")
        ENDED = "ended", _("Ended")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    status = status_field(Status, Status.APPLIED)
    instruments = models.ManyToManyField(Instrument, blank=True, related_name="+", verbose_name=_("instruments"))
    count_limit = limit_field(_("highest ratio by count"))
    volume_limit = limit_field(_("highest ratio by volume"))
    # Set once it is granted.
    first_day = models.DateField(_("first day"), null=True, editable=False)
    until = models.DateField(_("last day"), null=True, blank=True, help_text=_("Empty for no end."))

    class Meta:
        ordering = ["-id"]
        verbose_name = _("higher ratio limit")
        verbose_name_plural = _("higher ratio limits")

    def __str__(self) -> str:
        return _("%(firm)s: higher ratio limits") % {"firm": self.firm}
