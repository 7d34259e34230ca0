from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Staged(models.Model):
    """A record with a life cycle. Each has a `status` field of its own."""

    status_since = models.DateTimeField(_("since"), default=timezone.now, editable=False)
    # Counts its changes, so that nobody decides on a version that they have not seen.
    revision = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        abstract = True
