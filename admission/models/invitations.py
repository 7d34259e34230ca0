"""A firm's offer to a person to join it."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models.firms import Firm
from admission.validators import validate_firm_roles
from portal.core.models import User


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def open(self) -> "InvitationQuerySet":
        return self.filter(status=Invitation.Status.OPEN, expires_at__gt=timezone.now())


class Invitation(models.Model):
    """It holds no secret: only someone who has signed in with the invited address can see or accept it."""

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")
        REVOKED = "revoked", _("Revoked")
        EXPIRED = "expired", _("Expired")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="invitations", verbose_name=_("firm"))
    # Indexed for a user's own invitations.
    email = models.EmailField(_("e-mail address"), db_index=True)
    roles = models.JSONField(_("roles"), validators=[validate_firm_roles])
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("invited by"))
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.OPEN, editable=False)
    created_at = models.DateTimeField(_("sent"), default=timezone.now)
    expires_at = models.DateTimeField(_("expires"))

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "email"], condition=models.Q(status="open"), name="one_open_invitation"
            )
        ]
        verbose_name = _("invitation")
        verbose_name_plural = _("invitations")

    def __str__(self) -> str:
        return f"{self.email} ({self.firm})"

    @property
    def state(self) -> Status:
        """The status, which is "expired" on time even if that has not been recorded yet."""
        overdue = self.status == self.Status.OPEN and self.expires_at <= timezone.now()
        return self.Status.EXPIRED if overdue else self.Status(self.status)
