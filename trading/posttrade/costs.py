"""What applicants owe for mistrade cases (Equiduct § 41(10); Munich § 15(6))."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils import timezone

from trading.posttrade.models import Mistrade, SegmentRules


@dataclass(frozen=True)
class Charge:
    case: Mistrade
    # Of the decision.
    day: date
    euros: Decimal
    rule: str


def charges(firm: str, first: date, last: date) -> list[Charge]:
    """For the firm's cases that were decided on these Berlin days, oldest first."""
    cases = Mistrade.objects.filter(firm=firm, costs__gt=0, status_since__date__range=(first, last))
    return [
        Charge(case, timezone.localdate(case.status_since), case.costs, rule_of(case))
        for case in cases.order_by("status_since", "id")
    ]


def bears_fee(case: Mistrade) -> bool:
    """A fee is due whatever the decision; costs only arise from a cancellation."""
    return case.under_munich and case.ground in Mistrade.ERRORS


def rule_of(case: Mistrade) -> str:
    return "Munich § 15(6)" if bears_fee(case) else "Equiduct § 41(10)"


def usual(case: Mistrade) -> Decimal:
    rules = SegmentRules.of(case.instrument)
    amount: Decimal = rules.fee if bears_fee(case) else rules.costs
    return amount
