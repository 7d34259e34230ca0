"""Who may quote, and who fills whose orders at the VBBO."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.firms import Firm, Standing
from admission.models.instruments import QUANTITY, Instrument, Segment
from admission.validators import MAX_QUANTITY
from portal.core.amounts import AmountField


class Grant(models.Model):
    """Covers a segment, named instruments or both.

    Where two overlap, the one that names the instrument prevails, and then the one changed last.
    """

    status = models.CharField(_("status"), max_length=20, choices=Standing, default=Standing.ACTIVE, editable=False)
    segment = models.ForeignKey(
        Segment,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("whole segment"),
        help_text=_("Includes instruments that are listed later."),
    )
    instruments = models.ManyToManyField(Instrument, blank=True, related_name="+", verbose_name=_("instruments"))
    changed_at = models.DateTimeField(_("last changed"), default=timezone.now, editable=False)

    class Meta:
        abstract = True


class Licence(Grant):
    """Admission as a market maker and, on top of that, as a liquidity provider (Exchange Rules §§ 37d, 37e)."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="licences", verbose_name=_("firm"))
    liquidity_provider = models.BooleanField(_("liquidity provider"), default=False)
    full_day = models.BooleanField(_("quotes all day"), default=False, help_text="Equiduct § 24(2)")
    pool_quantity = models.PositiveIntegerField(
        _("pool quantity"),
        default=0,
        validators=[MaxValueValidator(MAX_QUANTITY)],
        help_text=_("The most it fills per order for firms without a notification (Equiduct § 28(2))."),
    )
    price_improvement = AmountField(
        _("price improvement per share"),
        default=Decimal(0),
        validators=[MinValueValidator(Decimal(0))],
        help_text="Equiduct § 30(2) no. 4",
    )
    no_promise_buys = models.BooleanField(_("fills buy orders without the promise"), default=False)
    no_promise_sells = models.BooleanField(_("fills sell orders without the promise"), default=False)

    class Meta:
        ordering = ["firm", "id"]
        verbose_name = _("market-maker licence")
        verbose_name_plural = _("market-maker licences")

    def __str__(self) -> str:
        return f"{self.firm}: {_('liquidity provider') if self.liquidity_provider else _('market maker')}"


class VbboNotification(Grant):
    """A provider's commitment to fill a firm's orders at the VBBO (Equiduct § 25)."""

    provider = models.ForeignKey(
        Firm, models.PROTECT, related_name="notifications_given", verbose_name=_("liquidity provider")
    )
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="notifications", verbose_name=_("order-flow firm"))
    max_quantity = models.PositiveIntegerField(_("most per order"), validators=QUANTITY)
    min_quantity = models.PositiveIntegerField(_("least per order"), default=0)

    class Meta:
        ordering = ["firm", "changed_at"]
        verbose_name = _("VBBO notification")
        verbose_name_plural = _("VBBO notifications")

    def __str__(self) -> str:
        return f"{self.provider} → {self.firm}"

    def clean(self) -> None:
        if self.max_quantity and self.min_quantity and self.min_quantity > self.max_quantity:
            raise ValidationError({"min_quantity": _("Must not exceed the most per order.")})
        licences = Licence.objects.filter(firm_id=self.provider_id, liquidity_provider=True)
        if self._state.adding and self.provider_id and not licences.exclude(status=Standing.ENDED).exists():
            raise ValidationError({"provider": _("This firm is not a liquidity provider (Equiduct § 24(1)).")})
