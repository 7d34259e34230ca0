"""Setting the terms of settlement. Each change is audited and published (Exchange Rules § 25(3))."""

from django.utils.translation import gettext as _

from admission import notices
from portal.core import audit, database, facts
from trading.settlement import confirming
from trading.settlement.models import Terms

_FIELDS = ["clearing_house", "bilateral", "cycle"]


@database.one_at_a_time()
def set_terms(terms: Terms, *, actor: audit.Actor, reason: str) -> None:
    """They apply to the trades from now on, so earlier ones are confirmed first."""
    old = Terms.objects.filter(pk=terms.segment_id).first()
    changes = facts.changes(old or Terms(), terms, _FIELDS)
    if old and not changes:
        return
    while confirming.confirm_some():
        pass
    terms.save()
    audit.record(actor=actor, verb="change" if old else "enter", subject=terms, reason=reason, **changes)
    if changes:
        words = {"route": terms.route, "cycle": terms.cycle}
        line = _("Trades from now on settle on T+%(cycle)d, counted in TARGET days. Counterparty: %(route)s.") % words
        notices.publish(str(terms), [line, reason], rule="Exchange Rules §§ 25(1) no. 5, 42a(2)")
