"""Who would get how much of a VBBO order, and why, from the engine's own allocation (Equiduct §§ 26, 28)."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from portal.core.api.problems import Problem
from trading.engine.vocabulary import AllocationBasis, PassedOver, Side
from trading.runtime import gateway
from trading.runtime.messages import PreviewQuestion

_WHY = {
    AllocationBasis.PRIORITY: _("By your priority, up to its notification's maximum"),
    AllocationBasis.OWN_FIRM: _("Your own firm comes before providers that you have not ranked"),
    AllocationBasis.OLDEST_NOTIFICATION: _("Not ranked; the notification unchanged for longest comes first"),
    AllocationBasis.POOL: _("No notification is active, so the largest offer in the pool fills it"),
    PassedOver.NO_QUOTE: _("It has no two-sided quote in the book"),
    PassedOver.NOT_PROVIDER: _("It is not a liquidity provider in this instrument at present"),
    PassedOver.EXCLUDED: _("It takes no VBBO orders at present"),
    PassedOver.BELOW_MINIMUM: _("What is left is below its minimum"),
    PassedOver.NOTHING_LEFT: _("Nothing is left for it"),
}


def preview(firm: str, instrument: Instrument, side: Side, quantity: int, priority: list[str] | None) -> dict[str, Any]:
    question = PreviewQuestion(instrument.pk, firm, side, quantity, None if priority is None else tuple(priority))
    answer = gateway.allocation_preview(instrument.partition, question)
    if answer is None:
        raise Problem(422, "not_admitted", str(_("Your firm is not admitted.")), rule="Exchange Rules § 12(1)")
    names = Firm.objects.in_bulk([row.provider for row in answer.rows])
    shares = [
        {
            "provider": row.provider or None,
            "name": str(names.get(row.provider, _("The pool"))),
            "quantity": row.quantity,
            "basis": row.basis,
            "passed_over": row.passed_over,
            "why": str(_WHY[row.passed_over or row.basis]),
        }
        for row in answer.rows
    ]
    return {"instrument": instrument.pk, "shares": shares, "unallocated": answer.unallocated, "halted": answer.halted}
