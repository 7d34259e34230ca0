"""VBBO notifications (Equiduct § 25)."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import VbboNotification
from admission.workflows import base
from admission.workflows.base import ADMIN, PARKETT, STAFF, SUPERVISORS, Link, Workflow
from admission.workflows.notification_forms import TERMS, ProposalForm, TermsForm
from portal.core import facts
from portal.core.lifecycle import SYSTEM, NotAllowed, Step, Transition, Who
from portal.core.models import Role

S = VbboNotification.Status
# After this long without the provider's signature, a request comes before staff.
ANSWER_WITHIN = timedelta(days=14)
_OPERATORS = (*ADMIN, Role.MARKET_MAKER, *SUPERVISORS)


def _sign(step: Step) -> None:
    record, user = step.record, step.who.user
    assert user is not None
    signature = f"{user.name} ({user.email}), {facts.words(timezone.now())}"
    if step.who.firm == record.provider_id:
        record.signed_for_provider = signature
    if step.who.firm == record.firm_id:
        record.signed_for_firm = signature


def _put_forward(step: Step) -> None:
    """New terms void the other side's signature."""
    record = step.record
    record.signed_for_provider = record.signed_for_firm = ""
    record.requested = record.requested or step.who.firm == record.firm_id
    record.overdue, record.status_since = False, timezone.now()
    _sign(step)
    if record.provider_id == record.firm_id:
        record.status = S.SIGNED


def _proceed(step: Step) -> None:
    record, old = step.record, step.record.replaces
    agreed_route = old.settlement_route if old else ""
    if record.status == S.SIGNED and record.settlement_route in ("", agreed_route):
        NOTIFICATION.advance(record, "take_effect", SYSTEM, {"reason": gettext("Both firms have signed.")})


def _keep_suspension(step: Step) -> None:
    """New terms are no way around a suspension, nor is a second notification around one by staff."""
    record = step.record
    same_firms = VbboNotification.objects.filter(provider=record.provider_id, firm=record.firm_id, status=S.SUSPENDED)
    if old := same_firms.filter(Q(suspended_by="") | Q(pk=record.replaces_id)).order_by("suspended_by").first():
        record.status, record.suspended_by = S.SUSPENDED, old.suspended_by


def _may_end(record: VbboNotification, who: Who) -> None:
    if who.firm and record.status == S.SUSPENDED and not record.suspended_by:
        raise NotAllowed(gettext("The exchange has suspended it, so only the exchange can end it."))


def _replace(step: Step) -> None:
    base.carry_over(step, NOTIFICATION, "replace", VbboNotification.objects.filter(pk=step.record.replaces_id))


def _drop_changes(step: Step) -> None:
    base.carry_over(step, NOTIFICATION, "lapse", step.record.changes.filter(status__in=VbboNotification.PENDING))


def _its_turn(record: VbboNotification, who: Who) -> None:
    base.while_admitted(record, who)
    if not record.awaits_signature_of(who.firm):
        raise NotAllowed(gettext("Your firm has signed. It is the other firm's turn."))


def _may_decline(record: VbboNotification, who: Who) -> None:
    if record.requested and who.firm != record.firm_id:
        detail = gettext("A provider cannot refuse a firm's request. Sign it, or propose other terms.")
        raise NotAllowed(detail, "Equiduct § 25(2)")


def _note_who_suspends(step: Step) -> None:
    step.record.suspended_by = step.who.firm or ""


def _may_suspend(record: VbboNotification, who: Who) -> None:
    """Staff can take a firm's suspension over, so that the firm cannot end it."""
    if record.status == S.SUSPENDED and not (who.is_staff and record.suspended_by):
        raise NotAllowed(gettext("It is suspended already."))


def _may_resume(record: VbboNotification, who: Who) -> None:
    if record.suspended_by != (who.firm or ""):
        raise NotAllowed(gettext("Only the side that suspended it can resume it."))


def _links(record: VbboNotification, who: Who) -> list[Link]:
    changeable = record.status in VbboNotification.AGREED and Role.FIRM_ADMIN in who.parties
    return [(_("Propose a change"), NOTIFICATION.url(verb="propose", replaces=record.pk))] if changeable else []


def _who_has_to_sign(record: VbboNotification) -> str:
    unsigned = [firm for firm in (record.provider, record.firm) if record.awaits_signature_of(firm.pk)]
    return gettext("An administrator of %(firm)s has yet to sign.") % {"firm": unsigned[0]} if unsigned else ""


def _unanswered() -> Q:
    return Q(requested=True, overdue=False, signed_for_provider="", status_since__lt=timezone.now() - ANSWER_WITHIN)


def _mark_overdue(step: Step) -> None:
    step.record.overdue = True


_STOPS = _("The provider fills no more orders under this notification.")
_STARTS = _("The provider fills the firm's orders on these terms.")

NOTIFICATION: Workflow = Workflow(
    model=VbboNotification,
    slug="notifications",
    owners=["provider", "firm"],
    shown=["provider", "firm", *TERMS, "signed_for_provider", "signed_for_firm", "replaces", "changed_at"],
    columns=["provider", "firm", "segment", "instruments", "max_quantity"],
    advice=_("A notification commits a liquidity provider to fill a firm's orders at the VBBO. Both firms sign it."),
    opening="propose",
    links=_links,
    guidance=_who_has_to_sign,
    extras=lambda record: [(gettext("Awaits"), gettext("The exchange's consent"))] * (record.status == S.SIGNED),
    awaiting=Q(status=S.SIGNED) | Q(status=S.PROPOSED, overdue=True),
    transitions={
        "propose": Transition(
            _("Propose and sign"),
            _("Proposed"),
            [],
            S.PROPOSED,
            ADMIN,
            _("You sign these terms for your firm. They take effect when the other firm has signed too."),
            ProposalForm,
            guard=base.while_admitted,
            effect=_put_forward,
            then=_proceed,
        ),
        "sign": Transition(
            _("Sign"),
            _("Signed"),
            [S.PROPOSED],
            S.SIGNED,
            ADMIN,
            _("You sign these terms for your firm. They take effect at once, unless the settlement route deviates."),
            guard=_its_turn,
            effect=_sign,
            then=_proceed,
        ),
        "counter": Transition(
            _("Propose other terms"),
            _("Other terms proposed"),
            [S.PROPOSED],
            None,
            ADMIN,
            _("You sign the terms below, and the other firm must sign them anew."),
            TermsForm,
            guard=_its_turn,
            effect=_put_forward,
        ),
        "decline": Transition(
            _("Decline or take back"),
            _("Declined"),
            VbboNotification.PENDING,
            S.DECLINED,
            ADMIN,
            _("These terms never take effect."),
            guard=_may_decline,
            harsh=True,
        ),
        "consent": Transition(
            _("Consent to the settlement route"),
            _("Consent given"),
            [S.SIGNED],
            S.ACTIVE,
            STAFF,
            _STARTS,
            effect=_keep_suspension,
            then=_replace,
        ),
        "refuse": Transition(
            _("Refuse"),
            _("Refused by the exchange"),
            VbboNotification.PENDING,
            S.DECLINED,
            STAFF,
            _("These terms never take effect. The firms can propose others."),
            harsh=True,
        ),
        "take_effect": Transition(
            _("Take effect"),
            _("In effect"),
            [S.SIGNED],
            S.ACTIVE,
            PARKETT,
            _STARTS,
            effect=_keep_suspension,
            then=_replace,
            quiet=True,
        ),
        "suspend": Transition(
            _("Suspend"),
            _("Suspended"),
            VbboNotification.AGREED,
            S.SUSPENDED,
            _OPERATORS,
            _STOPS,
            guard=_may_suspend,
            effect=_note_who_suspends,
            harsh=True,
        ),
        "resume": Transition(
            _("Resume"),
            _("Resumed"),
            [S.SUSPENDED],
            S.ACTIVE,
            _OPERATORS,
            _("The provider fills orders again. The notification counts as changed now (Equiduct § 26)."),
            guard=_may_resume,
        ),
        "end": Transition(
            _("End for good"),
            _("Ended"),
            VbboNotification.AGREED,
            S.ENDED,
            (*ADMIN, *STAFF),
            _STOPS,
            guard=_may_end,
            then=_drop_changes,
            harsh=True,
        ),
        "replace": Transition(
            _("Replace"), _("Replaced"), VbboNotification.AGREED, S.REPLACED, PARKETT, _STOPS, quiet=True
        ),
        "lapse": Transition(
            _("Lapse"), _("Lapsed"), [*VbboNotification.PENDING, *VbboNotification.AGREED], S.ENDED, PARKETT, _STOPS
        ),
        "report_delay": Transition(
            _("Report the delay"),
            _("The provider has not answered"),
            [S.PROPOSED],
            None,
            PARKETT,
            _("A provider must give a notification on request (Equiduct § 25(2)), and has let 14 days pass."),
            effect=_mark_overdue,
            due=_unanswered,
        ),
    },
)
