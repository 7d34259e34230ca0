"""What the market models with a specialist or market maker leave on record. Only the engine's writer adds rows."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument
from portal.core.amounts import AmountField
from portal.core.language import figures
from trading import labels
from trading.models.orders import Order


class Price(models.Model):
    """A published price without turnover."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="prices", verbose_name=_("instrument"))
    time = models.DateTimeField(_("time"))
    kind = models.CharField(_("kind"), max_length=20, choices=labels.price_kinds)
    # None where the specialist could name no price.
    price = AmountField(_("price"), null=True)
    # As on a trade.
    suffixes = models.CharField(_("price suffixes"), max_length=40, blank=True)

    class Meta:
        verbose_name = _("price without turnover")
        verbose_name_plural = _("prices without turnover")

    def __str__(self) -> str:
        return f"{self.instrument_id} @ {figures.localize(str(self.price))}"

    @property
    def suffix_list(self) -> list[str]:
        return self.suffixes.split(",") if self.suffixes else []


class LimitControl(models.Model):
    """For how long an order was shown to the specialist (Düsseldorf § 29(6)(d))."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    order = models.ForeignKey(Order, models.PROTECT, related_name="+", db_index=False, verbose_name=_("order"))
    since = models.DateTimeField(_("shown"))
    until = models.DateTimeField(_("until"), db_index=True)
    executed = models.BooleanField(_("executed"))
    late = models.BooleanField(_("over the time allowed"))

    class Meta:
        verbose_name = _("limit control entry")
        verbose_name_plural = _("limit control log")

    def __str__(self) -> str:
        return f"Order {self.order_id} in {self.instrument_id}"
