"""Algorithms and their test (Exchange Rules § 14b)."""

from django import forms
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Algorithm, DeaClient, Evidence, Instrument, KillSwitch, Segment
from admission.workflows import base, switches
from admission.workflows.base import ADMIN, STAFF, SUPERVISORS, Workflow
from admission.workflows.dea import PermanentIdForm
from admission.workflows.fields import some_of, symbols
from portal.core import facts
from portal.core.lifecycle import NotAllowed, Step, Transition

S = Algorithm.Status
_IN_USE = [S.TESTING, S.APPLIED, S.ACTIVE]


class AlgorithmForm(PermanentIdForm):
    dea_client = forms.ModelChoiceField(
        DeaClient.objects.none(),
        required=False,
        to_field_name="code",
        label=_("Run by DEA client"),
        empty_label=_("No"),
    )

    class Meta:
        fields = ["code", "name", "description", "dea_client"]

    def prepare(self) -> None:
        clients = DeaClient.objects.filter(firm=self.instance.firm_id).exclude(status=DeaClient.Status.CLOSED)
        self.fields["dea_client"].queryset = clients  # type: ignore[attr-defined]
        if not clients.exists():
            self.fields["dea_client"].widget = forms.HiddenInput()


def counts(algorithm: Algorithm) -> dict[str, int]:
    """What it has done in test segments so far."""
    return dict.fromkeys(Evidence.Kind.values, 0) | dict(algorithm.evidence.values_list("kind", "count"))


def _write_report(step: Step) -> None:
    report = counts(step.record)
    if missing := [str(Evidence.Kind(kind).label).lower() for kind, count in report.items() if not count]:
        detail = gettext("The test is not complete. In a test segment, the algorithm has had no order: %(missing)s.")
        raise NotAllowed(detail % {"missing": ", ".join(missing)}, "Exchange Rules § 14b(1)")
    step.record.report = report
    step.details["report"] = facts.words({str(Evidence.Kind(kind).label): count for kind, count in report.items()})


def _start_afresh(step: Step) -> None:
    step.record.report = {}
    step.record.evidence.all().delete()


def _extras(algorithm: Algorithm) -> list[tuple[str, str]]:
    report = algorithm.report or counts(algorithm)
    tested = [
        (gettext("Test: %(kind)s") % {"kind": kind.label.lower()}, facts.words(report[kind] or gettext("Not yet")))
        for kind in Evidence.Kind
    ]
    return tested + switches.engaged(KillSwitch.Scope.ALGORITHM, algorithm) + switches.key_facts(algorithm)


def _how_to_test(algorithm: Algorithm) -> str:
    if algorithm.status != S.TESTING:
        return ""
    if all(counts(algorithm).values()):
        return gettext("The test is complete. Send the test report.")
    listed = Instrument.objects.filter(segment__kind=Segment.Kind.TEST, status=Instrument.Status.LISTED)
    if not (names := symbols(listed)):
        return gettext("The exchange lists no test instrument yet. Ask its staff for one.")
    steps = gettext(
        "A trader issues its key here. With that key, have it enter, amend and cancel an order in %(names)s, and get "
        "one filled; your own firm can take the other side. Then pull its kill switch while it has an order open."
    )
    return steps % {"names": some_of(names)}


ALGORITHM = Workflow(
    model=Algorithm,
    slug="algorithms",
    shown=["code", "name", "firm", "description", "dea_client"],
    columns=["code", "name"],
    advice=_(
        "Until it is approved, an algorithm trades only in a test segment. There, have it enter, amend and cancel an "
        "order, get one filled, and be stopped by its kill switch. Parkett counts these for the report."
    ),
    opening="register",
    stakes=lambda algorithm: base.in_the_book(algorithm.firm, algorithm=algorithm.code),
    shapes_member=True,
    extras=_extras,
    guidance=_how_to_test,
    links=switches.release(KillSwitch.Scope.ALGORITHM),
    extra_data=lambda algorithm: {"evidence": counts(algorithm), "report": algorithm.report or None},
    awaiting=Q(status=S.APPLIED),
    transitions={
        "register": Transition(
            _("Register an algorithm"),
            _("Registered"),
            [],
            S.TESTING,
            ADMIN,
            _("It can trade in a test segment at once."),
            AlgorithmForm,
            guard=base.while_admitted,
            quiet=True,
        ),
        "submit": Transition(
            _("Send the test report"),
            _("Test report sent"),
            [S.TESTING],
            S.APPLIED,
            ADMIN,
            _("The exchange decides on what Parkett has counted up to now."),
            effect=_write_report,
        ),
        "approve": Transition(
            _("Approve"), _("Approved"), [S.APPLIED], S.ACTIVE, STAFF, _("The algorithm can trade in every segment.")
        ),
        **switches.bound_keys("algorithm", _IN_USE),
        **switches.kill(KillSwitch.Scope.ALGORITHM, _IN_USE),
        "retest": Transition(
            _("Send back to testing"),
            _("Sent back to testing"),
            [S.APPLIED, S.ACTIVE],
            S.TESTING,
            (*ADMIN, *SUPERVISORS),
            _("Its orders outside test segments are deleted, and its test starts afresh."),
            effect=_start_afresh,
            harsh=True,
        ),
        "retire": Transition(
            _("Retire for good"),
            _("Retired"),
            _IN_USE,
            S.RETIRED,
            ADMIN,
            _("Its open orders are deleted and its keys revoked. Its id cannot be used again."),
            effect=switches.revoke_keys,
            harsh=True,
        ),
    },
)
