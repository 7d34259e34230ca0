"""What a firm may do now, and what its next steps are."""

from collections.abc import Iterator
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from admission import bars, workflows
from admission.models import (
    Algorithm,
    DeaNotification,
    Document,
    Exemption,
    Firm,
    Instrument,
    KillSwitch,
    Licence,
    Segment,
    Trader,
    VbboExclusion,
    VbboNotification,
)
from admission.workflows import FIRM, LICENCE, NOTIFICATION, TRADER, applications
from admission.workflows.fields import covered_by, symbols
from admission.workflows.firms import RESTRICTIONS
from portal.core import facts
from portal.core.models import AuditEntry

S = Firm.Status


class Right(NamedTuple):
    code: str
    label: str
    allowed: bool
    note: str


class NextStep(NamedTuple):
    text: str
    # Empty where it is the other side's turn.
    url: str = ""


def rights(firm: Firm) -> list[Right]:
    found = list(_rights_when_admitted(firm))
    if stop := next((bar for bar in bars.all_of(firm) if bar.scope == "firm"), None):
        hindrance = f"{stop.detail} ({stop.rule})"
    elif not firm.traders.filter(status=Trader.Status.ACTIVE).exists():
        hindrance = _("Your firm has no admitted trader.")
    else:
        return found
    return [right._replace(allowed=False, note=hindrance if right is found[0] else "") for right in found]


def _rights_when_admitted(firm: Firm) -> Iterator[Right]:
    limits = [f"{label}: {text}." for label, text in facts.listed(firm, (n for n in RESTRICTIONS if getattr(firm, n)))]
    limits += [bar.detail for bar in bars.all_of(firm) if bar.code == "kill_switch"]
    if firm.admitted_systems != [Segment.Model.EQUIDUCT]:
        limits += [f"{label}: {text}." for label, text in facts.listed(firm, ["systems"])]
    yield Right("book", _("Trade in the order book"), True, " ".join(limits))

    exclusions = firm.vbbo_exclusions.filter(status=VbboExclusion.Status.ENGAGED)
    excluded = _("The exchange has excluded your firm, wholly or in part (Equiduct § 27).")
    providers = _providers(firm)
    note = _("Providers with a notification: %(count)d") % {"count": providers}
    note = note if providers else _("Only against the pool, until a provider signs a notification.")
    may_send = not exclusions.filter(as_firm=True).exists()
    yield Right("vbbo", _("Send orders to the VBBO"), may_send, note if may_send else excluded)

    licences, real = firm.licences.filter(status=Licence.Status.ACTIVE), symbols(Instrument.objects.public())
    quoted, provided = (covered_by(licences.filter(kind=kind)) & real for kind in Licence.Kind)
    yield Right("quote", _("Quote as a market maker"), bool(quoted), _in_instruments(quoted))
    for exemption in firm.exemptions.filter(
        status__in=Exemption.IN_FORCE, licence__kind=Licence.Kind.LIQUIDITY_PROVIDER
    ):
        provided -= symbols(exemption.instruments.all()) or symbols(exemption.licence.covered())
    may_fill, provided = not exclusions.filter(as_provider=True).exists(), provided & quoted
    note = _in_instruments(provided) if may_fill else excluded
    yield Right("provide", _("Fill orders as a liquidity provider"), may_fill and bool(provided), note)

    notified = firm.dea_notifications.filter(status__in=DeaNotification.IN_FORCE).exists()
    yield Right("dea", _("Give clients direct electronic access"), notified, "")
    approved = firm.algorithms.filter(status=Algorithm.Status.ACTIVE).count()
    note = _("Approved algorithms: %(count)d") % {"count": approved} if approved else ""
    yield Right("algorithms", _("Trade by algorithm"), bool(approved) and not firm.no_algorithms, note)


def _providers(firm: Firm) -> int:
    return firm.notifications.filter(status=VbboNotification.Status.ACTIVE).values("provider").distinct().count()


def _in_instruments(names: set[str]) -> str:
    return _("Instruments: %(count)d") % {"count": len(names)} if names else ""


def next_steps(firm: Firm) -> list[NextStep]:
    return [*_of_the_admission(firm), *_answers_owed(firm), *_suggestions(firm), *_awaited(firm)]


def _of_the_admission(firm: Firm) -> Iterator[NextStep]:
    if firm.status in (S.DRAFT, S.QUERIED):
        places = {"profile": FIRM.url(verb="edit"), "traders": TRADER.url(verb="apply")}
        upload = f"{reverse('firm-documents')}?kind={applications.needed_document(firm)}"
        gaps = applications.gaps(firm)
        yield from (NextStep(str(gap.text), places.get(gap.place, upload)) for gap in gaps)
        if firm.status == S.DRAFT and not gaps:
            yield NextStep(_("Send the application."), FIRM.url(verb="submit"))
    elif firm.status == S.SECURITY_DEMANDED:
        amount = {"amount": facts.words(firm.security)}
        if not firm.documents.filter(kind=Document.Kind.SECURITY).exists():
            yield NextStep(_("Upload any guarantee."), f"{reverse('firm-documents')}?kind=security")
        yield NextStep(
            _("Provide security of EUR %(amount)s, and report it.") % amount, FIRM.url(verb="report_security")
        )
    elif firm.status in Firm.ENDED:
        yield NextStep(_("Apply again, if you wish."), FIRM.url(verb="reapply"))
    elif firm.status != S.ACTIVE and firm.until:
        yield NextStep(_("Your firm can trade again after %(day)s.") % {"day": facts.words(firm.until)})
    if firm.status in Firm.ADMITTED and firm.unmet_conditions:
        unmet = facts.value_of(firm, "unmet_conditions")
        text = _("Show the exchange that these conditions are met: %(conditions)s.") % {"conditions": unmet}
        yield NextStep(text, workflows.CHANGE_NOTICE.url(verb="send"))


def _answers_owed(firm: Firm) -> Iterator[NextStep]:
    for workflow in workflows.WORKFLOWS:
        for record in workflow.of(firm.pk).filter(status="queried") if "answer" in workflow.transitions else ():
            asked = AuditEntry.objects.about(record).filter(action__endswith=".ask").first()
            words = {"record": record, "question": asked.reason if asked else ""}
            yield NextStep(
                _("Answer the exchange on %(record)s: “%(question)s”") % words, workflow.url(record, "answer")
            )
    for record in NOTIFICATION.of(firm.pk).filter(status=VbboNotification.Status.PROPOSED):
        if record.awaits_signature_of(firm.pk):
            yield NextStep(_("Sign the notification %(record)s.") % {"record": record}, NOTIFICATION.url(record))
        else:
            yield NextStep(_("The other firm has yet to sign %(record)s.") % {"record": record})
    for switch in firm.kill_switches.filter(status=KillSwitch.Status.ENGAGED, by_staff=False):
        yield NextStep(_("Release when safe: %(switch)s.") % {"switch": switch}, workflows.KILL_SWITCH.url(switch))


def _suggestions(firm: Firm) -> Iterator[NextStep]:
    if firm.status != S.ACTIVE:
        return
    if not firm.traders.filter(status__in=Trader.LIVE).exists():
        yield NextStep(_("Apply for a trader."), TRADER.url(verb="apply"))
    live = [*VbboNotification.PENDING, *VbboNotification.AGREED]
    licences = firm.licences.filter(status__in=[*Licence.OPEN, *Licence.HELD])
    kinds = set(licences.values_list("kind", flat=True))
    if kinds == {Licence.Kind.MARKET_MAKER} and licences.filter(status=Licence.Status.ACTIVE).exists():
        url = LICENCE.url(verb="apply", kind=Licence.Kind.LIQUIDITY_PROVIDER.value)
        yield NextStep(_("To fill orders at the VBBO, apply as a liquidity provider."), url)
    elif not kinds and firm.algorithmic_market_making:
        yield NextStep(_("Apply as a market maker."), LICENCE.url(verb="apply"))
    elif not kinds and not NOTIFICATION.of(firm.pk).filter(status__in=live).exists():
        yield NextStep(_("To trade at the VBBO, ask a provider for a notification."), NOTIFICATION.url(verb="propose"))
    if _providers(firm) > 1 and not firm.priorities.exists():
        yield NextStep(_("Rank your providers, to say who is asked first."), reverse("firm-priorities"))
    for algorithm in firm.algorithms.filter(status="testing"):
        yield NextStep(
            _("Test %(name)s, and send the report.") % {"name": algorithm}, workflows.ALGORITHM.url(algorithm)
        )


def _awaited(firm: Firm) -> Iterator[NextStep]:
    for workflow in workflows.WORKFLOWS:
        if workflow.awaiting is not None:
            for record in workflow.of(firm.pk).filter(workflow.awaiting).exclude(status="sent"):
                words = {"kind": workflow.model._meta.verbose_name, "record": record}
                yield NextStep(_("The exchange has yet to decide on the %(kind)s “%(record)s”.") % words)
