"""A firm from its application to the end of its admission (Exchange Rules §§ 12–16)."""

from dataclasses import replace

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import services
from admission.models import AccessCondition, Firm, KillSwitch, Membership
from admission.workflows import applications, base, switches
from admission.workflows.base import ADMIN, STAFF, SUPERVISORS, Party, Workflow
from admission.workflows.dea import DEA_NOTIFICATION
from admission.workflows.firm_forms import DormancyForm, QuotaForm, SanctionForm, SecurityForm
from admission.workflows.inclusions import INCLUSION
from admission.workflows.licences import LICENCE
from admission.workflows.notifications import NOTIFICATION
from admission.workflows.traders import TRADER
from portal.core.lifecycle import NotAllowed, Step, Transition, Who
from portal.core.models import Role
from portal.core.staff import StaffGroup

S = Firm.Status
RESTRICTIONS = ["forbidden", "min_holding_ms", "no_algorithms", "no_algorithmic_market_making"]
_UNDECIDED = [S.APPLIED, S.QUERIED, S.SECURITY_DEMANDED]
_REVIEW = base.review(S, retracted=S.DRAFT)
_STOPS = _("The firm's orders and quotes are deleted (Equiduct § 13(4)), and it and its traders cannot trade.")
_ENDS = _("The firm's orders are deleted, and its traders, licences and VBBO notifications end. This cannot be undone.")


def _has_no_firm(firm: Firm, who: Who) -> None:
    if who.user is not None and who.user.is_staff:
        raise NotAllowed(gettext("Exchange staff cannot belong to a member firm. Sign up with another address."))
    if Membership.objects.filter(user=who.user).exists():
        raise NotAllowed(gettext("You belong to a firm already."))


def _make_administrator(step: Step) -> None:
    assert step.who.user is not None
    services.enter(Membership(user=step.who.user, firm=step.record, roles=[Role.FIRM_ADMIN]), actor=step.who.actor)


def _require_complete(step: Step) -> None:
    if gaps := applications.gaps(step.record):
        missing = " ".join(str(gap.text) for gap in gaps)
        raise NotAllowed(f"{gettext('The application is not complete.')} {missing}", gaps[0].rule)


def _note_conditions(step: Step) -> None:
    step.record.unmet_conditions = [each for each in AccessCondition.values if each not in step.values["conditions"]]


def _admit(step: Step) -> None:
    _require_complete(step)
    _note_conditions(step)
    step.record.admitted_on = timezone.localdate()


def _admit_traders(step: Step) -> None:
    if step.values["with_traders"]:
        for trader in step.record.traders.filter(status__in=TRADER.transitions["admit"].sources):
            TRADER.advance(trader, "admit", step.who, {"reason": step.reason})


def _review_inclusions(step: Step) -> None:
    base.carry_over(step, INCLUSION, "review", step.record.inclusions.all())


def _wind_up(step: Step) -> None:
    """Düsseldorf § 23(7)"""
    firm = step.record
    Firm.objects.filter(pk=firm.pk).update(until=None)
    base.carry_over(step, TRADER, "lapse", firm.traders.all())
    base.carry_over(step, NOTIFICATION, "lapse", NOTIFICATION.of(firm.pk))
    base.carry_over(step, LICENCE, "lapse", firm.licences.all())
    base.carry_over(step, DEA_NOTIFICATION, "end", firm.dea_notifications.all())
    base.carry_over(step, INCLUSION, "retract", firm.inclusions.all())
    _review_inclusions(step)


def _may_resume(firm: Firm, who: Who) -> None:
    if firm.status == S.DORMANT and who.is_staff and StaffGroup.ADMISSION not in who.parties:
        raise NotAllowed(gettext("Only admission staff end a dormancy."))


def _links(firm: Firm, who: Who) -> list[base.Link]:
    if who.user is None or Role.FIRM_ADMIN not in who.parties or not firm.can_be_deserted():
        return switches.release(KillSwitch.Scope.FIRM)(firm, who)
    label = _("Discard the draft and leave") if firm.status == S.DRAFT else _("Leave the firm")
    return [(label, reverse("remove-person", args=[who.user.pk]))]


def _hidden(firm: Firm) -> list[str]:
    unset = [name for name in RESTRICTIONS if not getattr(firm, name)]
    return unset + ["on_vbbo_halt"] * (firm.status not in Firm.ADMITTED)


FIRM = Workflow(
    model=Firm,
    slug="profile",
    owners=["pk"],
    shown=[
        *["code", *applications.FIELDS, "security", "admitted_on", "until", "unmet_conditions"],
        *[*RESTRICTIONS, "message_quota", "on_vbbo_halt"],
    ],
    open_to_all=["code", "name", "lei", "unmet_conditions", *RESTRICTIONS, "message_quota", "on_vbbo_halt"],
    hidden=_hidden,
    links=_links,
    extras=lambda firm: switches.engaged(KillSwitch.Scope.FIRM, firm),
    opening="start",
    stakes=lambda firm: base.in_the_book(firm) if firm.status in Firm.ADMITTED else "",
    relations=lambda firm, who: [Party.NEWCOMER] if who.firm == "" else [],
    awaiting=Q(status=S.APPLIED),
    transitions={
        "start": Transition(
            _("Save the draft"),
            _("Draft started"),
            [],
            S.DRAFT,
            [Party.NEWCOMER],
            _("Only the name is needed to save a draft. You become the firm's administrator, and can invite others."),
            applications.StartForm,
            guard=_has_no_firm,
            effect=_make_administrator,
            quiet=True,
        ),
        "submit": Transition(
            _("Send the application"),
            _("Application sent"),
            [S.DRAFT],
            S.APPLIED,
            ADMIN,
            _("The exchange decides on it. You can change it only if the exchange asks, or by taking it back."),
            effect=_require_complete,
        ),
        "edit": Transition(
            _("Edit the application"),
            _("Application edited"),
            [S.DRAFT, S.QUERIED],
            None,
            ADMIN,
            _("This saves it, and sends nothing."),
            applications.DraftForm,
            quiet=True,
        ),
        "admit": Transition(
            _("Admit"),
            _("Admitted"),
            [S.APPLIED, S.SECURITY_DEMANDED],
            S.ACTIVE,
            STAFF,
            _("The firm becomes a member (Exchange Rules § 13). Confirm each condition."),
            applications.AdmissionForm,
            effect=_admit,
            then=_admit_traders,
        ),
        "ask": _REVIEW["ask"],
        "answer": replace(_REVIEW["answer"], effect=_require_complete),
        "demand_security": Transition(
            _("Demand security"),
            _("Security demanded"),
            [S.APPLIED],
            S.SECURITY_DEMANDED,
            STAFF,
            _("Admission depends on it (Exchange Rules § 13(2)). Say how it is to be provided."),
            SecurityForm,
        ),
        "report_security": Transition(
            _("Report the security"),
            _("Security reported"),
            [S.SECURITY_DEMANDED],
            S.APPLIED,
            ADMIN,
            _("Say how you have provided it. Upload a guarantee under “Documents” first."),
            needs_reason=True,
        ),
        "refuse": replace(_REVIEW["refuse"], sources=_UNDECIDED, then=_wind_up),
        "retract": replace(_REVIEW["retract"], sources=_UNDECIDED, consequence=_("It becomes a draft again.")),
        "check_access": Transition(
            _("Access conditions"),
            _("Access conditions checked"),
            Firm.ADMITTED,
            None,
            STAFF,
            _("If one is not met, the firm's orders and quotes are deleted, and new ones are refused."),
            applications.AccessForm,
            effect=_note_conditions,
        ),
        "restrict": Transition(
            _("Restrictions"),
            _("Restrictions set"),
            Firm.ADMITTED,
            None,
            SUPERVISORS,
            _("These bind the firm's next message (Exchange Rules § 14(1a)). Its open orders stay."),
            RESTRICTIONS,
        ),
        "set_quota": Transition(
            _("Message quota"),
            _("Message quota set"),
            Firm.ADMITTED,
            None,
            (*STAFF, StaffGroup.MARKET_OPERATIONS),
            _("A firm that exceeds it is slowed to the first rate, then eased to the second, then set free again."),
            QuotaForm,
        ),
        "instruct": Transition(
            _("Instruction for VBBO halts"),
            _("Instruction for VBBO halts given"),
            Firm.ADMITTED,
            None,
            ADMIN,
            _("What happens to your VBBO orders while there is no VBBO. It applies from the next order on."),
            ["on_vbbo_halt"],
        ),
        **switches.kill(KillSwitch.Scope.FIRM, Firm.ADMITTED),
        "order_dormancy": Transition(
            _("Order dormancy"),
            _("Dormant"),
            [S.ACTIVE, S.EXCLUDED],
            S.DORMANT,
            STAFF,
            _STOPS,
            DormancyForm,
            then=_review_inclusions,
            harsh=True,
        ),
        # Exchange Rules § 14(2), (3)
        "exclude": Transition(
            _("Exclude from the system"),
            _("Excluded from the system"),
            [S.ACTIVE, S.DORMANT],
            S.EXCLUDED,
            SUPERVISORS,
            _STOPS,
            SanctionForm,
            harsh=True,
        ),
        "resume": Transition(
            _("Let it trade again"),
            _("Trading again"),
            [S.DORMANT, S.EXCLUDED],
            S.ACTIVE,
            SUPERVISORS,
            _("The dormancy or exclusion ends. Deleted orders do not come back."),
            guard=_may_resume,
            effect=base.clear_last_day,
            due=base.passed("until"),
        ),
        **base.annulment(S, Firm.ADMITTED, _ENDS, _wind_up),
        "resign": Transition(
            _("Resign"),
            _("Resigned"),
            Firm.ADMITTED,
            S.RESIGNED,
            ADMIN,
            _ENDS,
            then=_wind_up,
            needs_reason=True,
            harsh=True,
        ),
        "reapply": Transition(
            _("Apply again"),
            _("Draft started"),
            Firm.ENDED,
            S.DRAFT,
            ADMIN,
            _("The firm's data becomes the draft of a new application."),
            quiet=True,
        ),
    },
)
