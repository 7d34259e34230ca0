"""What the venue tells its users, in the portal and by mail."""

from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

SUBJECT_LENGTH = 200


class Message(models.Model):
    user = models.ForeignKey("core.User", models.PROTECT, related_name="inbox")
    subject = models.CharField(_("subject"), max_length=SUBJECT_LENGTH)
    text = models.TextField(_("text"))
    link = models.CharField(_("link"), max_length=500, blank=True)
    created_at = models.DateTimeField(_("received"), default=timezone.now)
    read_at = models.DateTimeField(_("read"), null=True)

    class Meta:
        ordering = ["-id"]
        # The count on every page.
        indexes = [models.Index(fields=["user"], condition=models.Q(read_at=None), name="unread_messages")]
        default_permissions = ()

    def __str__(self) -> str:
        return self.subject


class Mail(models.Model):
    """A mail that has not left yet. It is deleted once it has, because its links may be secrets."""

    # The Message-ID, so that a mail which is sent twice after a crash is known to be the same.
    token = models.UUIDField(default=uuid4, editable=False)
    recipient = models.EmailField(_("to"))
    subject = models.CharField(_("subject"), max_length=SUBJECT_LENGTH)
    body = models.TextField()
    created_at = models.DateTimeField(_("written"), default=timezone.now)
    due_at = models.DateTimeField(_("next attempt"), default=timezone.now, db_index=True)
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    error = models.CharField(_("last error"), max_length=300, blank=True)

    class Meta:
        ordering = ["id"]
        default_permissions = ("view",)
        verbose_name = _("unsent mail")
        verbose_name_plural = _("unsent mail")

    def __str__(self) -> str:
        return f"{self.subject} ({self.recipient})"
