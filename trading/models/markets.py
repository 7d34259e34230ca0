"""Books and quotes as they stand. Only the engine's writer changes these rows."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from portal.core.amounts import AmountField
from trading import labels


class MarketState(models.Model):
    """What is published of one instrument. It is missing until the engine has taken the listing up."""

    instrument = models.OneToOneField(Instrument, models.PROTECT, primary_key=True, related_name="state")
    partition = models.PositiveSmallIntegerField()
    # The partition's sequence number when the row last changed.
    changed = models.BigIntegerField()
    # Counts the changes of the public depth.
    sequence = models.BigIntegerField()
    phase = models.CharField(_("phase"), max_length=20, choices=labels.phases)
    # [price, quantity, orders] as the API sends them.
    bids = models.JSONField(default=list)
    asks = models.JSONField(default=list)
    best_bid = AmountField(_("bid"), null=True)
    best_ask = AmountField(_("ask"), null=True)
    last_price = AmountField(_("last price"), null=True)
    # In an auction: what it would trade now, why it was called and, if a timer ends it, when.
    indicative_price = AmountField(_("indicative price"), null=True)
    indicative_volume = models.BigIntegerField(_("indicative volume"), null=True)
    auction_reason = models.CharField(_("auction"), max_length=20, blank=True, choices=labels.auction_reasons)
    auction_ends = models.DateTimeField(_("end of the auction"), null=True)
    vbbo_halted_by_staff = models.BooleanField(_("VBBO halted by staff"), default=False)
    # What only some market models publish, as the API sends it.
    particulars = models.JSONField(null=True)

    class Meta:
        indexes = [models.Index(fields=["partition", "changed"], name="books_changed_since")]

    def __str__(self) -> str:
        return self.instrument_id


class Quote(models.Model):
    """A market maker's quote. One that is withdrawn has no row."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="quotes", verbose_name=_("instrument"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="quotes", db_index=False, verbose_name=_("firm"))
    bid = AmountField(_("bid"), null=True)
    bid_quantity = models.PositiveIntegerField(_("bid quantity"))
    ask = AmountField(_("ask"), null=True)
    ask_quantity = models.PositiveIntegerField(_("ask quantity"))
    updated_at = models.DateTimeField(_("last changed"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "instrument"], name="one_quote_per_firm")]
        verbose_name = _("quote")
        verbose_name_plural = _("quotes")

    def __str__(self) -> str:
        return f"{self.firm_id} in {self.instrument_id}"


class Offsets(models.Model):
    """A provider's offset orders, for as long as an opening or closing lasts. They are for that firm alone."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("firm"))
    session = models.CharField(_("session"), max_length=20, choices=labels.phases)
    # These two are as the API sends them.
    offsets = models.JSONField()
    report = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "instrument"], name="offsets_of_a_firm")]
        verbose_name = verbose_name_plural = _("offset orders")

    def __str__(self) -> str:
        return f"{self.firm_id} in {self.instrument_id}"


class ReferenceTrade(models.Model):
    """A recent trade on a reference market, at its time of receipt and in the instrument's currency."""

    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="+", db_index=False)
    market = models.CharField(max_length=4)
    time = models.DateTimeField()
    price = AmountField()
    # How many prints the instrument had here by then, which orders the two even within one microsecond.
    prints_before = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["instrument", "time"], name="reference_trades_of_a_day")]

    def __str__(self) -> str:
        return f"{self.instrument_id} @ {self.price} on {self.market}"
