"""Writing to the audit trail."""

from typing import Any

from django.db import models

from portal.core.language import in_english
from portal.core.models import AuditEntry, User

# A person, or the name of what acts without one, such as "command line".
Actor = User | str


@in_english()
def entry(*, actor: Actor, verb: str, subject: models.Model, reason: str = "", **details: Any) -> AuditEntry:
    """An unsaved entry, whose action is the kind of record and the verb: "firm.suspend"."""
    return AuditEntry(
        user=None if isinstance(actor, str) else actor,
        actor=str(actor),
        action=f"{subject._meta.model_name}.{verb}",
        subject_type=subject._meta.label_lower,
        subject_id=str(subject.pk),
        subject=str(subject)[:200],
        reason=reason,
        details=details,
    )


def record(*, actor: Actor, verb: str, subject: models.Model, reason: str = "", **details: Any) -> None:
    """Call this in the transaction that makes the change."""
    entry(actor=actor, verb=verb, subject=subject, reason=reason, **details).save()
