"""Corporate actions, feed outages, and the model that gives the market board its place in admin."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument
from admission.models.fields import POSITIVE, QUANTITY, status_field
from portal.core import facts
from portal.core.amounts import AmountField
from portal.core.models.staged import Staged
from trading.models.markets import MarketState


class CorporateAction(Staged):
    """An event at the issuer, before whose ex-day all orders are deleted (Equiduct § 13(1)–(3))."""

    class Status(models.TextChoices):
        ANNOUNCED = "announced", _("Announced")
        EFFECTIVE = "effective", _("Carried out")
        CALLED_OFF = "called_off", _("Called off")

    class Kind(models.TextChoices):
        RIGHTS = "rights", _("Capital increase with subscription rights")
        DIVIDEND = "dividend", _("Dividend")
        SPIN_OFF = "spin_off", _("Spin-off")
        REPAYMENT = "repayment", _("Repayment of capital")
        SPLIT = "split", _("Split or reverse split")
        INSOLVENCY = "insolvency", _("Insolvency")
        ISIN_CHANGE = "isin_change", _("Change of ISIN")
        HOME_MARKET = "home_market", _("Change of home market")
        OTHER = "other", _("Other event")

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    kind = models.CharField(_("event"), max_length=20, choices=Kind)
    ex_day = models.DateField(_("ex-day"), help_text=_("It takes effect as this day begins; for today, at once."))
    deduction = AmountField(
        _("deduction per share"),
        null=True,
        blank=True,
        validators=POSITIVE,
        help_text=_("In the instrument's currency. It comes off the last price."),
    )
    old_shares = models.PositiveIntegerField(_("old shares"), null=True, blank=True, validators=QUANTITY)
    new_shares = models.PositiveIntegerField(
        _("new shares"),
        null=True,
        blank=True,
        validators=QUANTITY,
        help_text=_("With 1 old and 4 new shares, the price becomes a quarter."),
    )
    price = AmountField(
        _("new reference price"),
        null=True,
        blank=True,
        validators=POSITIVE,
        help_text=_("In place of a deduction or a ratio."),
    )
    status = status_field(Status, Status.ANNOUNCED)
    # Its row in the outbox, which the engine's writer deletes once it has carried the action out.
    decision_id = models.BigIntegerField(null=True, editable=False)
    # The day on which the engine is to end trading early for it (Quotrix § 11(1)).
    last_cum_day = models.DateField(null=True, editable=False)

    class Meta:
        ordering = ["-ex_day", "-id"]
        verbose_name = _("corporate action")
        verbose_name_plural = _("corporate actions")

    def __str__(self) -> str:
        return f"{self.instrument_id}: {self.get_kind_display()}, {facts.words(self.ex_day)}"


class FeedOutage(models.Model):
    """A reference market whose silence market operations have been told of. The row goes with its next book."""

    market = models.CharField(primary_key=True, max_length=20)

    def __str__(self) -> str:
        return self.market


class Board(MarketState):
    class Meta:
        proxy = True
        verbose_name = _("market board")
        verbose_name_plural = _("market board")
