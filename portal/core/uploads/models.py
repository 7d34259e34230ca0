"""An upload, its files and its preview. They may hold personal data, so only the uploader sees them."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class State(models.TextChoices):
    """What a row would do or, for the last three, what became of it. Lists show them in this order."""

    FAULTY = "faulty", _("Faulty")
    CHANGED = "changed", _("Changed")
    NEW = "new", _("New")
    UNCHANGED = "unchanged", _("Unchanged")
    UNKNOWN = "unknown", _("Not confirmed")
    REFUSED = "refused", _("Refused")
    ACCEPTED = "accepted", _("Accepted")


class Upload(models.Model):
    class Status(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        READY = "ready", _("Awaits your decision")
        COMMITTING = "committing", _("Being carried out")
        COMMITTED = "committed", _("Done")
        FAILED = "failed", _("Failed")
        DISCARDED = "discarded", _("Discarded")
        EXPIRED = "expired", _("Expired")

    WORKING = (Status.CHECKING, Status.COMMITTING)

    kind = models.CharField(max_length=40)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # The member code; empty for staff.
    firm = models.CharField(max_length=20, blank=True)
    name = models.CharField(_("file"), max_length=250)
    options = models.JSONField(default=dict)
    created_at = models.DateTimeField(_("uploaded"), default=timezone.now)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.CHECKING, db_index=True)

    # Counts the previews, so that nobody commits one that they have not seen.
    revision = models.PositiveIntegerField(default=0)
    fingerprint = models.CharField(max_length=64, blank=True)
    counts = models.JSONField(default=dict)
    notes = models.JSONField(default=list)
    # Why it failed, why a commit did not go ahead, or what it did.
    message = models.TextField(blank=True)
    result = models.JSONField(default=dict)

    # While one worker has it, no other takes it.
    taken_until = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name = _("upload")
        verbose_name_plural = _("uploads")

    def __str__(self) -> str:
        return _("Upload %(number)s") % {"number": self.pk}

    @property
    def is_working(self) -> bool:
        return self.status in self.WORKING

    @property
    def faults(self) -> int:
        return int(self.counts.get(State.FAULTY, 0))

    @property
    def effects(self) -> int:
        """How many rows would add or change something."""
        return int(self.counts.get(State.NEW, 0) + self.counts.get(State.CHANGED, 0))


class File(models.Model):
    """Deleted as soon as its upload has ended."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.CharField(max_length=120)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class PreviewRow(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="rows")
    state = models.CharField(_("result"), max_length=20, choices=State)
    row = models.PositiveIntegerField(_("row"), null=True)
    column = models.TextField(_("column"), blank=True)
    subject = models.TextField(blank=True)
    detail = models.TextField(_("details"), blank=True)
    link = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"{self.row}: {self.state}"
