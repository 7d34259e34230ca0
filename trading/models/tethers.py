"""What cancel-on-disconnect covers. It is stored, so that it holds when the web process itself dies."""

from django.db import models

from admission.models import Firm, Instrument


class Tether(models.Model):
    """One socket that has asked for it."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    trader = models.CharField(max_length=20)
    dea_client = models.CharField(max_length=64, blank=True)
    algorithm = models.CharField(max_length=64, blank=True)
    # When its orders are cancelled next. An open socket keeps putting that off.
    due_at = models.DateTimeField()
    # Above zero, the socket counts as gone.
    attempts = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Socket {self.pk} of {self.firm_id}"


class Tie(models.Model):
    """An order, by its number or else its client order id. With neither, it is the firm's quote."""

    tether = models.ForeignKey(Tether, models.CASCADE, related_name="ties")
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    order_number = models.BigIntegerField(default=0)
    client_order_id = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "instrument", "order_number", "client_order_id"], name="tied_to_one_socket"
            )
        ]

    def __str__(self) -> str:
        return f"{self.order_number or self.client_order_id or 'Quote'} in {self.instrument_id}"
