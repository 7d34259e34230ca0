"""Records that staff enter or edit directly. Each act is audited and reaches the engine in the same transaction."""

from collections.abc import Callable
from typing import Any
from zlib import crc32

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import messages, notices, outbox
from admission.models import Firm, Instrument, Licence, Membership, Segment, TickLadder, Trader, VbboNotification
from admission.models.options import OPTIONS
from admission.people.roles import in_words
from portal.core import audit, database, facts
from portal.core.models import Role
from portal.core.models.staged import Staged


def partition_for(symbol: str) -> int:
    """Where a new listing goes. It stays there, however many partitions are added."""
    return crc32(symbol.encode()) % settings.PARTITIONS


@database.one_at_a_time()
def enter(record: models.Model, *, actor: audit.Actor, related: Callable[[], object] = lambda: None) -> None:
    """Saves a new record, which is in force without an application. `related` saves the rows that belong to it."""
    today = timezone.localdate()
    if isinstance(record, Instrument):
        record.partition = partition_for(record.symbol)
        if record.first_day and record.first_day > today:
            record.status = Instrument.Status.ANNOUNCED
    elif isinstance(record, Firm):
        record.admitted_on = today
    record.save(force_insert=True)
    related()
    audit.record(actor=actor, verb="enter", subject=record)
    if isinstance(record, Trader):
        give_trader_role(record, actor)
    elif isinstance(record, Licence):
        give_maker_role(record.firm, actor)
    elif isinstance(record, Instrument):
        notices.of_listing(record)
    publish(record)


@database.one_at_a_time()
def change(
    record: models.Model,
    changes: dict[str, tuple[Any, Any]],
    *,
    actor: audit.Actor,
    related: Callable[[], object] = lambda: None,
) -> None:
    """Saves the named fields alone, so that a decision made meanwhile stands. `changes` has (before, after)."""
    if not changes:
        return
    changed = {"options" if name in OPTIONS else name for name in changes}
    record.save(update_fields=[field.name for field in record._meta.concrete_fields if field.name in changed])
    if isinstance(record, Staged):
        type(record)._default_manager.filter(pk=record.pk).update(revision=models.F("revision") + 1)
    related()
    record.refresh_from_db()
    audit.record(actor=actor, verb="change", subject=record, reason="", **changes)
    publish(record)
    lines = facts.detail_lines(type(record), {name: list(pair) for name, pair in changes.items()})
    if isinstance(record, Instrument | Segment | TickLadder):
        notices.about(record, _("Trading parameters changed"), lines, rule="Exchange Rules §§ 25, 26")
    elif isinstance(record, Firm | Licence | Trader):
        firm = record if isinstance(record, Firm) else record.firm
        messages.tell_firm(firm, _("%(record)s: changed by the exchange") % {"record": record}, lines)


def publish(record: models.Model) -> None:
    """Passes a record's present state to the engine, if the engine depends on it."""
    if isinstance(record, Licence | VbboNotification):
        # Equiduct § 26 ranks notifications by their last change.
        record.changed_at = timezone.now()
        record.save(update_fields=["changed_at"])
    if isinstance(record, Segment) and record.model != Segment.Model.EQUIDUCT:
        # An earlier release has not told the engine which systems a firm is admitted to.
        for firm in Firm.objects.exclude(status=Firm.Status.DRAFT):
            outbox.publish_firm(firm)
    match record:
        case Firm() if record.status != Firm.Status.DRAFT:
            outbox.publish_firm(record)
        case Licence():
            outbox.publish_licence(record)
        case VbboNotification():
            outbox.publish_notification(record)
        case Instrument():
            outbox.publish_instruments(Instrument.objects.filter(pk=record.pk))
        case Segment() | TickLadder():
            outbox.publish_instruments(record.instruments.all())


def give_trader_role(trader: Trader, actor: audit.Actor) -> None:
    membership = Membership.objects.filter(user=trader.user).first()
    if membership is None:
        enter(Membership(user=trader.user, firm=trader.firm, roles=[Role.TRADER]), actor=actor)
    else:
        give_role(membership, Role.TRADER, actor)


def give_maker_role(firm: Firm, actor: audit.Actor) -> None:
    """To its admitted traders, if else nobody could use a new licence. The firm can move the role afterwards."""
    memberships = list(firm.memberships.all())
    if not any(each.holds(Role.MARKET_MAKER) for each in memberships):
        traders = set(firm.traders.filter(status=Trader.Status.ACTIVE).values_list("user", flat=True))
        for membership in memberships:
            if membership.user_id in traders:
                give_role(membership, Role.MARKET_MAKER, actor)


def give_role(membership: Membership, role: Role, actor: audit.Actor) -> None:
    if not membership.holds(role):
        before, membership.roles = membership.roles, [*membership.roles, role]
        change(membership, {"roles": (in_words(before), in_words(membership.roles))}, actor=actor)
