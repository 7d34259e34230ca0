"""Trades that are agreed outside the book and reported to the exchange (Equiduct §§ 37, 38)."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from admission.models.fields import QUANTITY, status_field
from portal.core.amounts import AmountField
from portal.core.models.staged import Staged
from trading.models import Trade
from trading.models.trades import TradeQuerySet


class Negotiation(Staged):
    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits consent")
        PROPOSED = "proposed", _("Awaits confirmation")
        PUBLISHED = "published", _("Published")
        CHANGE_APPLIED = "change_applied", _("Change awaits consent")
        CHANGE_PROPOSED = "change_proposed", _("Change awaits confirmation")
        CANCELLED = "cancelled", _("Cancelled")
        DECLINED = "declined", _("Declined")
        REFUSED = "refused", _("Refused")
        RETRACTED = "retracted", _("Taken back")
        LAPSED = "lapsed", _("Lapsed")

    class Ground(models.TextChoices):
        """Regulation (EU) 2017/587, Article 6(a), (b), (c), (e) and (j)."""

        BENCHMARK = "benchmark", _("A price calculated over time from a benchmark")
        PORTFOLIO = "portfolio", _("Part of a portfolio trade")
        CONTINGENT = "contingent", _("Contingent on a derivative contract")
        GIVE_UP = "give_up", _("A give-up or give-in")
        EQUIVALENT = "equivalent", _("Other terms that are unrelated to the market's valuation")

    UNPUBLISHED = (Status.APPLIED, Status.PROPOSED)
    CHANGING = (Status.CHANGE_APPLIED, Status.CHANGE_PROPOSED)
    STANDING = (Status.PUBLISHED, *CHANGING)

    status = status_field(Status, Status.PROPOSED)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("reported by"))
    # One of the two is empty where that party is not a member.
    buyer = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+", verbose_name=_("buyer"))
    seller = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+", verbose_name=_("seller"))
    non_member = models.CharField(_("party that is not a member"), max_length=120, blank=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    quantity = models.PositiveIntegerField(_("quantity"), validators=QUANTITY)
    price = AmountField(_("price"))
    traded_at = models.DateTimeField(_("traded"))
    ground = models.CharField(_("why it is off the market price"), max_length=20, blank=True, choices=Ground)

    entered_at = models.DateTimeField(_("received"), default=timezone.now)
    deadline = models.DateTimeField(_("can be changed until"), default=timezone.now)
    flags = models.CharField(_("flags"), max_length=40, blank=True)
    finding = models.TextField(_("accepted because"), blank=True)
    # The `PriceRange`s at the time of receipt.
    ranges = models.JSONField(default=list)

    # Whose report or change is waiting.
    proposer = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+", verbose_name=_("proposed by"))
    # The terms of an amendment that is waiting. A cancellation has none.
    new_quantity = models.PositiveIntegerField(_("new quantity"), null=True)
    new_price = AmountField(_("new price"), null=True)
    new_traded_at = models.DateTimeField(_("new time of the trade"), null=True)
    new_flags = models.CharField(max_length=40, blank=True)
    new_finding = models.TextField(blank=True)
    WORDED = ("finding", "new_finding")

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["status", "deadline"], name="negotiations_waiting")]
        verbose_name = _("negotiated trade")
        verbose_name_plural = _("negotiated trades")

    def __str__(self) -> str:
        return _("Report %(id)s in %(symbol)s") % {"id": self.pk, "symbol": self.instrument_id}

    @property
    def members(self) -> list[Firm]:
        return [firm for firm in (self.buyer, self.seller) if firm is not None]

    @property
    def prints(self) -> TradeQuerySet:
        return Trade.objects.filter(negotiation=self.pk).order_by("id")


class ReportingExclusion(Staged):
    """Equiduct § 37(8)"""

    class Status(models.TextChoices):
        ENGAGED = "engaged", _("In force")
        ENDED = "ended", _("Ended")

    status = status_field(Status, Status.ENGAGED)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    until = models.DateField(_("last day"), null=True, blank=True, help_text=_("Empty until further notice."))

    class Meta:
        ordering = ["-id"]
        verbose_name = _("exclusion from negotiated trades")
        verbose_name_plural = _("exclusions from negotiated trades")

    def __str__(self) -> str:
        return _("Exclusion of %(firm)s from negotiated trades") % {"firm": self.firm_id}
