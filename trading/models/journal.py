"""What the engine is rebuilt from. docs/architecture.md describes the format."""

from django.db import models


class Partition(models.Model):
    """The head of one partition's journal, and who may write to it."""

    id = models.PositiveSmallIntegerField(primary_key=True)
    # Rises whenever a writer takes over. Each commit checks it, which locks earlier writers out.
    epoch = models.BigIntegerField(default=0)
    lease_until = models.DateTimeField(null=True)
    sequence = models.BigIntegerField(default=0)
    digest = models.CharField(max_length=64, default="")
    day = models.DateField(null=True)
    last_trade_id = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Partition {self.id}"


class _Stored(models.Model):
    partition = models.PositiveSmallIntegerField()
    # The number of the last command that the row contains.
    sequence = models.BigIntegerField()
    time = models.DateTimeField()
    format = models.PositiveSmallIntegerField()
    rules = models.PositiveSmallIntegerField()
    content = models.BinaryField()
    digest = models.CharField(max_length=64)

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["partition", "sequence"], name="%(class)s_position")]

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {self.sequence} of partition {self.partition}"


class JournalEntry(_Stored):
    """The commands of one batch with their events, kept for good. Its digest covers the entry before it."""


class ReferenceEntry(_Stored):
    """The reference data of one batch that caused no event, kept until it is pruned."""


class Snapshot(_Stored):
    """The engine's state after a command. Replay never starts before the last checkpoint."""

    checkpoint = models.BooleanField(default=False)
