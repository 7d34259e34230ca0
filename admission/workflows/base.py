"""What the life cycles of admission share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

from django.contrib.admin.utils import quote
from django.db.models import Q, QuerySet, TextChoices
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import messages, services
from admission.models import Firm, Trader
from portal.core import facts
from portal.core.facts import Moment
from portal.core.inbox import notify
from portal.core.lifecycle import SYSTEM, Lifecycle, NotAllowed, Step, Transition, Who
from portal.core.models import Role
from portal.core.staff import StaffGroup, staff_of

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

MAX_RECORDS = 2000

ADMIN = (Role.FIRM_ADMIN,)
ANYONE_AT_THE_FIRM = (Role.FIRM_ADMIN, Role.TRADER, Role.COMPLIANCE)
STAFF = (StaffGroup.ADMISSION,)
# Sanctions are for surveillance too.
SUPERVISORS = (StaffGroup.ADMISSION, StaffGroup.SURVEILLANCE)
PARKETT = ()


class Party(TextChoices):
    NEWCOMER = "newcomer", _("Someone without a firm")
    HOLDER = "holder", _("The trader in person")


Link = tuple["StrOrPromise", str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Workflow(Lifecycle):
    """A life cycle whose records belong to a firm, which sees them in the portal and by API."""

    # Names its pages and routes.
    slug: str
    # The fields on a record's page, and those in a list.
    shown: Sequence[str]
    columns: Sequence[str] = ()
    # Where the rest is confidential: the fields that people other than administrators and compliance users see.
    open_to_all: Sequence[str] | None = None
    # Those that do not apply to a record.
    hidden: Callable[[Any], Sequence[str]] = lambda record: ()
    # What these records are for, above the list.
    advice: "StrOrPromise" = ""
    # The verb with which a person creates a record.
    opening: str | None = None
    # The fields that name the firms that a record belongs to.
    owners: Sequence[str] = ("firm",)
    # The staff who hear of a firm's acts, and of what awaits a decision.
    deciders: StaffGroup = StaffGroup.ADMISSION
    # The engine's copy of the firm depends on these records.
    shapes_member: bool = False
    # Further facts for a record's page, as labels and words, and for its route.
    extras: Callable[[Any], list[tuple[str, str]]] = lambda record: []
    extra_data: Callable[[Any], dict[str, Any]] = lambda record: {}
    # Describes that data for the API's schema, as serializer fields by name.
    extra_schema: Mapping[str, Any] | None = None
    # Pages that carry on from this record.
    links: Callable[[Any, Who], list[Link]] = lambda record, who: []
    # What has to happen next, on a record's page, where its status does not say so.
    guidance: Callable[[Any], str] = lambda record: ""
    # The kind of record that a firm needs before it can start one of these.
    requires: "Workflow | None" = None

    @property
    def is_profile(self) -> bool:
        return self.model is Firm

    def of(self, firm: str) -> QuerySet[Any]:
        """The only way in which pages and routes fetch records."""
        records: QuerySet[Any] = self.model.objects.filter(Q(*((name, firm) for name in self.owners), _connector=Q.OR))
        return records

    def blank(self, who: Who) -> Any:
        """The record that `opening` starts from."""
        if who.firm and self.of(who.firm).count() >= MAX_RECORDS:
            raise NotAllowed(gettext("A firm can have at most %(limit)d of these.") % {"limit": MAX_RECORDS})
        return self.model(firm_id=who.firm) if who.firm and not self.is_profile else self.model()

    @property
    def firm_verbs(self) -> list[str]:
        """The acts on an existing record that someone in a firm can take."""
        return [verb for verb, each in self.transitions.items() if each.sources and set(each.by) - set(StaffGroup)]

    @property
    def is_opened_by_firms(self) -> bool:
        return self.opening is not None and bool(set(self.transitions[self.opening].by) - set(StaffGroup))

    def url(self, record: Any = None, verb: str | None = None, **initial: Any) -> str:
        """In the portal: the list, a record, or an act."""
        path = reverse(f"firm-{self.slug}")
        if record is not None and not self.is_profile:
            path += f"{record.pk}/"
        if verb is not None:
            path += "new/" if verb == self.opening else f"{verb.replace('_', '-')}/"
        return f"{path}?{urlencode(initial)}" if initial else path

    def admin_url(self, record: Any) -> str:
        meta = self.model._meta
        return reverse(f"admin:{meta.app_label}_{meta.model_name}_change", args=[quote(record.pk)])

    def confides_in(self, who: Who) -> bool:
        return self.open_to_all is None or who.is_staff or bool({Role.FIRM_ADMIN, Role.COMPLIANCE} & who.parties)

    def fields_for(self, who: Who) -> Sequence[str]:
        """None at all for someone who may not see these records."""
        return self.shown if self.confides_in(who) else self.open_to_all or ()

    def facts(self, record: Any, who: Who) -> list[tuple[str, str]]:
        names = [name for name in self.fields_for(who) if name not in self.hidden(record)]
        return [*facts.listed(record, names), *self.extras(record)]

    def data(self, record: Any, who: Who) -> dict[str, Any]:
        return self.extra_data(record)

    def timeline(self, record: Any, who: Who) -> list[Moment]:
        return facts.timeline(record, self)

    def after(self, step: Step) -> None:
        services.publish(step.record)
        if self.shapes_member:
            services.publish(Firm.objects.get(pk=step.record.firm_id))
        if not step.transition.quiet:
            self._tell(step)

    def _tell(self, step: Step) -> None:
        record, who = step.record, step.who
        subject = f"{record}: {step.transition.done}"
        lines = [
            gettext("By %(actor)s. The status is “%(status)s”.")
            % {"actor": who.actor, "status": record.get_status_display()},
            *filter(None, [step.reason]),
            *facts.detail_lines(self.model, {name: value for name, value in step.details.items() if name != "status"}),
        ]
        firms = {record} if self.is_profile else {getattr(record, name) for name in self.owners}
        users = [user for firm in firms for user in messages.readers(firm)]
        users += [record.user] if isinstance(record, Trader) else []
        text = "\n".join(lines)
        notify([user for user in users if user != who.user], subject=subject, text=text, link=self.url(record))
        awaited = self.awaiting is not None and self.model.objects.filter(self.awaiting, pk=record.pk).exists()
        from_a_firm = who.firm is not None and all(firm.status != Firm.Status.DRAFT for firm in firms)
        if from_a_firm or (awaited and who.user is None):
            notify(staff_of(self.deciders), subject=subject, text=text, link=self.admin_url(record))


def passed(field: str) -> Callable[[], Q]:
    """For `due`: the day in that field is over."""
    return lambda: Q(**{f"{field}__lt": timezone.localdate()})


def while_admitted(record: Any, who: Who) -> None:
    """A guard for what only a member in good standing can start."""
    if who.firm is not None and not Firm.objects.filter(pk=who.firm, status=Firm.Status.ACTIVE).exists():
        raise NotAllowed(gettext("Your firm must be admitted to do this."), "Exchange Rules § 12(1)")


def in_the_book(owner: Any, **sender: Any) -> str:
    """For `stakes`: what a firm, a sender under its name, or an instrument has open."""
    orders = owner.orders.filter(status="open", **sender).count()
    text = gettext("Open orders at present: %(count)d.") % {"count": orders}
    return text if sender else f"{text} {gettext('Quotes: %(count)d.') % {'count': owner.quotes.count()}}"


def clear_last_day(step: Step) -> None:
    step.record.until = None


def carry_over(step: Step, lifecycle: Lifecycle, verb: str, records: QuerySet[Any]) -> None:
    """Takes the step's consequence to each of these records whose status allows it."""
    reason = f"{step.record}: {step.transition.done}"
    for record in records.filter(status__in=lifecycle.transitions[verb].sources):
        # An earlier one's consequences may have reached this record.
        if records.filter(pk=record.pk, status=record.status).exists():
            lifecycle.advance(record, verb, SYSTEM, {"reason": reason})


def review(status: Any, *, retracted: str) -> dict[str, Transition]:
    """The steps of any application, short of granting it."""
    open_ = [status.APPLIED, status.QUERIED]
    return {
        "ask": Transition(
            _("Ask for more"),
            _("More information asked for"),
            [status.APPLIED],
            status.QUERIED,
            STAFF,
            _("The firm is sent your question, and the application waits for its answer (Exchange Rules § 15(1))."),
        ),
        "answer": Transition(
            _("Answer"),
            _("Answered"),
            [status.QUERIED],
            status.APPLIED,
            ADMIN,
            _("Your answer goes to the exchange. Upload any papers under “Documents” first."),
            needs_reason=True,
        ),
        "refuse": Transition(
            _("Refuse"), _("Refused"), open_, status.REFUSED, STAFF, _("The firm is sent your reason."), harsh=True
        ),
        "retract": Transition(
            _("Take back"),
            _("Taken back"),
            open_,
            retracted,
            ADMIN,
            _("The exchange will not decide on this application."),
            harsh=True,
        ),
    }


def annulment(
    status: Any, sources: Sequence[str], consequence: "StrOrPromise", then: Callable[[Step], None] | None = None
) -> dict[str, Transition]:
    """Exchange Rules § 16(2): withdrawal if a condition was never met, revocation if it has fallen away."""
    return {
        verb: Transition(label, done, sources, target, STAFF, consequence, then=then, harsh=True)
        for verb, label, done, target in (
            ("withdraw", _("Withdraw: a condition was never met"), _("Admission withdrawn"), status.WITHDRAWN),
            ("revoke", _("Revoke: a condition has fallen away"), _("Admission revoked"), status.REVOKED),
        )
    }
