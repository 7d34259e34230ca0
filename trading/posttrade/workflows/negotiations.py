"""Negotiated and large trades (Equiduct §§ 37, 38)."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from admission.workflows.base import PARKETT, Link
from portal.core import facts
from portal.core.api.problems import Problem
from portal.core.lifecycle import Step, Transition, Who
from portal.core.models import Role
from portal.core.staff import StaffGroup
from portal.core.templatetags.parts import amount
from trading import labels
from trading.posttrade import ranges
from trading.posttrade.models import Negotiation
from trading.posttrade.refusals import Refused
from trading.posttrade.workflows import negotiation_steps as steps
from trading.posttrade.workflows.base import TwoSided
from trading.posttrade.workflows.negotiation_forms import RANGES, TERMS, AmendmentForm, ReportForm

S = Negotiation.Status
_TRADERS = (Role.TRADER,)
_STAFF = (StaffGroup.MARKET_OPERATIONS, StaffGroup.SURVEILLANCE)
_WITH_STAFF, _WITH_A_PARTY = [S.APPLIED, S.CHANGE_APPLIED], [S.PROPOSED, S.CHANGE_PROPOSED]


@dataclass(frozen=True, kw_only=True, eq=False)
class Reporting(TwoSided):
    def advance(self, record: Any, verb: str, who: Who, data: Any = None, *, revision: int | None = None) -> Step:
        """Reads the market first: the engine cannot answer while the act holds SQLite's write lock."""
        if verb in ("report", "amend"):
            self.check(record, verb, who)
            data = (data or {}).copy()
            form = self.form(record, verb, who, data)
            at_the_market = form.is_valid() and not form.instance.ground
            data[RANGES] = _ranges(form.instance, form.cleaned_data["quantity"]) if at_the_market else []
        return super().advance(record, verb, who, data, revision=revision)


def _ranges(report: Negotiation, quantity: int) -> list[ranges.PriceRange]:
    try:
        return ranges.at_present(report.instrument, quantity)
    except Problem as problem:
        refusal = Refused(problem.code, problem.detail)
        refusal.status = problem.status
        raise refusal from None


def _change(report: Negotiation) -> str | None:
    if report.status not in Negotiation.CHANGING:
        return None
    return "cancellation" if report.new_price is None else "amendment"


def _hidden(report: Negotiation) -> list[str]:
    """The flags are among the extras, and of an amendment only what it changes is shown."""
    return ["flags", *(f"new_{name}" for name in TERMS if getattr(report, f"new_{name}") == getattr(report, name))]


def _extras(report: Negotiation) -> list[tuple[str, str]]:
    waiting = [(gettext("Proposed change"), gettext("To cancel the trade"))] * (_change(report) == "cancellation")
    published = [
        (
            gettext("Print %(id)s") % {"id": trade.pk},
            f"{facts.words(trade.time)}: {facts.words(trade.quantity)} @ {amount(trade.price, 2)}, {trade.flags}",
        )
        for trade in report.prints
    ]
    meanings = dict(labels.print_flags())
    flags = "; ".join(f"{meanings[flag]} ({flag})" for flag in report.flags.split())
    return [(gettext("Flagged as"), flags), *waiting, *published]


def _data(report: Negotiation) -> dict[str, Any]:
    return {"change": _change(report), "prints": list(report.prints.values_list("id", flat=True))}


def _links(report: Negotiation, who: Who) -> list[Link]:
    public = report.status in (*Negotiation.STANDING, S.CANCELLED)
    return [(_("Public prints"), reverse("instrument", args=[report.instrument_id]))] if public else []


NEGOTIATION = Reporting(
    model=Negotiation,
    slug="negotiated-trades",
    received="entered_at",
    shown=[
        *("instrument", "quantity", "price", "buyer", "seller", "non_member", "traded_at", "firm", "entered_at"),
        *("ground", "flags", "finding", "deadline", "proposer", "new_quantity", "new_price", "new_traded_at"),
    ],
    columns=["instrument", "quantity", "price", "buyer", "seller"],
    advice=_("A trade agreed outside the book becomes an exchange trade once it is reported, checked and confirmed."),
    opening="report",
    awaiting=Q(status__in=_WITH_STAFF),
    deciders=StaffGroup.MARKET_OPERATIONS,
    hidden=_hidden,
    extras=_extras,
    extra_data=_data,
    extra_schema={
        "change": serializers.CharField(allow_null=True, help_text="What is waiting: `amendment` or `cancellation`."),
        "prints": serializers.ListField(child=serializers.IntegerField(), help_text="Their ids, oldest first."),
    },
    links=_links,
    transitions={
        "report": Transition(
            _("Report a trade"),
            _("Reported"),
            [],
            S.PROPOSED,
            _TRADERS,
            _(
                "The price is checked against the market now, unless the trade is large in scale. It is published "
                "once the other member confirms it, or at once if the other party is not a member."
            ),
            ReportForm,
            guard=steps.may_trade,
            effect=steps.receive,
            otherwise=[S.APPLIED, S.PUBLISHED],
        ),
        "consent": Transition(
            _("Consent"),
            _("Consent given"),
            _WITH_STAFF,
            None,
            _STAFF,
            _("The trade may be published at this price, flagged as off the market (Equiduct § 37(2) no. 5 c)."),
            effect=steps.consent,
            otherwise=[*_WITH_A_PARTY, S.PUBLISHED],
        ),
        "refuse": Transition(
            _("Refuse"),
            _("Refused"),
            [*_WITH_STAFF, *_WITH_A_PARTY],
            None,
            _STAFF,
            _("What is waiting is not published, and the parties are sent your reason (Equiduct § 37(3))."),
            effect=steps.drop(S.REFUSED),
            otherwise=[S.REFUSED, S.PUBLISHED],
            harsh=True,
        ),
        "confirm": Transition(
            _("Confirm"),
            _("Confirmed"),
            _WITH_A_PARTY,
            None,
            _TRADERS,
            _("This binds your firm, and is published at once without the parties' names."),
            guard=steps.may_confirm,
            effect=steps.carry_out,
            otherwise=[S.PUBLISHED, S.CANCELLED],
        ),
        "decline": Transition(
            _("Decline"),
            _("Declined"),
            [*_WITH_STAFF, *_WITH_A_PARTY],
            None,
            _TRADERS,
            _("What the other party has proposed is not published. It is sent your reason."),
            guard=steps.is_asked,
            effect=steps.drop(S.DECLINED),
            otherwise=[S.DECLINED, S.PUBLISHED],
            needs_reason=True,
            harsh=True,
        ),
        "retract": Transition(
            _("Take back"),
            _("Taken back"),
            [*_WITH_STAFF, *_WITH_A_PARTY],
            None,
            _TRADERS,
            _("What you have proposed is not published."),
            guard=steps.has_proposed,
            effect=steps.drop(S.RETRACTED),
            otherwise=[S.RETRACTED, S.PUBLISHED],
            harsh=True,
        ),
        "amend": Transition(
            _("Amend"),
            _("Amendment sent"),
            [S.PUBLISHED],
            S.CHANGE_PROPOSED,
            _TRADERS,
            _("The new terms are checked and confirmed like a report. The print is then cancelled and replaced."),
            AmendmentForm,
            guard=steps.may_change,
            effect=steps.propose_amendment,
            otherwise=[S.CHANGE_APPLIED, S.PUBLISHED],
            needs_reason=True,
        ),
        "cancel": Transition(
            _("Cancel the trade"),
            _("Cancellation sent"),
            [S.PUBLISHED],
            S.CHANGE_PROPOSED,
            _TRADERS,
            _("The cancellation is published once the other member confirms it, or at once if there is none."),
            guard=steps.may_change,
            effect=steps.propose_cancellation,
            otherwise=[S.CANCELLED],
            needs_reason=True,
            harsh=True,
        ),
        "lapse": Transition(
            _("Lapse"),
            _("Lapsed"),
            [*_WITH_STAFF, *_WITH_A_PARTY],
            None,
            PARKETT,
            _("There was no answer within two exchange days of the report (Equiduct § 37(6))."),
            effect=steps.drop(S.LAPSED),
            otherwise=[S.LAPSED, S.PUBLISHED],
            due=lambda: Q(deadline__lt=timezone.now()),
        ),
        "annul": Transition(
            _("Annul"),
            _("Cancelled by the exchange"),
            Negotiation.STANDING,
            S.CANCELLED,
            PARKETT,
            _("The exchange has cancelled the trade."),
            effect=steps.forget_change,
        ),
    },
)
