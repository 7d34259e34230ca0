from django.db import models

from admission.models import Firm
from trading.models.orders import Order


class Report(models.Model):
    """One thing that happened to a firm's order or quote, as the firm is told it. Ids rise within a partition."""

    partition = models.PositiveSmallIntegerField()
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    # None for a quote, a trade of a quote or a provider, and offset orders.
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="reports")
    time = models.DateTimeField()
    event = models.CharField(max_length=20)
    content = models.JSONField()

    class Meta:
        indexes = [models.Index(fields=["firm", "partition", "id"], name="reports_after_a_cursor")]

    def __str__(self) -> str:
        return f"{self.event} report {self.pk}"
