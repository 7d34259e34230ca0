"""A record's life cycle as one table, which pages, routes, admin, deadlines and tests all read."""

from collections.abc import Callable, Collection, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from django.db.models import Q, TextChoices
from django.forms import modelform_factory
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from portal.core import audit, database, facts
from portal.core.forms import ActForm
from portal.core.language import retell_refusal
from portal.core.models import AuditEntry, User
from portal.core.staff import StaffGroup, is_in

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class NotAllowed(Exception):
    """An act that the record's state or a rule forbids. The message is for the actor."""

    status, code = 422, "not_allowed"

    def __init__(self, detail: "StrOrPromise", rule: str | None = None) -> None:
        super().__init__(f"{detail} ({rule})" if rule else str(detail))
        self.detail, self.rule = str(detail), rule

    def __str__(self) -> str:
        """In the language of the page that shows it."""
        return retell_refusal(self.detail, self.rule)


class WrongRole(NotAllowed):
    status, code = 403, "wrong_role"


class Overtaken(NotAllowed):
    status, code = 409, "changed_meanwhile"


class Invalid(Exception):
    """The act's form has errors. Nothing has changed."""

    def __init__(self, form: ActForm) -> None:
        self.form = form


@dataclass(frozen=True)
class Who:
    """Who acts, and as what: for the exchange, for one firm, or as Parkett itself, which may do anything."""

    user: User | None = None
    firm: str | None = None
    # Staff groups, or roles within the firm.
    parties: frozenset[str] = frozenset()

    @classmethod
    def staff(cls, user: User) -> "Who":
        return cls(user, None, frozenset(group for group in StaffGroup if is_in(user, group)))

    @property
    def actor(self) -> audit.Actor:
        return self.user or "Parkett"

    @property
    def is_staff(self) -> bool:
        return self.user is not None and self.firm is None


SYSTEM = Who()
_BY_MODEL: dict[str, "Lifecycle"] = {}


def name_of_act(entry: AuditEntry) -> str:
    """What its record's life cycle calls an entry's act. Empty if it is none of that table's."""
    lifecycle = _BY_MODEL.get(entry.subject_type)
    transition = lifecycle and lifecycle.transitions.get(entry.action.partition(".")[2])
    return str(transition.done) if transition else ""


@dataclass
class Step:
    """One act on one record, while it is carried out."""

    record: Any
    transition: "Transition"
    who: Who
    reason: str
    values: dict[str, Any]
    # For the audit trail.
    details: dict[str, Any]
    # Shown to the actor once, and stored nowhere.
    secret: str | None = None


@dataclass(frozen=True)
class Transition:
    label: "StrOrPromise"
    # What the timeline and the messages call it afterwards.
    done: "StrOrPromise"
    # No sources: the act creates the record. No target: the status stays.
    sources: Collection[str]
    target: str | None
    # Nobody: only Parkett does it.
    by: Collection[TextChoices]
    # What the act leads to, shown before it is confirmed.
    consequence: "StrOrPromise"
    # What the actor fills in: a form, or the names of the record's fields.
    form: type[ActForm] | list[str] = field(default_factory=list)
    # Raises `NotAllowed` where the act is not on offer.
    guard: Callable[[Any, Who], None] | None = None
    # Changes the record further, or raises `NotAllowed`.
    effect: Callable[[Step], None] | None = None
    # The statuses to which the effect may lead in place of the target.
    otherwise: Collection[str] = ()
    # Carries the act over to other records, once it is recorded.
    then: Callable[[Step], None] | None = None
    # Selects the records for which a deadline has come.
    due: Callable[[], Q] | None = None
    # Staff always give a reason; a firm where this is set.
    needs_reason: bool = False
    # Nobody is notified.
    quiet: bool = False
    # Takes something away.
    harsh: bool = False
    # Goes ahead even if the record has changed since the actor saw it.
    urgent: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Lifecycle:
    """The transitions of a `Staged` model, by verb."""

    model: type[Any]
    transitions: Mapping[str, Transition]
    # The parties that someone is to this record in particular.
    relations: Callable[[Any, Who], Collection[str]] = lambda record, who: ()
    # What a harsh act on a record would touch, with counts.
    stakes: Callable[[Any], str] = lambda record: ""
    # Selects the records that await a decision by staff.
    awaiting: Q | None = None

    def __post_init__(self) -> None:
        _BY_MODEL[self.model._meta.label_lower] = self

    def after(self, step: Step) -> None:
        """Runs last in every act's transaction."""

    def offered(self, record: Any, who: Who) -> dict[str, Transition]:
        offered = {}
        for verb, transition in self.transitions.items():
            try:
                self._permit(record, transition, who, explain=False)
            except NotAllowed:
                continue
            offered[verb] = transition
        return offered

    def check(self, record: Any, verb: str, who: Who) -> None:
        """Raises `NotAllowed` unless the act is on offer."""
        self._permit(record, self.transitions[verb], who)

    def form_class(self, verb: str) -> type[ActForm]:
        form = self.transitions[verb].form
        base, fields = (ActForm, form) if isinstance(form, list) else (form, form._meta.fields or [])
        return cast(type[ActForm], modelform_factory(self.model, base, fields=fields))

    def form(self, record: Any, verb: str, who: Who, data: Any = None, initial: Any = None) -> ActForm:
        needs_reason = who.is_staff or self.transitions[verb].needs_reason
        return self.form_class(verb)(data, initial=initial, instance=copy(record), who=who, needs_reason=needs_reason)

    def advance(self, record: Any, verb: str, who: Who, data: Any = None, *, revision: int | None = None) -> Step:
        """Carries an act out, or raises `NotAllowed` or `Invalid`. The step has the record as it is afterwards.

        `revision` is that of the record as the actor saw it: of two people who decide at once, the second is told.
        """
        if who.user is not None and not record._state.adding:
            self.catch_up(Q(pk=record.pk))
        with database.one_at_a_time():
            transition = self.transitions[verb]
            record = record if record._state.adding else self.model.objects.get(pk=record.pk)
            self._permit(record, transition, who)
            if revision not in (None, record.revision) and not transition.urgent:
                detail = _("%(record)s has changed since you opened it, so nothing was done.") % {"record": record}
                raise Overtaken(f"{detail} {self._last_step(record)}")
            form = self.form(record, verb, who, {} if data is None else data)
            if not form.is_valid():
                raise Invalid(form)
            return self._carry_out(verb, form, who)

    def catch_up(self, among: Q | None = None) -> int:
        """Carries out what deadlines have made due, however long ago. Returns the number of steps."""
        count = 0
        for verb, transition in self.transitions.items():
            if transition.due is None:
                continue
            due = self.model.objects.filter(among or Q(), transition.due(), status__in=transition.sources)
            for pk in list(due.values_list("pk", flat=True)):
                with database.one_at_a_time():
                    if record := due.filter(pk=pk).first():
                        self.advance(record, verb, SYSTEM, {"reason": str(transition.consequence)})
                        count += 1
        return count

    def name_of(self, entry: AuditEntry) -> str:
        if entry.action.endswith(".enter"):
            return _("Entered by the exchange")
        transition = self.transitions.get(entry.action.partition(".")[2])
        return str(transition.done) if transition else capfirst(entry.summary.partition(": ")[2])

    def _carry_out(self, verb: str, form: ActForm, who: Who) -> Step:
        record, transition = form.instance, self.transitions[verb]
        before = None if record._state.adding else record.status
        step = Step(record, transition, who, form.cleaned_data["reason"], form.cleaned_data, form.changes())
        record.status = transition.target or record.status
        record.revision += 1
        form.save()
        if transition.effect:
            transition.effect(step)
        if record.status != before:
            record.status_since = timezone.now()
            step.details["status"] = [before, record.status] if before else record.status
        record.save()
        audit.record(actor=who.actor, verb=verb, subject=record, reason=step.reason, **step.details)
        if transition.then:
            transition.then(step)
            record.refresh_from_db()
        self.after(step)
        return step

    def _permit(self, record: Any, transition: Transition, who: Who, *, explain: bool = True) -> None:
        if who.user is not None and not {*who.parties, *self.relations(record, who)} & set(transition.by):
            names = ", ".join(str(party.label) for party in transition.by) or "Parkett"
            raise WrongRole(_("“%(act)s” is for: %(names)s.") % {"act": transition.label, "names": names})
        if record._state.adding:
            if transition.sources:
                raise NotAllowed(_("There is no such record yet."))
        elif record.status not in transition.sources:
            words = {"act": transition.label, "record": record, "status": record.get_status_display()}
            detail = _("“%(act)s” is not possible for %(record)s, whose status is “%(status)s”.") % words
            raise NotAllowed(f"{detail} {self._last_step(record)}".strip() if explain else detail)
        if transition.guard:
            transition.guard(record, who)

    def _last_step(self, record: Any) -> str:
        if (entry := AuditEntry.objects.about(record).first()) is None:
            return ""
        words = {"step": self.name_of(entry), "actor": entry.actor, "time": facts.words(entry.time)}
        return _("The last step was “%(step)s”, by %(actor)s on %(time)s.") % words
