"""What a trader can do. Pages and API call these; each returns once the result is durable, or raises a `Problem`.

`ids` are the `dea_client` and `algorithm` that the sender names.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.utils.translation import gettext_noop as _

from admission.access import firm_of
from admission.models import Instrument
from portal.core import database
from portal.core.api.problems import Problem
from trading.engine import commands as c
from trading.engine.events import Cancelled, Event, OrderEvent, Rejected, Resent, SpotQuoted, Traded
from trading.engine.terms import Terms
from trading.engine.vocabulary import OrderStatus, Side
from trading.instruments import Directory, refused
from trading.models import Order
from trading.runtime import dealing, gateway, offsets, reports
from trading.runtime.projection import Projection
from trading.runtime.senders import Sender, Sent
from trading.surveillance.records import turned_away

# The gateway fills the firm in.
_SENDER = ""


@dataclass(frozen=True)
class NewOrder:
    instrument: str
    client_order_id: str
    terms: Terms
    dea_client: str = ""
    algorithm: str = ""

    def command(self, instrument: str | None = None) -> c.EnterOrder:
        ids = {"dea_client": self.dea_client, "algorithm": self.algorithm}
        return c.EnterOrder(instrument or self.instrument, _SENDER, self.client_order_id, self.terms, **ids)


@dataclass
class Entry:
    """What became of a new order. One that a rule refused has a problem and, as a rule, a row too."""

    order: Order | None = None
    problem: Problem | None = None
    resent: bool = False


@dataclass
class QuoteEntry:
    """What became of a quote: the trades that followed, or why it was refused."""

    instrument: str
    trade_ids: list[int] = field(default_factory=list)
    problem: Problem | None = None
    # A spot quote has no row.
    spot: SpotQuoted | None = None


def enter_orders(sender: Sender, orders: Sequence[NewOrder]) -> list[Entry]:
    """Enters each order on its own merits."""
    entries, directory = [Entry() for _order in orders], Directory()
    sent, addressed = [], []
    for entry, order in zip(entries, orders, strict=True):
        try:
            if order.terms.market_making and not sender.may_quote:
                detail = _("Only a market maker can flag an order as part of a quote.")
                raise Problem(422, "not_market_maker", detail, rule="Equiduct § 14(1)")
            symbol, partition = directory.address(order.instrument)
        except Problem as problem:
            entry.problem = problem
            continue
        sent.append(entry)
        addressed.append((partition, order.command(symbol)))
    pairs = zip(orders, entries, strict=True)
    turned_away.keep(sender, [(order.command(), entry.problem) for order, entry in pairs if entry.problem])
    recorded = []
    for entry, (partition, _command), answer in zip(sent, addressed, gateway.send(sender, addressed), strict=True):
        if isinstance(answer, Problem):
            entry.problem = answer
            continue
        first = answer[0]
        assert isinstance(first, OrderEvent | Rejected)
        entry.resent = isinstance(first, Resent)
        if isinstance(first, Rejected):
            entry.problem = refused(first.refusal, order_id=first.order_id)
        if isinstance(first, Resent):
            recorded.append((entry, first.order_id))
        elif first.order_id is not None:
            # Its events are all that has happened to it, so the database need not be asked.
            projection = Projection(partition)
            projection.take(answer, answer.time)
            entry.order = projection.new_order(first.order_id)
    rows = _read([id for _entry, id in recorded]) if recorded else {}
    for entry, id in recorded:
        entry.order = rows[id]
    return entries


def amend_order(sender: Sender, order: Order, amendment: c.Amendment, **ids: str) -> Order:
    _send(sender, order.instrument, c.AmendOrder(order.instrument_id, _SENDER, order.id, amendment, **ids))
    return _read([order.id])[order.id]


def cancel_order(sender: Sender, order: Order, **ids: str) -> Order:
    _send(sender, order.instrument, c.CancelOrder(order.instrument_id, _SENDER, order.id, disconnected=False, **ids))
    return _read([order.id])[order.id]


def cancel_all(sender: Sender, *, instrument: str | None = None, side: Side | None = None, **ids: str) -> list[int]:
    """Cancels the firm's orders, whoever entered them, and returns their ids."""
    listing = Directory().get(instrument) if instrument else None
    command = c.CancelAll(_SENDER, listing.pk if listing else None, side, **ids)
    partitions = [listing.partition] if listing else range(settings.PARTITIONS)
    answers = gateway.send(sender, [(partition, command) for partition in partitions])
    return [event.order_id for answer in answers for event in gateway.events_of(answer) if isinstance(event, Cancelled)]


def still_open(
    sender: Sender, firm: str, *, instrument: str | None = None, side: Side | None = None, **ids: str
) -> list[int]:
    """What `cancel_all` has left: it passes over a locked book and an order whose holding time runs."""
    orders = Order.objects.of(firm, sender.dea_client or ids.get("dea_client", "")).filter(status=OrderStatus.OPEN)
    if instrument:
        orders = orders.filter(instrument=Directory().get(instrument))
    if side:
        orders = orders.filter(side=side)
    return sorted(orders.values_list("id", flat=True))


def enter_quotes(sender: Sender, quotes: Sequence[Mapping[str, Any]]) -> list[QuoteEntry]:
    """Replaces the firm's quote in each instrument, each on its own merits. A quote has the fields of `EnterQuote`."""
    entries, directory = [QuoteEntry(quote["instrument"]) for quote in quotes], Directory()
    sent, addressed = [], []
    for entry, quote in zip(entries, quotes, strict=True):
        try:
            entry.instrument, partition = directory.address(entry.instrument)
        except Problem as problem:
            entry.problem = problem
            continue
        sent.append(entry)
        addressed.append((partition, _quote_command({**quote, "instrument": entry.instrument})))
    pairs = zip(quotes, entries, strict=True)
    turned_away.keep(sender, [(_quote_command(quote), entry.problem) for quote, entry in pairs if entry.problem])
    for entry, answer in zip(sent, gateway.send(sender, addressed), strict=True):
        try:
            events = _accepted(answer)
            entry.trade_ids = [event.trade_id for event in events if isinstance(event, Traded)]
            entry.spot = events[0] if events and isinstance(events[0], SpotQuoted) else None
        except Problem as problem:
            entry.problem = problem
    return entries


def enter_quote(sender: Sender, **quote: Any) -> QuoteEntry:
    """One quote, which raises if it is refused."""
    (entry,) = enter_quotes(sender, [quote])
    if entry.problem:
        raise entry.problem
    return entry


def withdraw_quote(sender: Sender, instrument: Instrument, **ids: str) -> None:
    _send(sender, instrument, c.WithdrawQuote(instrument.pk, _SENDER, disconnected=False, **ids))


def report_offsets(
    sender: Sender, *, instrument: str, price: int, bought: int = 0, sold: int = 0, **ids: str
) -> dict[str, Any]:
    """Equiduct § 19(5). Returns the report, which replaces any earlier one."""
    listing = Directory().get(instrument)
    _send(sender, listing, c.ReportOffsets(listing.pk, _SENDER, price, bought, sold, **ids))
    return {"instrument": listing.pk, **offsets.report_document(price, bought, sold)}


def request_quote(sender: Sender, *, instrument: str, request_id: str = "", **terms: Any) -> dict[str, Any]:
    """The other fields are those of `RequestQuote`. Returns the request with the time by which it is answered."""
    listing = Directory().get(instrument)
    command = c.RequestQuote(instrument=listing.pk, firm=_SENDER, request_id=request_id or uuid4().hex, **terms)
    asked = dealing.document(_send(sender, listing, command)[0])
    del asked["order_id"]
    return {"instrument": listing.pk, **asked, "awaits": "answer", "answer": None}


def deal(sender: Sender, kind: type[c.DealingCommand], *, instrument: str, **terms: Any) -> dict[str, Any]:
    """A market maker's or specialist's command of that kind. Returns the reports that it has caused for the firm."""
    listing = Directory().get(instrument)
    command = kind(instrument=listing.pk, firm=_SENDER, **terms)
    events = _send(sender, listing, command)
    return {"instrument": listing.pk, "reports": reports.of_maker(firm_of(sender.user), command, events)}


def is_unknown(problem: Problem) -> bool:
    """Whether the command may have been carried out all the same."""
    return problem.members.get("outcome") == "unknown"


def hold_refused(sender: Sender, sent: Any, problem: Problem) -> None:
    """For the order records: the new orders or quotes, one or a list, that a socket has refused on arrival."""
    items = sent if isinstance(sent, list) else [sent]
    turned_away.hold(sender, [(item.command(), problem) for item in items if isinstance(item, NewOrder)])
    quotes = [item for item in items if isinstance(item, Mapping) and "bid_quantity" in item]
    turned_away.hold(sender, [(_quote_command(quote), problem) for quote in quotes])


def _quote_command(quote: Mapping[str, Any]) -> c.EnterQuote:
    return c.EnterQuote(**{**quote, "firm": _SENDER})


def _send(sender: Sender, instrument: Instrument, command: Sent) -> list[Event]:
    return _accepted(gateway.send(sender, [(instrument.partition, command)])[0])


def _accepted(answer: gateway.Answer) -> list[Event]:
    events = gateway.events_of(answer)
    if events and isinstance(events[0], Rejected):
        raise refused(events[0].refusal)
    return events


def _read(ids: list[int]) -> dict[int, Order]:
    # At one moment, so that the filled quantity is the sum of the trades.
    with database.consistent_reads():
        return Order.objects.with_trades().in_bulk(ids)
