"""A record's life cycle as one table, which services, buttons and tests all read."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.utils.translation import gettext as _

from portal.core import audit
from portal.core.models import Role

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class NotAllowed(Exception):
    """An act that the record's state or the actor's role rules out. The message is for that actor."""


@dataclass(frozen=True)
class Transition:
    label: "StrOrPromise"
    sources: Collection[str]
    target: str
    # What the act leads to, shown before it is confirmed.
    consequence: "StrOrPromise"
    role: Role = Role.STAFF


@dataclass(frozen=True)
class Lifecycle:
    """The transitions of a model with a `status`, by verb."""

    transitions: Mapping[str, Transition]
    # The roles that a user holds with regard to a record.
    roles: Callable[[Any, Any], Collection[Role]]
    # Runs in the same transaction, after the status has changed.
    after: Callable[[Any], None]

    @transaction.atomic
    def advance(self, record: Any, verb: str, *, actor: audit.Actor, reason: str) -> None:
        """Moves the record on. Of two people who decide at once, the second gets `NotAllowed`."""
        transition = self.transitions[verb]
        if not isinstance(actor, str) and transition.role not in self.roles(actor, record):
            raise NotAllowed(_("This needs the role “%(role)s”.") % {"role": transition.role.label})
        record.refresh_from_db(from_queryset=type(record).objects.select_for_update(no_key=True))
        if record.status not in transition.sources:
            raise NotAllowed(
                _("“%(act)s” is not possible for %(record)s, whose status is “%(status)s”.")
                % {"act": transition.label, "record": record, "status": record.get_status_display()}
            )
        before, record.status = record.status, transition.target
        record.save(update_fields=["status"])
        audit.record(actor=actor, verb=verb, subject=record, reason=reason, status=[before, record.status])
        self.after(record)
