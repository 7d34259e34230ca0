from django.db import models

from admission.models import Instrument
from portal.core.models import User


class Watched(models.Model):
    """An instrument on a trader's own watch list."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="watchers")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "instrument"], name="watched_once")]

    def __str__(self) -> str:
        return self.instrument_id
