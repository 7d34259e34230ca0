from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of
from admission.models import Instrument
from admission.uploads import naming
from portal.core import clock, facts
from portal.core.models import Role, User
from portal.core.tables import Row
from portal.core.templatetags.parts import amount
from portal.core.uploads.kinds import Guide, Job, Kind, Line, Result, faults_of
from portal.core.uploads.models import State
from trading import extras, foresight, services
from trading.api.requests import MAX_BATCH
from trading.api.results import raise_if_unreachable
from trading.baskets.rows import Reader
from trading.engine import prices
from trading.engine.terms import Terms
from trading.engine.vocabulary import OrderStatus
from trading.models import Order
from trading.runtime import senders
from trading.services import NewOrder

Basket = list[tuple[Row, NewOrder | None]]


class Baskets(Kind[Basket]):
    url_name, frame = "basket", "uploads/plain.html"
    parent = (_("Orders"), "orders")
    title, subject = _("Order basket"), _("Instrument")
    advice = _("Sends many orders from one file, under your trader id.")
    promise = _(
        "The orders are sent together, and once. The engine then decides on each one by itself: it may refuse some, "
        "and the others stand and may trade at once. You see what became of each."
    )
    act, max_rows, keeps_for, atomic = _("Send the orders"), MAX_BATCH, timedelta(minutes=15), False
    guide = (
        Guide("Instrument", _("A symbol or an ISIN."), required=True),
        Guide("Side", _("Buy or sell."), required=True),
        Guide("Quantity", _("A whole number."), required=True),
        Guide("Price", _("The limit, or the word “market”. An empty cell never means a market order.")),
        Guide("Type", _("Limit (the default), market, or another type that the instrument's market model has.")),
        Guide("Validity", _("GFD (the default), GTC, GTD, GTT, GFS, ATO, ATC, IOC, FOK, MOO or MOC.")),
        Guide("Expire date", _("The last day of a GTD order.")),
        Guide("Stop price", _("Makes it a stop order.")),
        Guide("Route", _("Book (the default), VBBO, midpoint, Best Service or spot.")),
        Guide("Client order id", _("Your reference. Any other field of an order in the API can be a column too.")),
    )
    examples = [["TEST1", "buy", 10, Decimal("99.50"), *[""] * 6], ["TEST1", "sell", 10, "market", *[""] * 6]]

    def firm_of(self, user: User) -> str:
        return firm_of(user, Role.TRADER)

    def read(self, job: Job) -> Basket:
        reader, rows = Reader(), self.rows
        return [(row, reader.order(row, f"basket-{job.upload.pk}-{row.number}")) for row in rows(job, reader.columns)]

    def compare(self, job: Job, content: Basket) -> Iterator[Line]:
        for row, order in _checked(job, content):
            if order is None:
                yield from faults_of(row, naming.name_in(row))
            else:
                yield Line(State.NEW, row.number, order.instrument, _described(order))

    def store(self, job: Job, content: Basket) -> Result:
        checked = list(_checked(job, content))
        sound = [(row, order) for row, order in checked if order]
        entries = services.enter_orders(senders.Sender(job.upload.user), [order for _row, order in sound])
        unreachable = [entry.problem for entry in entries]
        if not any(problem and services.is_unknown(problem) for problem in unreachable):
            raise_if_unreachable(unreachable)
        lines = [_outcome(row, order, entry) for (row, order), entry in zip(sound, entries, strict=True)]
        counts = {state.value: sum(line.state is state for line in lines) for state in State}
        message = gettext("Accepted: %(accepted)d. Refused: %(refused)d.") % counts
        if counts[State.UNKNOWN]:
            message += " " + gettext("Not confirmed: %(unknown)d. Look for those among your orders.") % counts
        left_out = [line for row, order in checked if not order for line in faults_of(row, naming.name_in(row))]
        ids = [entry.order.pk for entry in entries if entry.order and not entry.problem]
        return Result(message, {"orders": ids}, lines + left_out)


def _checked(job: Job, content: Basket) -> Iterator[tuple[Row, NewOrder | None]]:
    """With what can be known before the engine sees them. A faulty row has no order."""
    trader = senders.admitted(job.upload.user)
    finder = naming.Finder(
        (row for row, _order in content), Instrument.objects.select_related("segment", "tick_ladder")
    )
    used = _used(trader.firm_id, [order.client_order_id for _row, order in content if order])
    for read, order in content:
        row = read.copy()
        instrument = finder.find(row)
        if instrument and order:
            _check(row, instrument, order.terms)
            if earlier := used.get((instrument.pk, order.client_order_id)):
                row.refuse("client_order_id", earlier)
            used[instrument.pk, order.client_order_id] = earlier or gettext("It is in row %d already.") % row.number
        yield row, replace(order, instrument=instrument.pk) if order and instrument and not row.problems else None


def _used(firm: str, ids: list[str]) -> dict[tuple[str, str], str]:
    """The client order ids that are taken, so that a file which is uploaded twice does not look new."""
    midnight = clock.in_berlin(timezone.localdate())
    taken = Order.objects.filter(Q(status=OrderStatus.OPEN) | Q(updated_at__gte=midnight), firm=firm)
    taken = taken.filter(client_order_id__in=ids).exclude(status=OrderStatus.REJECTED)
    detail = gettext("Your firm has sent an order with this id already.")
    return dict.fromkeys(taken.values_list("instrument", "client_order_id"), detail)


def _check(row: Row, instrument: Instrument, terms: Terms) -> None:
    if instrument.status != Instrument.Status.LISTED:
        detail = gettext("%(symbol)s cannot be traded: its status is “%(status)s”.")
        row.refuse(None, detail % {"symbol": instrument.pk, "status": instrument.get_status_display()})
    if row.cells.get("currency", instrument.currency).upper() not in (instrument.currency, "€"):
        row.refuse("currency", gettext("The instrument trades in %(currency)s.") % {"currency": instrument.currency})
    for key, detail in foresight.faults(instrument, terms):
        row.refuse(key, detail)


def _described(order: NewOrder) -> str:
    """Every term that the file states, under the label that an order's page gives it."""
    terms, plain = order.terms.completed(), Terms(order.terms.side, order.terms.quantity)
    stated = {
        name: value for name in terms.__struct_fields__ if (value := getattr(terms, name)) != getattr(plain, name)
    }
    for name in stated.keys() & {"price", "stop_price", "peg_offset"}:
        stated[name] = amount(prices.to_decimal(stated[name]), 2)
    for name in stated.keys() & {"client_code", "decision_code", "execution_code"}:
        stated[name] = str(stated[name])
    if terms.expire_time:
        stated["expire_time"] = clock.to_datetime(terms.expire_time)
    stated.pop("extras", None)
    stated |= {"dea_client": order.dea_client, "algorithm": order.algorithm}
    shown = Order(instrument_id=order.instrument, side=terms.side, **stated)
    listed = dict(facts.listed(shown, stated) + extras.in_words(terms.extras))
    if terms.stop_trigger:
        listed[facts.label_of(Order, "stop_trigger")] = shown.stop_trigger_in_words()
    rest = [f"{label}: {value}" for label, value in listed.items()]
    return " · ".join([f"{shown.get_side_display()} {amount(terms.quantity)}", *rest])


def _outcome(row: Row, order: NewOrder, entry: services.Entry) -> Line:
    link = reverse("order", args=[entry.order.pk]) if entry.order else ""
    if entry.problem:
        state = State.UNKNOWN if services.is_unknown(entry.problem) else State.REFUSED
        detail = f"{entry.problem.explanation} {gettext('Client order id')}: {order.client_order_id}"
        return Line(state, row.number, order.instrument, detail, link=link)
    assert entry.order is not None
    words = {"status": entry.order.get_status_display(), "filled": amount(entry.order.filled_quantity)}
    detail = gettext("%(status)s, %(filled)s filled") % words
    return Line(State.ACCEPTED, row.number, order.instrument, f"{_described(order)} → {detail}", link=link)
