"""What folding the journal keeps between two runs."""

from django.db import models


class Position(models.Model):
    """How far one partition's journal is counted."""

    partition = models.PositiveSmallIntegerField(primary_key=True)
    sequence = models.BigIntegerField(default=0)
    # Of the last record counted. All earlier days are complete.
    day = models.DateField(null=True)
    # The packed `watching.State`.
    content = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"Partition {self.partition} up to {self.sequence}"


class Day(models.Model):
    """A day on which the venue ran. Once it is closed, its figures are final."""

    day = models.DateField(primary_key=True)
    closed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.day)


class OpenOrder(models.Model):
    """What the events of an order's amendment or deletion do not repeat, as of the position."""

    id = models.BigIntegerField(primary_key=True)
    quantity = models.PositiveIntegerField()
    filled = models.PositiveIntegerField()
    is_stop = models.BooleanField()
    is_quote = models.BooleanField()

    def __str__(self) -> str:
        return f"Open order {self.id}"


class Mark(models.Model):
    """How a market maker stands in an instrument from this time on. Kept until its day is closed."""

    day = models.DateField()
    firm = models.CharField(max_length=20)
    instrument = models.CharField(max_length=20)
    # In microseconds, like the engine's.
    time = models.BigIntegerField()
    phase = models.CharField(max_length=20)
    duty = models.CharField(max_length=10)
    quoting = models.BooleanField()

    class Meta:
        indexes = [models.Index(fields=["day", "firm"], name="marks_of_a_firms_day")]

    def __str__(self) -> str:
        return f"{self.firm} in {self.instrument} at {self.time}"
