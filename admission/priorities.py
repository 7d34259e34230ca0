"""The order in which a firm's providers are asked (Equiduct § 26)."""

from django.db.models import Q
from django.utils.translation import gettext as _

from admission import services
from admission.models import Firm, Instrument, Priority, VbboNotification
from portal.core import audit, database
from portal.core.lifecycle import NotAllowed, Who, WrongRole
from portal.core.models import Role


def may_change(who: Who) -> bool:
    return bool({Role.FIRM_ADMIN, Role.TRADER} & who.parties)


def require_role(who: Who) -> None:
    if not may_change(who):
        raise WrongRole(_("Only a firm administrator or a trader can set priorities."))


def stored(firm: str, instrument: Instrument | None) -> list[str] | None:
    priority = Priority.objects.filter(firm=firm, instrument=instrument).first()
    return list(priority.providers) if priority else None


def providers(firm: str, instrument: Instrument | None) -> list[Firm]:
    """Those with a notification for the firm: the ranked ones, then the firm itself, then the longest unchanged."""
    notifications = VbboNotification.objects.filter(firm=firm, status__in=VbboNotification.AGREED)
    if instrument is not None:
        notifications = notifications.filter(Q(segment=instrument.segment_id) | Q(instruments=instrument))
    found = {
        each.provider_id: each.provider for each in notifications.select_related("provider").order_by("changed_at")
    }
    ranked = [*(stored(firm, instrument) or stored(firm, None) or []), firm, *found]
    return [found[code] for code in dict.fromkeys(ranked) if code in found]


@database.one_at_a_time()
def rank(who: Who, instrument: Instrument | None, codes: list[str]) -> None:
    """Stores a priority. An empty one is removed, so that the general one or the rulebook's order applies."""
    require_role(who)
    firm = Firm.objects.get(pk=who.firm)
    known = {each.code for each in providers(firm.code, instrument)}
    if unknown := [code for code in codes if code not in known]:
        raise NotAllowed(_("%(code)s has no notification for your firm here.") % {"code": unknown[0]}, "Equiduct § 26")
    if len(set(codes)) < len(codes):
        raise NotAllowed(_("Name each provider once."), "Equiduct § 26")
    before = stored(firm.code, instrument) or []
    if codes == before:
        return
    firm.priorities.filter(instrument=instrument).delete()
    if codes:
        firm.priorities.create(instrument=instrument, providers=codes)
    scope = str(instrument or _("All instruments"))
    audit.record(
        actor=who.actor, verb="set_priority", subject=firm, scope=scope, order=[", ".join(before), ", ".join(codes)]
    )
    services.publish(firm)
