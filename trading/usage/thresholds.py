"""Changing the thresholds. Each change is audited and published (Munich § 4(5))."""

from admission import notices
from portal.core import audit, database, facts
from trading.usage.models import Thresholds

_NAMES = [field.name for field in Thresholds._meta.concrete_fields if field.name not in ("id", "first_day")]


@database.one_at_a_time()
def put_in_force(new: Thresholds, *, actor: audit.Actor, reason: str) -> None:
    """From their first day, in place of any that begin on the same day. Earlier days keep theirs."""
    old = Thresholds.on(new.first_day)
    changes = facts.changes(old, new, _NAMES)
    new.pk = old.pk if old.first_day == new.first_day else None
    new.save()
    audit.record(actor=actor, verb="set", subject=new, reason=reason, **changes)
    if changes:
        lines = [*facts.detail_lines(Thresholds, changes), reason]
        notices.publish(str(new), lines, rule="Exchange Rules § 25(1); Munich § 4(5)")
