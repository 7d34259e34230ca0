"""Who sends orders under a firm's name besides its traders, and the switch that stops any of them."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.fields import prose, status_field
from admission.models.firms import Firm
from admission.validators import validate_code, validate_lei
from portal.core.language import figures
from portal.core.models import ApiKey
from portal.core.models.staged import Staged


class DeaNotification(Staged):
    """A firm's notice that it gives clients direct electronic access (Exchange Rules § 14a(1))."""

    class Status(models.TextChoices):
        SENT = "sent", _("In force, not yet noted")
        ACTIVE = "active", _("In force")
        BANNED = "banned", _("Banned")
        ENDED = "ended", _("Ended")

    IN_FORCE = (Status.SENT, Status.ACTIVE)

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="dea_notifications", verbose_name=_("firm"))
    status = status_field(Status, Status.SENT)
    declaration = prose(
        _("declaration"),
        help_text=_("How the firm vets, limits and monitors its clients (Regulation (EU) 2017/589, chapter III)."),
    )
    notified_on = models.DateField(_("notified on"), default=timezone.localdate, editable=False)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("DEA notification")
        verbose_name_plural = _("DEA notifications")

    def __str__(self) -> str:
        return _("%(firm)s: direct electronic access") % {"firm": self.firm}


class DeaClient(Staged):
    """Never deleted, so its id is never given out again (Exchange Rules § 14a(3))."""

    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        BLOCKED = "blocked", _("Blocked")
        CLOSED = "closed", _("Closed")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="dea_clients", verbose_name=_("firm"))
    code = models.CharField(
        _("client id"),
        max_length=20,
        validators=[validate_code],
        help_text=_("Orders carry it as “dea_client”. It never changes, and cannot be used again."),
    )
    name = models.CharField(_("name"), max_length=120)
    lei = models.CharField(_("LEI"), max_length=20, blank=True, validators=[validate_lei])
    status = status_field(Status, Status.ACTIVE)
    until = models.DateField(_("last day"), null=True, blank=True, help_text=_("Empty for no end."))

    class Meta:
        ordering = ["firm", "code"]
        constraints = [models.UniqueConstraint(fields=["firm", "code"], name="permanent_dea_client_id")]
        verbose_name = _("DEA client")
        verbose_name_plural = _("DEA clients")

    def __str__(self) -> str:
        return f"{self.code} ({self.name})"


class DeaRegister(Staged):
    """A provider's client ids as they stood when it was sent (Exchange Rules § 14a(5))."""

    class Status(models.TextChoices):
        SENT = "sent", _("Sent")
        NOTED = "noted", _("Noted")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="dea_registers", verbose_name=_("firm"))
    status = status_field(Status, Status.SENT)
    sent_on = models.DateField(_("sent on"), default=timezone.localdate, editable=False)
    clients = models.JSONField(_("clients"), default=dict, editable=False)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("DEA register")
        verbose_name_plural = _("DEA registers")

    def __str__(self) -> str:
        return _("%(firm)s: DEA register of %(day)s") % {"firm": self.firm, "day": figures.localize(str(self.sent_on))}


class Algorithm(Staged):
    """Never deleted, so its id is never given out again (Exchange Rules § 14b(1))."""

    class Status(models.TextChoices):
        TESTING = "testing", _("In testing")
        APPLIED = "applied", _("Awaits approval")
        ACTIVE = "active", _("Approved")
        RETIRED = "retired", _("Retired")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="algorithms", verbose_name=_("firm"))
    code = models.CharField(
        _("algorithm id"),
        max_length=20,
        validators=[validate_code],
        help_text=_("Orders carry it as “algorithm”. It never changes, and cannot be used again."),
    )
    name = models.CharField(_("name"), max_length=120)
    description = prose(_("what it does"))
    dea_client = models.ForeignKey(
        DeaClient, models.PROTECT, null=True, blank=True, related_name="algorithms", verbose_name=_("run by DEA client")
    )
    status = status_field(Status, Status.TESTING)
    report = models.JSONField(_("test report"), default=dict, editable=False)

    class Meta:
        ordering = ["firm", "code"]
        constraints = [models.UniqueConstraint(fields=["firm", "code"], name="permanent_algorithm_id")]
        verbose_name = _("algorithm")
        verbose_name_plural = _("algorithms")

    def __str__(self) -> str:
        return f"{self.code} ({self.name})"


class Evidence(models.Model):
    """How often an algorithm has done one thing in a test segment. The engine's writer counts."""

    class Kind(models.TextChoices):
        ENTERED = "entered", _("Entered")
        AMENDED = "amended", _("Amended")
        CANCELLED = "cancelled", _("Cancelled")
        FILLED = "filled", _("Filled")
        STOPPED = "stopped", _("Stopped by the kill switch")

    algorithm = models.ForeignKey(Algorithm, models.PROTECT, related_name="evidence")
    kind = models.CharField(max_length=20, choices=Kind)
    count = models.PositiveBigIntegerField(default=0)
    last_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["algorithm", "kind"], name="one_count_per_kind")]

    def __str__(self) -> str:
        return f"{self.kind}: {self.count}"


class KeyBinding(models.Model):
    """Makes an API key one that can only trade, and stamps its ids on all that it sends."""

    key = models.OneToOneField(ApiKey, models.PROTECT, primary_key=True, related_name="binding")
    dea_client = models.ForeignKey(DeaClient, models.PROTECT, null=True, related_name="bindings")
    algorithm = models.ForeignKey(Algorithm, models.PROTECT, null=True, related_name="bindings")

    def __str__(self) -> str:
        return str(self.algorithm or self.dea_client)


class KillSwitch(Staged):
    """One pull of a kill switch. Only the side that pulled it can release it."""

    class Status(models.TextChoices):
        ENGAGED = "engaged", _("Engaged")
        RELEASED = "released", _("Released")

    class Scope(models.TextChoices):
        FIRM = "firm", _("Whole firm")
        TRADER = "trader", _("Trader")
        DEA_CLIENT = "dea_client", _("DEA client")
        ALGORITHM = "algorithm", _("Algorithm")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="kill_switches", verbose_name=_("firm"))
    scope = models.CharField(_("stops"), max_length=20, choices=Scope)
    target = models.CharField(_("id"), max_length=20)
    by_staff = models.BooleanField(_("pulled by the exchange"))
    status = status_field(Status, Status.ENGAGED)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("kill switch")
        verbose_name_plural = _("kill switches")

    def __str__(self) -> str:
        return _("Kill switch for %(target)s") % {"target": self.target}
