"""What a member can do on the socket. Each act has the fields, the service and the answer of its route."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from rest_framework import serializers

from admission.access import holds
from portal.core.api.parsing import StrictSerializer, TextField, WholeNumberField, validated
from portal.core.api.problems import Problem, malformed
from portal.core.models import Role
from trading import services, tethers
from trading.api import dealing, requests, results
from trading.api.fields import InstrumentField
from trading.api.responses import order_document
from trading.api.results import Document
from trading.engine.commands import DealingCommand
from trading.engine.terms import MAX_CLIENT_ORDER_ID_LENGTH
from trading.engine.vocabulary import OrderStatus
from trading.instruments import Directory
from trading.models import Order, Tether
from trading.runtime.senders import Sender

Fields = dict[str, Any]


@dataclass(frozen=True)
class Member:
    """Who acts. With a tether, what they enter is cancelled when the socket ends."""

    sender: Sender
    firm: str
    tether: Tether | None = None


class Act(NamedTuple):
    read: Callable[[Fields], Any]
    run: Callable[[Member, Any], Document]
    role: Role = Role.TRADER

    def require_role(self, sender: Sender) -> None:
        if not (sender.may_quote if self.role is Role.MARKET_MAKER else holds(sender.user, self.role)):
            detail = _("This needs the role “%(role)s”, on a key that may use it.") % {"role": self.role.label}
            raise Problem(403, "wrong_role", detail)


class _OrderNameSerializer(StrictSerializer):
    order_id = WholeNumberField(min_value=0, max_value=2**63 - 1, required=False)
    client_order_id = TextField(max_length=MAX_CLIENT_ORDER_ID_LENGTH, required=False, trim_whitespace=False)
    instrument = InstrumentField(required=False)

    def validate(self, attrs: Fields) -> Fields:
        if "order_id" not in attrs and "client_order_id" not in attrs:
            raise serializers.ValidationError({"order_id": [_("Name the order by this or by `client_order_id`.")]})
        return attrs


class _WithdrawalSerializer(requests.IdsSerializer):
    instrument = InstrumentField()


def enter_orders(member: Member, orders: Sequence[services.NewOrder]) -> list[Document | Problem]:
    """Orders that came one after another, as one batch for the engine. Each is answered as if it had come alone."""
    return [
        entry.problem or {**order_document(member.firm, entry.order), "resent": entry.resent}
        for entry in _enter(member, orders)
    ]


def _enter(member: Member, orders: Sequence[services.NewOrder]) -> list[services.Entry]:
    entries = services.enter_orders(member.sender, orders)
    if member.tether is not None:
        tethers.tie_orders(member.tether, orders, entries)
    return entries


def _order(member: Member, order: services.NewOrder) -> Document:
    (outcome,) = enter_orders(member, [order])
    if isinstance(outcome, Problem):
        raise outcome
    return outcome


def _batch(member: Member, orders: list[services.NewOrder]) -> Document:
    return results.of_orders(member.firm, orders, _enter(member, orders))


def _amend(member: Member, arguments: tuple[Fields, Fields]) -> Document:
    order = services.amend_order(member.sender, _find(member, arguments[0]), **arguments[1])
    return order_document(member.firm, order)


def _cancel(member: Member, arguments: tuple[Fields, Fields]) -> Document:
    order = services.cancel_order(member.sender, _find(member, arguments[0]), **arguments[1])
    return order_document(member.firm, order)


def _cancel_all(member: Member, arguments: Fields) -> Document:
    ids = services.cancel_all(member.sender, **arguments)
    return results.of_cancel_all(ids, services.still_open(member.sender, member.firm, **arguments))


def _quote(member: Member, quotes: Fields | list[Fields]) -> Document:
    entries = services.enter_quotes(member.sender, quotes if isinstance(quotes, list) else [quotes])
    if member.tether is not None:
        tethers.tie_quotes(member.tether, entries)
    return (
        results.of_quotes(member.firm, entries)
        if isinstance(quotes, list)
        else results.of_quote(member.firm, entries[0])
    )


def _withdraw_quote(member: Member, arguments: Fields) -> Document:
    instrument = Directory().get(arguments.pop("instrument"))
    services.withdraw_quote(member.sender, instrument, **arguments)
    return results.of_quote(member.firm, services.QuoteEntry(instrument.pk))


def _report_offsets(member: Member, arguments: Fields) -> Document:
    return services.report_offsets(member.sender, **arguments)


def _request_quote(member: Member, arguments: Fields) -> Document:
    return services.request_quote(member.sender, **arguments)


def _deal(command: type[DealingCommand], member: Member, arguments: Fields) -> Document:
    return services.deal(member.sender, command, **arguments)


def _find(member: Member, name: Fields) -> Order:
    filters = {"id" if key == "order_id" else key: value for key, value in name.items()}
    if "instrument" in name:
        filters["instrument"] = Directory().get(name["instrument"])
    orders = Order.objects.of(member.firm, member.sender.dea_client).filter(**filters).select_related("instrument")
    # For an order that has ended, the engine gives the refusal.
    found = list(orders.filter(status=OrderStatus.OPEN)[:2]) or list(orders[:1])
    if not found:
        raise Problem(404, "not_found", _("There is no such order, or it is not yours."))
    if len(found) > 1:
        raise malformed({"instrument": [_("Required, because several open orders have this client order id.")]})
    return found[0]


def _whole(serializer: type[StrictSerializer]) -> Callable[[Fields], Any]:
    return lambda fields: validated(serializer, fields)


def _of_an_order(serializer: type[StrictSerializer]) -> Callable[[Fields], tuple[Fields, Fields]]:
    def read(fields: Fields) -> tuple[Fields, Fields]:
        name = {key: fields.pop(key) for key in ("order_id", "client_order_id", "instrument") if key in fields}
        return validated(_OrderNameSerializer, name), validated(serializer, fields)

    return read


def _read_quotes(fields: Fields) -> Any:
    if "quotes" in fields:
        return validated(requests.NewQuotesSerializer, fields)["quotes"]
    return validated(requests.NewQuoteSerializer, fields)


# An act that reads its fields as a list counts each item against the quota.
ACTS = {
    "order": Act(_whole(requests.NewOrderSerializer), _order),
    "batch": Act(lambda fields: validated(requests.BatchSerializer, fields)["orders"], _batch),
    "amend": Act(_of_an_order(requests.AmendmentSerializer), _amend),
    "cancel": Act(_of_an_order(requests.IdsSerializer), _cancel),
    "cancel_all": Act(_whole(requests.CancelAllSerializer), _cancel_all),
    "quote": Act(_read_quotes, _quote, Role.MARKET_MAKER),
    "withdraw_quote": Act(_whole(_WithdrawalSerializer), _withdraw_quote, Role.MARKET_MAKER),
    "offset_report": Act(_whole(requests.NewOffsetReportSerializer), _report_offsets, Role.MARKET_MAKER),
    "request_quote": Act(_whole(dealing.NewRequestSerializer), _request_quote),
    **{
        op: Act(_whole(step.serializer), partial(_deal, step.command), Role.MARKET_MAKER)
        for op, step in dealing.STEPS.items()
    },
}
