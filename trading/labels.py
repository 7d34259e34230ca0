"""The engine's vocabulary in words for people. Models pass these as callables, so a new word needs no migration."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from trading.engine import vocabulary as v

Choices = list[tuple[str, Any]]


def sides() -> Choices:
    return [(v.Side.BUY, _("Buy")), (v.Side.SELL, _("Sell"))]


def order_types() -> Choices:
    return [(v.OrderType.LIMIT, _("Limit")), (v.OrderType.MARKET, _("Market"))]


def validities() -> Choices:
    return [
        (v.Validity.GFD, _("Good for day")),
        (v.Validity.GTD, _("Good till date")),
        (v.Validity.GTT, _("Good till time")),
        (v.Validity.GTC, _("Good till cancelled")),
    ]


def conditions() -> Choices:
    return [(v.Condition.IOC, _("Immediate or cancel")), (v.Condition.FOK, _("Fill or kill"))]


def routes() -> Choices:
    return [
        (v.Route.BOOK, _("Order book")),
        (v.Route.VBBO, _("VBBO")),
        (v.Route.VBBO_NO_PROMISE, _("VBBO without the promise")),
    ]


def capacities() -> Choices:
    return [
        (v.Capacity.AGENCY, _("For a client")),
        (v.Capacity.PRINCIPAL, _("Own account")),
        (v.Capacity.MATCHED_PRINCIPAL, _("Matched principal")),
    ]


def order_statuses() -> Choices:
    return [
        (v.OrderStatus.OPEN, _("Open")),
        (v.OrderStatus.FILLED, _("Filled")),
        (v.OrderStatus.CANCELLED, _("Cancelled")),
        (v.OrderStatus.EXPIRED, _("Expired")),
        (v.OrderStatus.REJECTED, _("Rejected")),
    ]


def cancel_reasons() -> Choices:
    return [
        (v.CancelReason.MEMBER, _("Cancelled by the firm")),
        (v.CancelReason.NOT_FILLED_AT_ONCE, _("The rest could not trade at once")),
        (v.CancelReason.SELF_MATCH, _("It would have traded with the firm's own order")),
        (v.CancelReason.NOT_ADMITTED, _("The firm is no longer admitted")),
        (v.CancelReason.NOT_TRADABLE, _("The instrument is no longer traded")),
    ]


def trade_kinds() -> Choices:
    return [(v.TradeKind.BOOK, _("Order book")), (v.TradeKind.VBBO, _("VBBO")), (v.TradeKind.SWEEP, _("Sweep"))]


def phases() -> Choices:
    return [(v.Phase.CONTINUOUS, _("Continuous trading")), (v.Phase.CLOSED, _("Closed"))]
