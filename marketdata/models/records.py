"""What tasks keep for the pre-trade file and for execution quality."""

from decimal import Decimal

from django.db import models

from admission.models import Instrument
from trading import cursors


class Progress(models.Model):
    """How far a task has got in each partition. Its row is also that task's lock."""

    task = models.CharField(primary_key=True, max_length=20)
    cursor = models.TextField(default="c")

    def __str__(self) -> str:
        return f"{self.task} up to {self.cursor}"

    @classmethod
    def of(cls, task: str) -> cursors.Position:
        return cursors.decode(cls.objects.filter(task=task).values_list("cursor", flat=True).first() or "c")

    @classmethod
    def lock(cls, task: str) -> cursors.Position:
        """Call this in a transaction."""
        return cursors.decode(cls.objects.select_for_update().get_or_create(task=task)[0].cursor)

    @classmethod
    def note(cls, task: str, position: cursors.Position) -> None:
        cls.objects.filter(task=task).update(cursor=cursors.encode(position))


class BestPrices(models.Model):
    """What the pre-trade file last said of an instrument."""

    symbol = models.CharField(primary_key=True, max_length=20)
    figures = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"{self.symbol}: {self.figures}"


class PreTradePiece(models.Model):
    """Lines of a day's pre-trade file, compressed. Only the newest piece grows."""

    day = models.DateField(db_index=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Piece of {self.day}"


class QualitySums(models.Model):
    """Of standing VBBO trades. One is compared if the home market had a price for its order."""

    day = models.DateField()
    currency = models.CharField(max_length=3)
    trades = models.BigIntegerField(default=0)
    better = models.BigIntegerField(default=0)
    equal = models.BigIntegerField(default=0)
    worse = models.BigIntegerField(default=0)
    # Decimal strings, because the sums can outgrow an integer column. The last two are of the compared trades.
    turnover = models.CharField(max_length=60, default="0")
    home_value = models.CharField(max_length=60, default="0")
    saving = models.CharField(max_length=60, default="0")

    class Meta:
        abstract = True

    @property
    def compared(self) -> int:
        return self.better + self.equal + self.worse

    @property
    def basis_points(self) -> Decimal | None:
        if not self.compared:
            return None
        return (Decimal(self.saving) * 10_000 / Decimal(self.home_value)).quantize(Decimal("0.01"), "ROUND_HALF_UP") + 0


class Quality(QualitySums):
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "currency", "instrument"], name="quality_of_a_listing")]

    def __str__(self) -> str:
        return f"{self.instrument_id} on {self.day}"


class DayQuality(QualitySums):
    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "currency"], name="quality_of_a_day")]

    def __str__(self) -> str:
        return f"{self.currency} on {self.day}"
