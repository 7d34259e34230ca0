"""Market makers and liquidity providers (Exchange Rules §§ 37d–37k)."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.fields import prose, status_field
from admission.models.firms import Firm
from admission.models.instruments import Instrument
from admission.models.segments import Segment
from admission.validators import MAX_QUANTITY
from portal.core.amounts import AmountField
from portal.core.models.staged import Staged


class Scoped(Staged):
    """Covers a segment, named instruments or both."""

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

    class Meta:
        abstract = True

    def covered(self) -> models.QuerySet[Instrument]:
        named = models.Q(pk__in=self.instruments.values("pk"))
        return Instrument.objects.filter(named | models.Q(segment=self.segment_id) if self.segment_id else named)


class LicenceQuerySet(models.QuerySet["Licence"]):
    def covering(self, instrument: Instrument, kind: str) -> "LicenceQuerySet":
        """Those in force. One may come twice."""
        scope = models.Q(segment=instrument.segment_id) | models.Q(instruments=instrument.pk)
        return self.filter(scope, kind=kind, status=Licence.Status.ACTIVE).exclude(excepted=instrument.pk)


class Licence(Scoped):
    """Admission as a market maker or as a liquidity provider. A provider acts only where it is a market maker too."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits decision")
        QUERIED = "queried", _("More information needed")
        REFUSED = "refused", _("Refused")
        LAPSED = "lapsed", _("Lapsed")
        ACTIVE = "active", _("Admitted")
        EXCLUDED = "excluded", _("Temporarily excluded")
        RETURNED = "returned", _("Returned")
        WITHDRAWN = "withdrawn", _("Admission withdrawn")
        REVOKED = "revoked", _("Admission revoked")

    class Kind(models.TextChoices):
        MARKET_MAKER = "market_maker", _("Market maker")
        LIQUIDITY_PROVIDER = "liquidity_provider", _("Liquidity provider")

    OPEN = (Status.APPLIED, Status.QUERIED)
    HELD = (Status.ACTIVE, Status.EXCLUDED)

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="licences", verbose_name=_("firm"))
    kind = models.CharField(_("admission as"), max_length=20, choices=Kind, default=Kind.MARKET_MAKER)
    status = status_field(Status, Status.ACTIVE)
    excepted = models.ManyToManyField(Instrument, blank=True, related_name="+", verbose_name=_("except"))
    changed_at = models.DateTimeField(_("last changed"), default=timezone.now, editable=False)
    valid_until = models.DateField(_("application valid until"), null=True, editable=False)
    until = models.DateField(_("last day"), null=True, blank=True)

    equipped = models.BooleanField(_("has the technical equipment needed"), default=False)
    commission_business = models.BooleanField(_("also trades on commission for clients"), default=False)
    conflicts = prose(_("how it rules out conflicts of interest"), blank=True)
    competes_fairly = models.BooleanField(
        _("will not agree quotes, share out the market or pay for order flow"), default=False
    )

    full_day = models.BooleanField(
        _("quotes all day"), default=False, help_text=_("Opening and closing included (Exchange Rules § 37b(2)).")
    )
    full_day_until = models.DateField(_("quotes all day until"), null=True, editable=False)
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
        help_text=_("Cut to the exchange's maximum, which is 1% of the VBBO unless it says otherwise."),
    )
    offset_max_value = AmountField(
        _("largest value of offset orders"),
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0))],
        help_text=_("In one instrument's opening or closing (Equiduct § 19(6)). Empty for no limit."),
    )
    no_promise_buys = models.BooleanField(_("fills buy orders without the promise"), default=False)
    no_promise_sells = models.BooleanField(_("fills sell orders without the promise"), default=False)

    objects = LicenceQuerySet.as_manager()

    class Meta:
        ordering = ["firm", "id"]
        verbose_name = _("licence")
        verbose_name_plural = _("licences")

    def __str__(self) -> str:
        return f"{self.firm}: {self.get_kind_display()}"

    @property
    def provides(self) -> bool:
        return self.kind == self.Kind.LIQUIDITY_PROVIDER

    def covered(self) -> models.QuerySet[Instrument]:
        return super().covered().exclude(pk__in=self.excepted.values("pk"))


class Extension(Scoped):
    """An application to extend a licence to further instruments (Exchange Rules § 37f(2))."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits decision")
        GRANTED = "granted", _("Granted")
        REFUSED = "refused", _("Refused")
        LAPSED = "lapsed", _("Lapsed")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="extensions", verbose_name=_("firm"))
    licence = models.ForeignKey(Licence, models.PROTECT, related_name="extensions", verbose_name=_("licence"))
    status = status_field(Status, Status.APPLIED)
    valid_until = models.DateField(_("application valid until"), null=True, editable=False)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("extension")
        verbose_name_plural = _("extensions")

    def __str__(self) -> str:
        return _("%(licence)s, extension") % {"licence": self.licence}


class Return(Staged):
    """The return of a licence, whole or in part (Exchange Rules § 37k)."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits confirmation")
        SCHEDULED = "scheduled", _("Scheduled")
        EFFECTIVE = "effective", _("In effect")
        LAPSED = "lapsed", _("Lapsed")

    PENDING = (Status.APPLIED, Status.SCHEDULED)

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="returns", verbose_name=_("firm"))
    licence = models.ForeignKey(Licence, models.PROTECT, related_name="returns", verbose_name=_("licence"))
    status = status_field(Status, Status.APPLIED)
    whole = models.BooleanField(_("the whole licence"), default=False)
    instruments = models.ManyToManyField(Instrument, blank=True, related_name="+", verbose_name=_("instruments"))
    last_day = models.DateField(_("last day of the duties"), default=timezone.localdate)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("return")
        verbose_name_plural = _("returns")

    def __str__(self) -> str:
        return _("%(licence)s, return") % {"licence": self.licence}


class Exemption(Staged):
    """Relief from the duty to quote (Exchange Rules § 37g) or to fill orders at the VBBO (§ 37h)."""

    class Status(models.TextChoices):
        APPLIED = "applied", _("Awaits decision")
        SENT = "sent", _("In force, not yet noted")
        ACTIVE = "active", _("In force")
        REFUSED = "refused", _("Refused")
        ENDED = "ended", _("Ended")

    IN_FORCE = (Status.SENT, Status.ACTIVE)

    class Ground(models.TextChoices):
        TECHNICAL = "technical", _("Technical fault or capital problem (§ 37g(1))")
        OFFICIAL_ORDER = "official_order", _("An authority forbids the firm to trade (§ 37g(2))")
        HARDSHIP = "hardship", _("Hardship of filling VBBO orders (§ 37h)")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="exemptions", verbose_name=_("firm"))
    licence = models.ForeignKey(Licence, models.PROTECT, related_name="exemptions", verbose_name=_("licence"))
    status = status_field(Status, Status.APPLIED)
    ground = models.CharField(_("ground"), max_length=20, choices=Ground)
    instruments = models.ManyToManyField(
        Instrument, blank=True, related_name="+", verbose_name=_("instruments"), help_text=_("Empty for all.")
    )
    until = models.DateField(_("last day"))

    class Meta:
        ordering = ["-id"]
        verbose_name = _("exemption")
        verbose_name_plural = _("exemptions")

    def __str__(self) -> str:
        return _("%(licence)s, exemption") % {"licence": self.licence}
