"""What negotiated trades and mistrade cases share: each belongs to a buyer and a seller."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import messages
from admission.models import Firm
from admission.workflows.base import MAX_RECORDS, Workflow
from portal.core import clock
from portal.core.inbox import notify
from portal.core.lifecycle import NotAllowed, Step, Who
from portal.core.models import Role, User
from portal.core.staff import staff_of
from trading.posttrade import prints
from trading.runtime import gateway


@dataclass(frozen=True, kw_only=True, eq=False)
class TwoSided(Workflow):
    owners: Sequence[str] = ("buyer", "seller")
    # The field with the time at which a record was made.
    received: str

    def of(self, firm: str) -> QuerySet[Any]:
        return super().of(firm).prefetch_related(*(name for name in self.owners if name in self.columns))

    def blank(self, who: Who) -> Any:
        """These come with the daily business, so the limit is one for each day."""
        today = {f"{self.received}__gte": clock.in_berlin(timezone.localdate())}
        if self.model.objects.filter(firm=who.firm, **today).count() >= MAX_RECORDS:
            raise NotAllowed(_("A firm can send at most %(limit)d of these a day.") % {"limit": MAX_RECORDS})
        return self.model(firm_id=who.firm)

    def advance(self, record: Any, verb: str, who: Who, data: Any = None, *, revision: int | None = None) -> Step:
        """Waits for the engine, if it is up, so that the answer has the print. That follows in any case."""
        step = super().advance(record, verb, who, data, revision=revision)
        partition = step.record.instrument.partition
        if who.user is not None and prints.are_waiting(partition):
            gateway.health({partition: []})
        return step

    def after(self, step: Step) -> None:
        """Tells each side the step as its own timeline shows it, and staff what awaits them."""
        record, subject = step.record, f"{step.record}: {step.transition.done}"
        for firm in {record.buyer, record.seller} - {None}:
            readers = [user for user in _readers(firm) if user != step.who.user]
            notify(readers, subject=subject, text=self._told(record, Who(firm=firm.pk)), link=self.url(record))
        if step.who.firm and self.model.objects.filter(self.awaiting, pk=record.pk).exists():
            notify(
                staff_of(self.deciders), subject=subject, text=self._told(record, Who()), link=self.admin_url(record)
            )

    def _told(self, record: Any, reader: Who) -> str:
        moment = self.timeline(record, reader)[0]
        head = _("%(actor)s took this step. The status is “%(status)s”.")
        lines = [head % {"actor": moment.actor, "status": record.get_status_display()}, moment.reason]
        return "\n".join(filter(None, [*lines, *moment.detail_lines]))


def _readers(firm: Firm) -> list[User]:
    """Traders too, because they are the ones who answer."""
    traders = [each.user for each in firm.memberships.select_related("user") if each.holds(Role.TRADER)]
    return list(dict.fromkeys([*messages.readers(firm), *traders]))
