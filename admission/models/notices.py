from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.instruments import Instrument


class NoticeQuerySet(models.QuerySet["Notice"]):
    def matching(self, text: str) -> "NoticeQuerySet":
        found = (
            models.Q(title__icontains=text) | models.Q(text__icontains=text) | models.Q(instrument__isin=text.upper())
        )
        return (self.filter(found) if text else self).order_by("-id")


class Notice(models.Model):
    """A public announcement by the exchange. It never names a member, and never changes."""

    published_at = models.DateTimeField(_("published"), default=timezone.now, editable=False)
    title = models.CharField(_("title"), max_length=200)
    text = models.TextField(_("text"), max_length=20_000)
    rule = models.CharField(_("rule"), max_length=80, blank=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="notices", verbose_name=_("instrument")
    )

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        verbose_name = _("notice")
        verbose_name_plural = _("notices")

    def __str__(self) -> str:
        return self.title
