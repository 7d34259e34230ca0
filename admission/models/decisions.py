from django.db import models
from django.utils import timezone


class Decision(models.Model):
    """The outbox: what admission has decided and one partition's engine has yet to take up.

    A row commits with the decision itself, and the engine's writer deletes it in the transaction that journals it.
    """

    class Kind(models.TextChoices):
        MEMBER = "member"
        LISTING = "listing"
        LICENCE = "licence"
        NOTIFICATION = "notification"
        RATES = "rates"
        # The content is an engine command in its own JSON form.
        OPERATION = "operation"
        # No content: the writer reads the calendar again.
        CALENDAR = "calendar"

    partition = models.PositiveSmallIntegerField()
    kind = models.CharField(max_length=20, choices=Kind)
    content = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)
    # Decided ahead: the writer leaves it until this time.
    not_before = models.DateTimeField(null=True)
    # The engine raised on it. The row stays for `parkett verify` to report.
    failed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.kind} decision {self.pk}"
