"""The trades that a knock-out undoes (Munich § 12(3)(b)).

The market maker states when the barrier was reached, and is a party to these trades. So surveillance confirms it.
"""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from portal.core import clock
from portal.core.lifecycle import NotAllowed, Step, Who
from trading.engine.prices import to_decimal
from trading.models import Trade
from trading.posttrade import prints
from trading.posttrade.models import Mistrade
from trading.posttrade.workflows.mistrades import MISTRADE
from trading.surveillance.models import Alert

# In one act. On SQLite, the engine waits for as long as that takes.
AT_A_TIME = 50


def trades_since(symbol: str, at: int, reported: int, price: int) -> QuerySet[Trade]:
    """Those at another price than the redemption price, oldest first."""
    period = clock.to_datetime(at), clock.to_datetime(reported)
    standing = Trade.objects.standing().filter(instrument=symbol, time__range=period)
    return standing.exclude(price=to_decimal(price)).order_by("id")


def _left(alert: Alert) -> list[Trade]:
    if alert.kind != Alert.Kind.KNOCK_OUT or (finding := alert.findings.first()) is None:
        return []
    at, price = finding.figures["at"], finding.figures["price"]
    trades = trades_since(alert.instrument_id, at, clock.from_datetime(finding.time), price)
    return list(trades.exclude(pk__in=list(prints.waiting()))[:AT_A_TIME])


def has_trades(alert: Alert, who: Who) -> None:
    if not _left(alert):
        raise NotAllowed(_("No trade after a knock-out is left to cancel."), "Munich § 12(3)")


def cancel_trades(step: Step) -> None:
    trades = _left(step.record)
    for trade in trades:
        MISTRADE.advance(Mistrade(), "intervene", step.who, {"trade": trade.pk, "reason": step.reason})
    step.details["trades"] = len(trades)
