"""What has been measured."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

from django.db import models
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from portal.core import facts
from portal.core.amounts import AmountField

_HUNDREDTH = Decimal("0.01")


def percent_of(part: int, whole: int) -> Decimal | None:
    """Rounded down, so that a shortfall never reads as 50.00."""
    return (Decimal(100 * part) / whole).quantize(_HUNDREDTH, ROUND_DOWN) if whole else None


def _ratio(orders: int, transactions: int) -> Decimal | None:
    return (Decimal(orders) / transactions - 1).quantize(_HUNDREDTH, ROUND_HALF_UP) + 0 if transactions else None


class _OfADay(models.Model):
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("firm"))
    day = models.DateField(_("day"), db_index=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.firm_id, getattr(self, "instrument_id", ""), facts.words(self.day)]))


class _InAnInstrument(_OfADay):
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", db_index=False, verbose_name=_("instrument")
    )

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["firm", "day", "instrument"], name="one_%(class)s_a_day")]


class Tally(_InAnInstrument):
    """A firm's orders and executions in one instrument."""

    SUMS = ("orders", "order_volume", "executions", "traded_volume", "order_events", "quote_events")

    # For the ratios (Regulation (EU) 2017/566).
    orders = models.BigIntegerField(_("orders"), default=0)
    order_volume = models.BigIntegerField(_("order volume"), default=0)
    executions = models.BigIntegerField(_("executions"), default=0)
    traded_volume = models.BigIntegerField(_("traded volume"), default=0)
    # For the fee (Munich § 4(2)). Neither has stops.
    order_events = models.BigIntegerField(_("order events"), default=0)
    quote_events = models.BigIntegerField(_("quote events"), default=0)
    maker = models.BooleanField(_("market maker"), default=False)
    # In microseconds, like the engine's times.
    last_order = models.BigIntegerField(default=0, editable=False)

    class Meta(_InAnInstrument.Meta):
        verbose_name = _("order-to-trade ratio")
        verbose_name_plural = _("order-to-trade ratios")

    @property
    def count_ratio(self) -> Decimal | None:
        return _ratio(self.orders, self.executions)

    @property
    def volume_ratio(self) -> Decimal | None:
        return _ratio(self.order_volume, self.traded_volume)

    def add(self, later: "Tally") -> None:
        for name in self.SUMS:
            setattr(self, name, getattr(self, name) + getattr(later, name))
        self.maker, self.last_order = self.maker or later.maker, max(self.last_order, later.last_order)


class DailyUsage(_OfADay):
    """A firm's totals as of the last review."""

    order_events = models.BigIntegerField(_("order events"), default=0)
    executions = models.BigIntegerField(_("executions"), default=0)
    excess_events = models.BigIntegerField(_("excess events"), default=0)
    fee = AmountField(_("fee in EUR"), default=Decimal(0))
    # The codes of the early warnings that the firm has been sent.
    warned = models.JSONField(default=list, editable=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "day"], name="one_usage_a_day")]
        verbose_name = verbose_name_plural = _("daily usage")


class Presence(_InAnInstrument):
    """A market maker's day in one instrument. Times are microseconds of continuous trading."""

    full_day = models.BooleanField(_("full day"), default=False)
    # Without the exempt time.
    due = models.BigIntegerField(default=0, editable=False)
    quoted = models.BigIntegerField(default=0, editable=False)
    exempt = models.BigIntegerField(default=0, editable=False)
    missed_opening = models.BooleanField(_("no quote before the opening"), default=False)
    missed_closing = models.BooleanField(_("no quote before the closing"), default=False)
    required_percent = models.PositiveSmallIntegerField(_("required %"))
    met = models.BooleanField(_("duty met"))
    # [hours since midnight, due, quoted, exempt]
    hours = models.JSONField(default=list, editable=False)

    class Meta(_InAnInstrument.Meta):
        verbose_name = verbose_name_plural = _("presence")

    @property
    def percent(self) -> Decimal | None:
        return percent_of(self.quoted, self.due)

    @property
    def remark(self) -> str:
        missed = [name for name in ("missed_opening", "missed_closing") if getattr(self, name)]
        return ". ".join(facts.label_of(Presence, name) for name in missed)


class Statement(models.Model):
    """What a firm owes for a month that is over."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("firm"))
    # Its first day.
    month = models.DateField(_("month"))
    total = AmountField(_("total in EUR"))
    issued_at = models.DateTimeField(_("issued"), default=timezone.now)

    class Meta:
        ordering = ["-month", "firm_id"]
        constraints = [models.UniqueConstraint(fields=["firm", "month"], name="one_statement_a_month")]
        verbose_name = _("monthly statement")
        verbose_name_plural = _("monthly statements")

    def __str__(self) -> str:
        return _("%(firm)s: statement for %(month)s") % {"firm": self.firm, "month": date_format(self.month, "F Y")}
