"""Entering and changing admission records. Each act is audited and reaches the engine in the same transaction."""

from collections.abc import Callable
from typing import Any
from zlib import crc32

from django.conf import settings
from django.db import models, transaction
from django.utils import timezone

from admission import outbox
from admission.models import (
    Firm,
    Instrument,
    Licence,
    Membership,
    Segment,
    Standing,
    TickLadder,
    Trader,
    VbboNotification,
)
from portal.core import audit
from portal.core.models import Role, User


def partition_for(symbol: str) -> int:
    """Where a new listing goes. It stays there, however many partitions are added."""
    return crc32(symbol.encode()) % settings.PARTITIONS


@transaction.atomic
def enter(record: models.Model, *, actor: audit.Actor, related: Callable[[], object] = lambda: None) -> None:
    """Saves a new record, which is in force at once. `related` saves the rows that belong to it."""
    if isinstance(record, Instrument):
        record.partition = partition_for(record.symbol)
    record.save(force_insert=True)
    related()
    audit.record(actor=actor, verb="enter", subject=record)
    if isinstance(record, Trader):
        _give_trader_role(record, actor)
    publish(record)


@transaction.atomic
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
    record.save(update_fields=[field.name for field in record._meta.concrete_fields if field.name in changes])
    related()
    record.refresh_from_db(from_queryset=type(record)._default_manager.select_for_update(of=["self"], no_key=True))
    audit.record(actor=actor, verb="change", subject=record, reason="", **changes)
    publish(record)


def publish(record: models.Model) -> None:
    """Passes a record's present state to the engine, if the engine depends on it."""
    if isinstance(record, Licence | VbboNotification):
        # Equiduct § 26 ranks notifications by their last change.
        record.changed_at = timezone.now()
        record.save(update_fields=["changed_at"])
    match record:
        case Firm():
            outbox.publish_firm(record)
        case Licence():
            outbox.publish_licence(record)
        case VbboNotification():
            outbox.publish_notification(record)
        case Instrument():
            outbox.publish_instruments(Instrument.objects.filter(pk=record.pk))
        case Segment() | TickLadder():
            outbox.publish_instruments(record.instruments.all())


def _give_trader_role(trader: Trader, actor: audit.Actor) -> None:
    membership = Membership.objects.filter(user=trader.user).first()
    if membership is None:
        enter(Membership(user=trader.user, firm=trader.firm, roles=[Role.TRADER]), actor=actor)
    elif not membership.holds(Role.TRADER):
        before, membership.roles = membership.roles, [*membership.roles, Role.TRADER]
        change(membership, {"roles": (before, membership.roles)}, actor=actor)


def on_leaving(user: User, firm: Firm, *, actor: audit.Actor) -> None:
    """Ends the trader admission of a person who leaves the firm, in the transaction that removes them."""
    for trader in Trader.objects.select_for_update().filter(user=user, firm=firm).exclude(status=Standing.ENDED):
        before, trader.status = trader.status, Standing.ENDED
        trader.save(update_fields=["status"])
        audit.record(actor=actor, verb="end", subject=trader, reason="Left the firm", status=[before, trader.status])
