"""A request to cancel a trade, or the exchange's own decision to (Equiduct §§ 41 to 43; Munich § 15)."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from admission.models.fields import prose, status_field
from portal.core.amounts import AmountField
from portal.core.models.staged import Staged
from trading.models import Trade
from trading.posttrade.models.rules import SegmentRules


class Mistrade(Staged):
    class Status(models.TextChoices):
        PROPOSED = "proposed", _("Awaits the other party")
        APPLIED = "applied", _("Awaits the decision")
        GRANTED = "granted", _("Trade cancelled")
        CORRECTED = "corrected", _("Price corrected")
        REFUSED = "refused", _("Refused")
        DECLINED = "declined", _("Declined")
        RETRACTED = "retracted", _("Taken back")
        MOOT = "moot", _("Overtaken")

    class Ground(models.TextChoices):
        LIMIT = "limit_error", _("A serious and obvious error in a limit or quote")
        SYSTEM = "system_error", _("A fault of the trading system")
        JOINT = "joint", _("Both parties want it cancelled")
        OWN_MOTION = "own_motion", _("The exchange's own decision")

    OPEN = (Status.PROPOSED, Status.APPLIED)
    ERRORS = (Ground.LIMIT, Ground.SYSTEM)

    status = status_field(Status, Status.APPLIED)
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+", verbose_name=_("trade"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+", verbose_name=_("applicant"))
    buyer = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("buyer"))
    seller = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("seller"))
    ground = models.CharField(_("ground"), max_length=20, choices=Ground)
    received_at = models.DateTimeField(_("received"), default=timezone.now)
    agreed = models.BooleanField(_("both parties ask for it"), default=False)
    late = models.BooleanField(default=False)
    hindrance = prose(_("why it could not be sent in time"), blank=True)

    # All that the test reads is kept, so that it gives the same result for good.
    regime = models.CharField(_("rules"), max_length=20, choices=SegmentRules.Regime)
    deviation_percent = AmountField()
    minimum_damage = AmountField()
    # Euros for one unit of the instrument's currency, as a fraction. Empty without a rate.
    euro_rate = models.CharField(max_length=60, blank=True)
    in_percent = models.BooleanField(default=False)
    # [time, market, price], oldest first.
    reference_trades = models.JSONField(default=list)
    claimed_price = AmountField(_("fair price as the applicant sees it"), null=True, blank=True)
    reference_price = AmountField(_("reference price set by the exchange"), null=True, blank=True)
    # From the applicant's other cases, in euros and as a fraction. Empty while the case is open.
    further_damage = models.CharField(max_length=120, blank=True)

    corrected_price = AmountField(_("corrected price"), null=True, blank=True)
    costs = AmountField(_("costs in EUR"), null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["status"], name="mistrades_waiting")]
        verbose_name = _("mistrade case")
        verbose_name_plural = _("mistrade cases")

    def __str__(self) -> str:
        words = {"id": self.pk, "trade": self.trade_id, "symbol": self.instrument_id}
        return _("Case %(id)s on trade %(trade)s in %(symbol)s") % words

    @property
    def under_munich(self) -> bool:
        return self.regime == SegmentRules.Regime.MUNICH
