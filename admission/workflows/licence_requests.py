"""Extending a licence, returning it, and relief from its duties (Exchange Rules §§ 37f(2), 37g, 37h, 37k)."""

from dataclasses import replace
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Exemption, Extension, Instrument, Licence, Return
from admission.workflows import base, licence_forms
from admission.workflows.base import ADMIN, PARKETT, STAFF, Workflow
from admission.workflows.fields import LastDayForm, covered_by, some_of, symbols
from admission.workflows.licence_forms import MAKER, PROVIDER, held
from admission.workflows.licences import LICENCE, require_market_maker, valid_until
from portal.core import clock
from portal.core.lifecycle import SYSTEM, NotAllowed, Step, Transition
from portal.core.models import Role

E, R, X = Extension.Status, Return.Status, Exemption.Status
NOTICE_MONTHS = 3
UNCHECKED, AFTER_A_REFUSAL = timedelta(days=5), timedelta(days=30)
_REVIEW = base.review(Licence.Status, retracted=E.LAPSED)
_LAPSES = _("It has lost its purpose, or three months have passed (Exchange Rules § 37e(2)).")


def _start_the_clock(step: Step) -> None:
    step.record.valid_until = valid_until(step.record.licence.kind)


def _rescope(step: Step) -> None:
    named = ", ".join(sorted(symbols(step.record.instruments.all())))
    reason = f"{step.record}: {', '.join(filter(None, [str(getattr(step.record, 'segment', None) or ''), named]))}"
    LICENCE.advance(step.record.licence, "rescope", SYSTEM, {"reason": reason[:2000]})


def _extend(step: Step) -> None:
    extension, licence = step.record, step.record.licence
    require_market_maker(licence, extension)
    others = held(licence.firm_id, licence.kind).exclude(pk=licence.pk)
    if (twice := symbols(extension.covered()) & covered_by(others)) or (extension.segment and licence.segment):
        names = some_of(twice) or licence.segment
        raise NotAllowed(gettext("The firm has been admitted for %(names)s meanwhile.") % {"names": names})
    extension.valid_until = None
    licence.segment = licence.segment or extension.segment
    licence.save(update_fields=["segment"])
    licence.instruments.add(*extension.instruments.all())
    licence.excepted.remove(*extension.covered())


EXTENSION = Workflow(
    model=Extension,
    slug="extensions",
    shown=["licence", "segment", "instruments", "valid_until"],
    columns=["licence", "segment", "instruments"],
    advice=_("Add instruments to a licence. Its declarations carry over."),
    opening="apply",
    awaiting=Q(status=E.APPLIED),
    transitions={
        "apply": Transition(
            _("Apply for an extension"),
            _("Applied"),
            [],
            E.APPLIED,
            ADMIN,
            _("The licence's duties and terms will apply to these instruments too."),
            licence_forms.ExtensionForm,
            guard=base.while_admitted,
            effect=_start_the_clock,
        ),
        "grant": Transition(
            _("Grant"),
            _("Granted"),
            [E.APPLIED],
            E.GRANTED,
            STAFF,
            _("The licence covers these instruments at once."),
            effect=_extend,
            then=_rescope,
        ),
        "refuse": replace(_REVIEW["refuse"], sources=[E.APPLIED]),
        "retract": replace(_REVIEW["retract"], sources=[E.APPLIED]),
        "lapse": Transition(
            _("Lapse"), _("Lapsed"), [E.APPLIED], E.LAPSED, PARKETT, _LAPSES, due=base.passed("valid_until")
        ),
    },
)


def _returned(declared: Return) -> set[str]:
    return symbols(declared.licence.covered() if declared.whole else declared.instruments.all())


def _recently_returned(firm: str, kind: str) -> set[str]:
    """Returns count together while they are pending and for a notice period afterwards, so splitting gains nothing."""
    since = clock.months_after(timezone.localdate(), -NOTICE_MONTHS)
    returns = Return.objects.filter(firm=firm, licence__kind=kind)
    recent = returns.filter(Q(status__in=Return.PENDING) | Q(status=R.EFFECTIVE, last_day__gte=since))
    return {symbol for declared in recent for symbol in _returned(declared)}


def needs_notice(declared: Return) -> bool:
    """§ 37k(2): more than 10% of the firm's instruments. Without its market making, a provider's duties end too."""
    counted = symbols(Instrument.objects.public().exclude(status=Instrument.Status.DELISTED))
    gone: dict[str, set[str]] = {kind: _recently_returned(declared.firm_id, kind) for kind in (MAKER, PROVIDER)}
    for kind in {declared.licence.kind, PROVIDER}:
        all_of_them = (covered_by(held(declared.firm_id, kind)) | gone[kind]) & counted
        if _returned(declared) & all_of_them and len((gone[kind] | gone[MAKER]) & all_of_them) * 10 > len(all_of_them):
            return True
    return False


def _set_last_day(step: Step) -> None:
    declared, today = step.record, timezone.localdate()
    if needs_notice(declared):
        declared.last_day = clock.end_of_month(clock.months_after(today, NOTICE_MONTHS))
    else:
        declared.status, declared.last_day = R.SCHEDULED, today
    step.details["last_day"] = str(declared.last_day)


def _hand_back(step: Step) -> None:
    declared, licence = step.record, step.record.licence
    if not declared.whole:
        licence.instruments.remove(*declared.instruments.all())
        if licence.segment_id:
            licence.excepted.add(*declared.instruments.filter(segment=licence.segment_id))
    if declared.whole or not (licence.segment_id or licence.instruments.exists()):
        base.carry_over(step, LICENCE, "hand_back", Licence.objects.filter(pk=licence.pk))
    else:
        _rescope(step)


RETURN = Workflow(
    model=Return,
    slug="returns",
    shown=["licence", "whole", "instruments", "last_day"],
    columns=["licence", "whole", "instruments", "last_day"],
    advice=_("Give a licence back, whole or in part. Its duties run until the return takes effect."),
    opening="declare",
    awaiting=Q(status=R.APPLIED),
    transitions={
        "declare": Transition(
            _("Declare a return"),
            _("Declared"),
            [],
            R.APPLIED,
            ADMIN,
            _(
                "It takes effect tomorrow. If it and your returns of the last three months cover more than a tenth of "
                "your instruments, it needs three months' notice to a month's end (Exchange Rules § 37k)."
            ),
            licence_forms.ReturnForm,
            effect=_set_last_day,
            harsh=True,
        ),
        "confirm": Transition(
            _("Confirm"),
            _("Confirmed"),
            [R.APPLIED],
            R.SCHEDULED,
            STAFF,
            _("The firm's duties in these instruments end after this day."),
            licence_forms.ConfirmationForm,
        ),
        "retract": replace(
            _REVIEW["retract"], sources=Return.PENDING, consequence=_("The licence and its duties go on as they are.")
        ),
        "take_effect": Transition(
            _("Take effect"),
            _("In effect"),
            [R.SCHEDULED],
            R.EFFECTIVE,
            PARKETT,
            _("The last day of the duties has passed (Exchange Rules § 37k(3))."),
            then=_hand_back,
            due=base.passed("last_day"),
        ),
        "lapse": Transition(_("Lapse"), _("Lapsed"), Return.PENDING, R.LAPSED, PARKETT, _("The licence has ended.")),
    },
)


def _binds_at_once(step: Step) -> None:
    """Only for a few days, and not after a refusal, or it would be a return without notice."""
    claim, now = step.record, timezone.now()
    refused = claim.firm.exemptions.filter(status=X.REFUSED, status_since__gt=now - AFTER_A_REFUSAL).exists()
    if claim.ground != Exemption.Ground.HARDSHIP and not refused and claim.until <= timezone.localdate() + UNCHECKED:
        claim.status = X.SENT


EXEMPTION = Workflow(
    model=Exemption,
    slug="exemptions",
    shown=["licence", "ground", "instruments", "until"],
    columns=["licence", "ground", "until"],
    advice=_("Relief from the duty to quote, or to fill VBBO orders. An exempt provider is allocated no orders."),
    opening="claim",
    shapes_member=True,
    awaiting=Q(status__in=[X.APPLIED, X.SENT]),
    transitions={
        "claim": Transition(
            _("Claim an exemption"),
            _("Claimed"),
            [],
            X.APPLIED,
            (*ADMIN, Role.MARKET_MAKER),
            _("A fault or an official order exempts you at once for up to five days. Else the exchange decides."),
            licence_forms.ExemptionForm,
            effect=_binds_at_once,
            needs_reason=True,
        ),
        "grant": Transition(
            _("Grant"),
            _("Granted"),
            [X.APPLIED, X.SENT],
            X.ACTIVE,
            STAFF,
            _("The firm is exempt until the last day."),
            LastDayForm,
        ),
        "refuse": replace(_REVIEW["refuse"], sources=[X.APPLIED, X.SENT]),
        "end": Transition(
            _("End"),
            _("Ended"),
            [X.APPLIED, *Exemption.IN_FORCE],
            X.ENDED,
            (*ADMIN, Role.MARKET_MAKER, *STAFF),
            _("The exemption ends, and the licence's duties bind again."),
            due=base.passed("until"),
        ),
    },
)
