from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument
from portal.core.amounts import AmountField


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
        return f"{self.market} · {self.instrument_id}"


class Candle(models.Model):
    """An instrument's trades of one minute, hour or Berlin day. One without trades has no row."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="candles", db_index=False)
    minutes = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    open = AmountField()
    high = AmountField()
    low = AmountField()
    close = AmountField()
    volume = models.BigIntegerField(default=0)
    trades = models.BigIntegerField(default=0)
    # A decimal string, because the sum can outgrow an integer column.
    turnover = models.CharField(max_length=60, default="0")
    # Of a day alone. Empty where nothing compares, as after a corporate action.
    previous_close = AmountField(null=True)
    # For sorting, not for showing.
    turnover_rank = models.FloatField(default=0)
    change_rank = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "minutes", "start"], name="one_candle_per_span")]
        indexes = [models.Index(fields=["start"], condition=models.Q(minutes=1440), name="candles_of_a_day")]

    def __str__(self) -> str:
        return f"{self.instrument_id} from {self.start}"


class Folded(models.Model):
    """The last trade of a partition that the stored candles contain."""

    partition = models.PositiveSmallIntegerField(primary_key=True)
    trade_id = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Partition {self.partition} up to trade {self.trade_id}"
