"""Market makers and liquidity providers (Exchange Rules §§ 37b–37f, 37j)."""

from datetime import date

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import services
from admission.models import Exemption, Extension, Licence, Return
from admission.workflows import base, licence_forms
from admission.workflows.base import ADMIN, PARKETT, STAFF, SUPERVISORS, Link, Workflow
from admission.workflows.fields import LastDayForm, covered_by, symbols
from admission.workflows.licence_forms import MAKER, PROVIDER, held
from admission.workflows.notifications import NOTIFICATION
from portal.core import clock
from portal.core.lifecycle import NotAllowed, Step, Transition, Who
from portal.core.models import Role

S = Licence.Status
PROVIDER_TERMS = ["pool_quantity", "price_improvement", "offset_max_value", "no_promise_buys", "no_promise_sells"]
_MAKER_TERMS = ["full_day", "full_day_until"]
_DECLARATIONS = ["equipped", "commission_business", "conflicts", "competes_fairly"]
_STOPS = _("Its quotes under this licence are deleted, or it fills no more VBBO orders under it.")


class EndedLastDayForm(LastDayForm):
    def prepare(self) -> None:
        super().prepare()
        self.fields["until"].required = True


def valid_until(kind: str) -> date | None:
    """Exchange Rules § 37e(2)"""
    return clock.months_after(timezone.localdate(), 3) if kind == PROVIDER else None


def require_market_maker(licence: Licence, scope: Licence | Extension) -> None:
    named = symbols(scope.instruments.all())
    if licence.provides and (beyond := licence_forms.beyond_market_making(licence.firm_id, scope.segment_id, named)):
        detail = gettext("The firm is no longer a market maker for %(names)s.") % {"names": beyond}
        raise NotAllowed(detail, "Exchange Rules § 37e(1)")


def _may_apply(licence: Licence, who: Who) -> None:
    base.while_admitted(licence, who)
    # § 37d(3) counts any member with a market-making strategy as a market maker.
    if not (licence.firm.licensed or licence.firm.algorithmic_market_making):
        raise NotAllowed(gettext("A market maker must be a licensed institution."), "Exchange Rules § 37d(1)")


def _start_the_clock(step: Step) -> None:
    step.record.valid_until = valid_until(step.record.kind)


def _admit(step: Step) -> None:
    licence = step.record
    require_market_maker(licence, licence)
    licence.valid_until = None
    services.give_maker_role(licence.firm, step.who.actor)


def _wind_up(step: Step) -> None:
    """What rests on a licence ends with it."""
    from admission.workflows import licence_requests as requests  # They in turn act on licences.

    licence = step.record
    base.carry_over(step, requests.EXTENSION, "lapse", Extension.objects.filter(licence=licence))
    base.carry_over(step, requests.RETURN, "lapse", Return.objects.filter(licence=licence))
    base.carry_over(step, requests.EXEMPTION, "end", Exemption.objects.filter(licence=licence))
    _end_what_is_left_bare(step)


def _end_what_is_left_bare(step: Step) -> None:
    """A provider's licence needs market making under it, and a notification a provider's licence."""
    firm = step.record.firm
    for lifecycle, records, kind in (
        (LICENCE, firm.licences.filter(kind=PROVIDER, status__in=[*Licence.OPEN, *Licence.HELD]), MAKER),
        (NOTIFICATION, firm.notifications_given.filter(status__in=NOTIFICATION.transitions["lapse"].sources), PROVIDER),
    ):
        under = held(firm.pk, kind)
        covered, segments = covered_by(under), set(under.exclude(segment=None).values_list("segment", flat=True))
        bare = [
            each.pk for each in records if each.segment_id not in segments and not symbols(each.covered()) & covered
        ]
        base.carry_over(step, lifecycle, "lapse", records.filter(pk__in=bare))


def _is_provider(licence: Licence, who: Who) -> None:
    if not licence.provides:
        raise NotAllowed(gettext("This is for a liquidity provider's licence."))


def _is_uncommitted(licence: Licence, who: Who) -> None:
    if licence.provides or (licence.full_day and not licence.full_day_until):
        raise NotAllowed(gettext("This is for a market maker's licence without the commitment."))


def _is_committed(licence: Licence, who: Who) -> None:
    if not licence.full_day or licence.full_day_until:
        raise NotAllowed(gettext("There is no commitment to give up."))


def _commit(step: Step) -> None:
    step.record.full_day, step.record.full_day_until = True, None


def _give_notice(step: Step) -> None:
    step.record.full_day_until = timezone.localdate()


def _release(step: Step) -> None:
    step.record.full_day, step.record.full_day_until = False, None


def _links(licence: Licence, who: Who) -> list[Link]:
    from admission.workflows import licence_requests as requests

    if licence.status not in Licence.HELD or Role.FIRM_ADMIN not in who.parties:
        return []
    return [
        (each.transitions[each.opening].label, each.url(verb=each.opening, licence=licence.pk))
        for each in (requests.EXTENSION, requests.EXEMPTION, requests.RETURN)
        if each.opening
    ]


LICENCE: Workflow = Workflow(
    model=Licence,
    slug="licences",
    shown=[
        *["firm", "kind", "segment", "instruments", "excepted", "valid_until", "until"],
        *_MAKER_TERMS,
        *PROVIDER_TERMS,
        *_DECLARATIONS,
    ],
    hidden=lambda licence: _MAKER_TERMS if licence.provides else PROVIDER_TERMS,
    columns=["kind", "segment", "instruments"],
    advice=_("A market maker quotes. A liquidity provider is a market maker that also fills orders at the VBBO."),
    opening="apply",
    links=_links,
    awaiting=Q(status=S.APPLIED),
    transitions={
        "apply": Transition(
            _("Apply for a licence"),
            _("Applied"),
            [],
            S.APPLIED,
            ADMIN,
            _(
                "A market maker must quote for half of continuous trading (Exchange Rules § 37b(1)). An application "
                "as a liquidity provider lapses after three months (§ 37e(2))."
            ),
            licence_forms.ApplicationForm,
            guard=_may_apply,
            effect=_start_the_clock,
        ),
        "admit": Transition(
            _("Admit"),
            _("Admitted"),
            [S.APPLIED],
            S.ACTIVE,
            STAFF,
            _("The licence binds at once. If nobody in the firm has the role of a market maker, its traders get it."),
            effect=_admit,
        ),
        **base.review(S, retracted=S.LAPSED),
        "expire": Transition(
            _("Expire"),
            _("Application lapsed"),
            Licence.OPEN,
            S.LAPSED,
            PARKETT,
            _("Three months have passed since the application (Exchange Rules § 37e(2))."),
            due=base.passed("valid_until"),
        ),
        "set_terms": Transition(
            _("Set pool and price improvement"),
            _("Terms set"),
            Licence.HELD,
            None,
            (*ADMIN, Role.MARKET_MAKER),
            _("These apply from the next order on."),
            PROVIDER_TERMS,
            guard=_is_provider,
        ),
        "commit": Transition(
            _("Commit to quote all day"),
            _("Committed to quote all day"),
            Licence.HELD,
            None,
            ADMIN,
            _("Your firm then quotes before the opening, all day, and in the closing (Exchange Rules § 37b(2))."),
            guard=_is_uncommitted,
            effect=_commit,
        ),
        "give_up_commitment": Transition(
            _("Stop quoting all day"),
            _("Commitment given up from tomorrow"),
            Licence.HELD,
            None,
            ADMIN,
            _("The commitment still binds today."),
            guard=_is_committed,
            effect=_give_notice,
        ),
        "end_commitment": Transition(
            _("End the commitment"),
            _("Commitment ended"),
            Licence.HELD,
            None,
            PARKETT,
            _("The firm gave up quoting all day."),
            effect=_release,
            due=base.passed("full_day_until"),
        ),
        # § 37j(2)
        "exclude": Transition(
            _("Exclude for a time"),
            _("Excluded"),
            [S.ACTIVE],
            S.EXCLUDED,
            SUPERVISORS,
            _STOPS,
            EndedLastDayForm,
            harsh=True,
        ),
        "readmit": Transition(
            _("End the exclusion"),
            _("Exclusion ended"),
            [S.EXCLUDED],
            S.ACTIVE,
            SUPERVISORS,
            _("The exclusion ends, and the licence binds again."),
            effect=base.clear_last_day,
            due=base.passed("until"),
        ),
        **base.annulment(S, Licence.HELD, _STOPS, _wind_up),
        "hand_back": Transition(_("Return"), _("Returned"), Licence.HELD, S.RETURNED, PARKETT, _STOPS, then=_wind_up),
        "lapse": Transition(
            _("Lapse"), _("Lapsed"), [*Licence.OPEN, *Licence.HELD], S.LAPSED, PARKETT, _STOPS, then=_wind_up
        ),
        "rescope": Transition(
            _("Change the instruments"),
            _("Instruments changed"),
            Licence.HELD,
            None,
            PARKETT,
            _("An extension or a return has taken effect."),
            then=_end_what_is_left_bare,
            quiet=True,
        ),
    },
)
