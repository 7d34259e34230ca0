"""Mistrades, joint requests, and what the exchange does of its own motion (Equiduct §§ 41 to 43; Munich § 15)."""

from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from admission.workflows.base import PARKETT, Link, carry_over
from portal.core import facts
from portal.core.facts import Moment
from portal.core.language import retell
from portal.core.lifecycle import Step, Transition, Who
from portal.core.models import AuditEntry, Role
from portal.core.staff import StaffGroup
from trading import labels
from trading.posttrade import costs, prints, workings
from trading.posttrade.models import Mistrade, Negotiation
from trading.posttrade.workflows import mistrade_forms as forms
from trading.posttrade.workflows import mistrade_steps as steps
from trading.posttrade.workflows.base import TwoSided
from trading.posttrade.workflows.negotiations import NEGOTIATION

S = Mistrade.Status
_PARTIES = (Role.TRADER, Role.FIRM_ADMIN)
# Equiduct § 41(7)
_STAFF = (StaffGroup.SURVEILLANCE,)


@dataclass(frozen=True, kw_only=True, eq=False)
class Contesting(TwoSided):
    """The book is anonymous, and stays so: a party learns neither who the other is nor what it wrote or pays."""

    def facts(self, record: Any, who: Who) -> list[tuple[str, str]]:
        head = [(gettext("Trade %(id)s") % {"id": record.trade_id}, forms.describe(record.trade))]
        if who.firm is None:
            head += facts.listed(record, ["buyer", "seller", "firm"])
        else:
            side = dict(labels.sides()).get(record.trade.side_of(who.firm), gettext("Both"))
            head.append((gettext("Your side"), str(side)))
            if record.firm_id:
                whose = gettext("Your firm") if record.firm_id == who.firm else gettext("The other party")
                head.append((gettext("Applicant"), whose))
        head += facts.listed(record, ["ground", "received_at", *["agreed"] * record.agreed, "corrected_price"])
        if record.late:
            head.append((gettext("Deadline"), gettext("Extended to the next exchange day (Munich § 15(5))")))
        own = facts.listed(record, ["hindrance", "costs"]) if who.firm in (None, record.firm_id) else []
        if who.firm == record.firm_id and record.status in Mistrade.OPEN and (usual := costs.usual(record)):
            own.append((gettext("Costs to expect in EUR"), f"{facts.words(usual)} ({retell(costs.rule_of(record))})"))
        return [*head, *workings.in_words(record), *own]

    def data(self, record: Any, who: Who) -> dict[str, Any]:
        own = who.firm == record.firm_id
        return {
            "side": record.trade.side_of(who.firm),
            "own_application": own,
            "costs": str(record.costs) if own and record.costs is not None else None,
            "test": workings.as_data(record),
        }

    def timeline(self, record: Any, who: Who) -> list[Moment]:
        if who.firm is None:
            return super().timeline(record, who)
        entries = AuditEntry.objects.about(record)[: facts.TIMELINE_LENGTH]
        return [
            _as_seen(facts.moment(record, entry, self), entry.details.get("party"), who.firm, record.firm_id)
            for entry in entries
        ]

    def _last_step(self, record: Any) -> str:
        return ""


def _as_seen(moment: Moment, by: str | None, reader: str, applicant: str | None) -> Moment:
    if by not in (None, reader):
        return replace(moment, actor=gettext("The other party"), reason="", detail_lines=[])
    return moment if reader in (by, applicant) else replace(moment, detail_lines=[])


def _follow_up(step: Step) -> None:
    trade = step.record.trade
    carry_over(step, MISTRADE, "moot", Mistrade.objects.filter(trade=trade))
    carry_over(step, NEGOTIATION, "annul", Negotiation.objects.filter(pk=trade.negotiation))


def _links(case: Mistrade, who: Who) -> list[Link]:
    """Equiduct § 42"""
    if case.status != S.REFUSED or not who.parties & set(_PARTIES) or not prints.stands(case.trade):
        return []
    return [(_("Ask together for a cancellation"), MISTRADE.url(verb="apply", trade=case.trade_id, ground="joint"))]


MISTRADE: Contesting = Contesting(
    model=Mistrade,
    slug="mistrades",
    received="received_at",
    shown=["trade", "instrument", "ground", "received_at", "regime", "agreed", "corrected_price"],
    columns=["trade", "ground", "received_at"],
    advice=_(
        "A party can contest a trade at a faulty price, as a rule within one hour. Start from the list of trades."
    ),
    opening="apply",
    awaiting=Q(status=S.APPLIED),
    deciders=StaffGroup.SURVEILLANCE,
    extra_schema={
        "side": serializers.CharField(help_text="Yours in the trade: `buy`, `sell` or `both`."),
        "own_application": serializers.BooleanField(),
        "costs": serializers.CharField(allow_null=True, help_text="In euros, once your own application is decided."),
        "test": serializers.DictField(help_text="The reference price, the deviation and the damage, worked out."),
    },
    links=_links,
    transitions={
        "apply": Transition(
            _("Contest a trade"),
            _("Applied"),
            [],
            S.APPLIED,
            _PARTIES,
            _(
                "Trading surveillance decides, and your firm bears the costs. The other party sees the figures, "
                "but neither your name nor your reasons."
            ),
            forms.ApplicationForm,
            effect=steps.receive,
            otherwise=[S.PROPOSED],
            needs_reason=True,
        ),
        "agree": Transition(
            _("Agree to the cancellation"),
            _("Both parties ask for it"),
            Mistrade.OPEN,
            S.APPLIED,
            _PARTIES,
            _("The exchange can then cancel the trade even if it is no mistrade (Equiduct §§ 41(9), 42)."),
            forms.PartyForm,
            guard=steps.is_asked,
            effect=steps.agree,
        ),
        "decline": Transition(
            _("Decline"),
            _("Declined"),
            [S.PROPOSED],
            S.DECLINED,
            _PARTIES,
            _("The request ends, and the trade stands."),
            forms.PartyForm,
            guard=steps.is_asked,
            harsh=True,
        ),
        "comment": Transition(
            _("Make a statement"),
            _("Statement made"),
            Mistrade.OPEN,
            None,
            _PARTIES,
            _("Your words go to trading surveillance, and not to the other party."),
            forms.PartyForm,
            needs_reason=True,
            urgent=True,
        ),
        "retract": Transition(
            _("Take back"),
            _("Taken back"),
            Mistrade.OPEN,
            S.RETRACTED,
            _PARTIES,
            _("The exchange will not decide, and the trade stands."),
            forms.PartyForm,
            guard=steps.is_applicant,
            harsh=True,
        ),
        "ask": Transition(
            _("Ask the parties"),
            _("Question put"),
            Mistrade.OPEN,
            None,
            _STAFF,
            _("Both parties are sent your words, so name neither. They answer with a statement."),
            forms.StaffForm,
        ),
        "set_reference": Transition(
            _("Set the reference price"),
            _("Reference price set"),
            Mistrade.OPEN,
            None,
            _STAFF,
            _("The test is worked out from this price. Both parties see it and your reason, so name neither."),
            forms.ReferenceForm,
        ),
        "grant": Transition(
            _("Cancel the trade"),
            _("Granted"),
            [S.APPLIED],
            S.GRANTED,
            _STAFF,
            _("The cancellation is published, and is final. Both parties are sent your reason, so name neither."),
            forms.GrantForm,
            effect=steps.grant,
            then=_follow_up,
            harsh=True,
        ),
        "refuse": Transition(
            _("Refuse"),
            _("Refused"),
            Mistrade.OPEN,
            S.REFUSED,
            _STAFF,
            _("The trade stands. Both parties are sent your reason, so name neither."),
            forms.DecisionForm,
            effect=steps.close,
        ),
        "intervene": Transition(
            _("Cancel or correct a trade"),
            _("Decided by the exchange"),
            [],
            S.GRANTED,
            _STAFF,
            _(
                "For the sake of orderly trading (Equiduct § 43). It is published, and is final. "
                "Both parties are sent your reason, so name neither."
            ),
            forms.OwnMotionForm,
            effect=steps.intervene,
            otherwise=[S.CORRECTED],
            then=_follow_up,
            harsh=True,
        ),
        "moot": Transition(
            _("Close"),
            _("Closed"),
            Mistrade.OPEN,
            S.MOOT,
            PARKETT,
            _("The trade has been cancelled or amended in another way."),
            effect=steps.close,
            due=lambda: Q(trade__cancelled_at__isnull=False),
        ),
    },
)
