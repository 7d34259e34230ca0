"""Gives a demo with a simulated market something to confirm and something to decide."""

from admission.access import as_member
from portal.core.models import User
from trading.posttrade.workflows.negotiations import NEGOTIATION


def report_a_trade() -> None:
    """It is off the market price, so it waits for staff and then for Musterbank."""
    who = as_member(User.objects.get(email="trader@beispiel.example"))
    terms = {"instrument": "ALV", "side": "sell", "quantity": 400, "price": "339.8125", "counterparty": "MUSTER"}
    why = {"ground": "benchmark", "reason": "The volume-weighted average price of the morning.", "agreed": True}
    NEGOTIATION.advance(NEGOTIATION.blank(who), "report", who, terms | why)
