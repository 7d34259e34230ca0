"""Member firms and their people (Exchange Rules §§ 12–16)."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.validators import validate_code, validate_firm_roles, validate_lei
from portal.core.models import Role, User


class Standing(models.TextChoices):
    """The status of an admission, a licence or a notification."""

    ACTIVE = "active", _("Active")
    SUSPENDED = "suspended", _("Suspended")
    ENDED = "ended", _("Ended")


class Firm(models.Model):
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
    name = models.CharField(_("name"), max_length=120)
    lei = models.CharField(_("LEI"), max_length=20, blank=True, validators=[validate_lei])
    status = models.CharField(_("status"), max_length=20, choices=Standing, default=Standing.ACTIVE, editable=False)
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


class Trader(models.Model):
    """A person's admission to trade for one firm (Exchange Rules § 12(1))."""

    code = models.CharField(_("trader id"), primary_key=True, max_length=20, validators=[validate_code])
    user = models.ForeignKey(User, models.PROTECT, related_name="admissions", verbose_name=_("user"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="traders", verbose_name=_("firm"))
    status = models.CharField(_("status"), max_length=20, choices=Standing, default=Standing.ACTIVE, editable=False)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["user"], condition=~models.Q(status="ended"), name="one_admission_per_user")
        ]
        verbose_name = _("trader")
        verbose_name_plural = _("traders")

    def __str__(self) -> str:
        return f"{self.code} ({self.user.name})"

    def clean(self) -> None:
        if not self._state.adding or self.user_id is None or self.firm_id is None:
            return
        if Trader.objects.filter(user=self.user).exclude(status=Standing.ENDED).exists():
            raise ValidationError({"user": _("This person is admitted as a trader already.")})
        if Membership.objects.filter(user=self.user).exclude(firm=self.firm).exists():
            raise ValidationError({"user": _("This person belongs to another firm.")})
