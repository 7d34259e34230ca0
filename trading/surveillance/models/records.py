"""The order records, and how far they have been written. Times are microseconds, as in the journal."""

from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from trading.surveillance.records import entries


class OrderRecord(models.Model):
    """One event of an order or of one side of a quote, kept for good. The columns only serve to find `content`."""

    # The sequence number, which is given and not generated. On SQLite this type needs no index of its own.
    id = models.BigAutoField(primary_key=True)
    time = models.BigIntegerField()
    # Empty where an order named an instrument that is not listed.
    instrument = models.CharField(max_length=20)
    firm = models.CharField(max_length=20)
    order_number = models.BigIntegerField(null=True)
    is_test = models.BooleanField()
    content = models.BinaryField()

    class Meta:
        indexes = [
            models.Index(fields=["time", "id"], name="records_of_a_day"),
            models.Index(fields=["firm", "time", "id"], name="records_of_a_firm"),
            models.Index(fields=["instrument", "time", "id"], name="records_of_an_instrument"),
            models.Index(
                fields=["order_number"], condition=models.Q(order_number__isnull=False), name="records_of_an_order"
            ),
        ]
        verbose_name = _("order record")
        verbose_name_plural = _("order records")

    def __str__(self) -> str:
        return _("Order record %(number)d") % {"number": self.pk}

    @cached_property
    def entry(self) -> entries.Entry:
        return entries.decode(self.content)


class BookMark(models.Model):
    """An instrument's live orders after a command, so that rebuilding a past book reads few records."""

    instrument = models.CharField(max_length=20)
    time = models.BigIntegerField()
    # Records with a higher number came later.
    after = models.BigIntegerField()
    phase = models.CharField(max_length=20)
    # The number of each live order's latest record, packed.
    content = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["instrument", "time", "id"], name="marks_of_an_instrument")]
        verbose_name = _("past book")
        verbose_name_plural = _("past books")

    def __str__(self) -> str:
        return f"{self.instrument} after record {self.after}"


class Position(models.Model):
    """How far one partition's journal has been turned into records."""

    partition = models.PositiveSmallIntegerField(primary_key=True)
    sequence = models.BigIntegerField(default=0)
    count = models.BigIntegerField(default=0)
    # Changes with each commit. Of two processes that work at once, only the first commits.
    version = models.CharField(max_length=32, default="")
    rates = models.JSONField(default=dict)
    # Reference data up to this time was pruned before it was read.
    blind_until = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Partition {self.partition} at {self.sequence}"


class InstrumentNotes(models.Model):
    """An instrument's `Notes` as of its partition's `Position`."""

    instrument = models.CharField(max_length=20, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.instrument


class TurnedAway(models.Model):
    """A command that was refused before the engine, until it has become a record."""

    partition = models.PositiveSmallIntegerField()
    time = models.BigIntegerField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Refusal {self.pk}"
