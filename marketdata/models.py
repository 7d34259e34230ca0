from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument


class FeedActivity(models.Model):
    """When a feed last sent one market's book for an instrument, to within a few seconds."""

    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="+", verbose_name=_("instrument"))
    market = models.CharField(_("market"), max_length=4)
    seen_at = models.DateTimeField(_("last book"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "market"], name="one_activity_per_market")]
        verbose_name = _("feed activity")
        verbose_name_plural = _("feed activity")

    def __str__(self) -> str:
        return f"{self.market} for {self.instrument_id}"
