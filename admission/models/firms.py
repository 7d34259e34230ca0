"""Member firms (Exchange Rules §§ 12–16)."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models.fields import ChoicesField, prose, status_field
from admission.models.segments import Segment
from admission.validators import validate_code, validate_firm_roles, validate_lei
from portal.core.amounts import AmountField
from portal.core.models import Role, User
from portal.core.models.staged import Staged


class AccessCondition(models.TextChoices):
    """Exchange Rules § 14(1). Number 1 is the admission itself."""

    TECHNICAL = "technical", _("No. 2: meets the technical requirements")
    REACHABLE = "reachable", _("No. 3: a trader can be reached during trading hours")
    CONTRACT = "contract", _("No. 4: the connection contract is signed")
    ORDERLY = "orderly", _("No. 5: its algorithmic techniques do not endanger orderly trading")


class OrderFeature(models.TextChoices):
    """What a restriction can forbid, by the names that orders use."""

    LIMIT = "limit", _("Limit orders")
    MARKET = "market", _("Market orders")
    ICEBERG = "iceberg", _("Iceberg orders")
    PEGGED = "pegged", _("Pegged orders")
    SAFE = "safe", _("SafeOrders")
    AT_BEST = "at_best", _("At-best orders")
    MARKET_TO_LIMIT = "market_to_limit", _("Market-to-limit orders")
    HIDDEN = "hidden", _("Hidden orders")
    VOLUME_DISCOVERY = "volume_discovery", _("Volume discovery orders")
    TRAILING_STOP = "trailing_stop", _("Trailing stops")
    ONE_CANCELS_OTHER = "one_cancels_other", _("One-cancels-other orders")
    ON_EVENT = "on_event", _("On-event orders")
    STOP = "stop", _("Stop orders")
    IOC = "ioc", _("Immediate or cancel")
    FOK = "fok", _("Fill or kill")
    MOO = "moo", _("Market on open")
    MOC = "moc", _("Market on close")
    GTC = "gtc", _("Good till cancelled")
    GTD = "gtd", _("Good till date")
    GTT = "gtt", _("Good till time")


class Firm(Staged):
    """An applicant, and later a member."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPLIED = "applied", _("Awaits decision")
        QUERIED = "queried", _("More information needed")
        SECURITY_DEMANDED = "security_demanded", _("Security demanded")
        REFUSED = "refused", _("Refused")
        ACTIVE = "active", _("Admitted")
        DORMANT = "dormant", _("Dormant")
        EXCLUDED = "excluded", _("Excluded from the system")
        WITHDRAWN = "withdrawn", _("Admission withdrawn")
        REVOKED = "revoked", _("Admission revoked")
        RESIGNED = "resigned", _("Resigned")

    APPLYING = (Status.DRAFT, Status.APPLIED, Status.QUERIED, Status.SECURITY_DEMANDED)
    ADMITTED = (Status.ACTIVE, Status.DORMANT, Status.EXCLUDED)
    ENDED = (Status.REFUSED, Status.WITHDRAWN, Status.REVOKED, Status.RESIGNED)

    class OnVbboHalt(models.TextChoices):
        REJECT = "reject", _("Reject VBBO orders")
        BOOK = "book", _("Send them to the book")

    code = models.CharField(
        _("member code"),
        primary_key=True,
        max_length=20,
        validators=[validate_code],
        help_text=_("Names the firm in the API and the journal, and never changes."),
    )
    name = models.CharField(_("legal name"), max_length=120)
    lei = models.CharField(_("LEI"), max_length=20, blank=True, validators=[validate_lei])
    status = status_field(Status, Status.ACTIVE)
    admitted_on = models.DateField(_("admitted on"), null=True, editable=False)
    until = models.DateField(_("last day"), null=True, blank=True)

    legal_form = models.CharField(_("legal form"), max_length=80, blank=True)
    address = prose(_("registered address"), blank=True)
    register_entry = models.CharField(_("commercial register and number"), max_length=120, blank=True)
    management = prose(_("persons who manage and represent it"), blank=True)
    systems = ChoicesField(
        _("trading systems"),
        options=Segment.Model.choices,
        blank=True,
        help_text=_("The firm trades only on these. With none ticked, that is Equiduct."),
    )
    settlement_route = prose(
        _("settlement route"), blank=True, help_text=_("The depository or clearing bank, and the account.")
    )
    licensed = models.BooleanField(_("licensed credit or financial services institution"), default=False)
    capital = AmountField(
        _("own funds in EUR"),
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0))],
        help_text=_("At least 50,000 for a firm without such a licence."),
    )
    admitted_elsewhere = models.CharField(
        _("exchange that has admitted it already"),
        max_length=120,
        blank=True,
        help_text=_("A licensed firm then need not prove its management's fitness (Exchange Rules § 13(1))."),
    )
    algorithmic_market_making = models.BooleanField(_("intends algorithmic market making"), default=False)
    security = AmountField(_("security in EUR"), null=True, blank=True, validators=[MinValueValidator(Decimal(1))])

    unmet_conditions = ChoicesField(_("access conditions not yet met"), options=AccessCondition.choices, blank=True)
    forbidden = ChoicesField(_("forbidden in orders"), options=OrderFeature.choices, blank=True)
    min_holding_ms = models.PositiveIntegerField(
        _("minimum holding time in milliseconds"), null=True, blank=True, validators=[MaxValueValidator(3_600_000)]
    )
    no_algorithms = models.BooleanField(_("algorithmic trading forbidden"), default=False)
    no_algorithmic_market_making = models.BooleanField(_("algorithmic market making forbidden"), default=False)
    message_quota = models.PositiveIntegerField(
        _("messages a second"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(1_000_000)],
        help_text=_("Empty for no quota (Equiduct § 10a)."),
    )
    slow_percent = models.PositiveSmallIntegerField(
        _("slowed rate, in % of the quota"), default=50, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    eased_percent = models.PositiveSmallIntegerField(
        _("eased rate, in % of the quota"), default=75, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    calm_seconds = models.PositiveSmallIntegerField(
        _("seconds below a rate before it is raised"),
        default=2,
        validators=[MinValueValidator(1), MaxValueValidator(600)],
    )
    on_vbbo_halt = models.CharField(
        _("during a VBBO halt"),
        max_length=10,
        choices=OnVbboHalt,
        default=OnVbboHalt.REJECT,
        help_text="Equiduct § 31",
    )

    class Meta:
        ordering = ["name"]
        verbose_name = _("firm")
        verbose_name_plural = _("firms")

    def __str__(self) -> str:
        return self.name

    def can_be_deserted(self) -> bool:
        """Whether its one user may leave, because the exchange has no business with it."""
        return self.status in (self.Status.DRAFT, *self.ENDED) and self.memberships.count() == 1

    @property
    def admitted_systems(self) -> list[str]:
        return list(self.systems or [Segment.Model.EQUIDUCT])

    @property
    def on_short_path(self) -> bool:
        return self.licensed and bool(self.admitted_elsewhere)


class Membership(models.Model):
    """A user's place in a firm. A user belongs to one firm at most."""

    user = models.OneToOneField(User, models.PROTECT, related_name="membership", verbose_name=_("user"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="memberships", verbose_name=_("firm"))
    roles = models.JSONField(_("roles"), default=list, validators=[validate_firm_roles])

    class Meta:
        verbose_name = _("firm user")
        verbose_name_plural = _("firm users")

    def __str__(self) -> str:
        return f"{self.user} ({self.firm})"

    def holds(self, role: Role) -> bool:
        """A market maker is a trader too."""
        return role in self.roles or (role is Role.TRADER and Role.MARKET_MAKER in self.roles)


class ChangeNotice(Staged):
    """Something that may bear on the firm's or a trader's admission (Exchange Rules § 15(2))."""

    class Status(models.TextChoices):
        SENT = "sent", _("Sent")
        QUERIED = "queried", _("More information needed")
        NOTED = "noted", _("Noted")

    class Subject(models.TextChoices):
        LEGAL_DATA = "legal_data", _("Name, form or address")
        MANAGEMENT = "management", _("Management")
        CAPITAL = "capital", _("Capital or licence")
        SETTLEMENT = "settlement", _("Settlement route")
        TRADER = "trader", _("A trader")
        PROCEEDINGS = "proceedings", _("Criminal proceedings for a property or tax offence")
        OTHER = "other", _("Something else")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="change_notices", verbose_name=_("firm"))
    status = status_field(Status, Status.SENT)
    topic = models.CharField(_("concerns"), max_length=20, choices=Subject)
    text = prose(_("what has changed"))

    class Meta:
        ordering = ["-id"]
        verbose_name = _("change notice")
        verbose_name_plural = _("change notices")

    def __str__(self) -> str:
        return f"{self.firm}: {self.get_topic_display()}"
