"""Cancel-on-disconnect where the cancellation cannot happen at once."""

from datetime import timedelta

import pytest
from django.utils import timezone

from portal.core.api.parsing import validated
from portal.core.api.problems import Problem
from portal.core.models import User
from tests.harness.exchange import MUSTER, PROBE, operate
from tests.harness.sockets import limit, quote
from trading import services, tasks, tethers
from trading.api.requests import NewOrderSerializer
from trading.engine import commands as c
from trading.models import Order, Quote, Tether, Tie
from trading.runtime.senders import Sender
from trading.sockets.acts import ACTS, Member


def connect(email):
    sender = Sender(User.objects.get(email=email))
    tether = tethers.fasten(sender)
    return Member(sender, tether.firm_id, tether)


def do(member, op, fields):
    return ACTS[op].run(member, ACTS[op].read(fields))


def statuses():
    return list(Order.objects.order_by("id").values_list("status", flat=True))


@pytest.fixture
def sweep_after(exchange, time_machine):
    time_machine.move_to(timezone.now().replace(hour=10) + timedelta(days=1))

    def sweep(seconds):
        time_machine.shift(seconds)
        tasks.cancel_for_lost_sockets()

    return sweep


def test_an_order_in_a_locked_book_goes_once_the_book_opens(sweep_after):
    member = connect(MUSTER)
    do(member, "order", limit("SAP"))
    operate(c.Suspend(instrument="SAP"))
    tethers.cut(member.tether)
    sweep_after(2)
    assert statuses() == ["open"]
    operate(c.Resume(instrument="SAP"))
    sweep_after(3)
    assert (statuses(), Tether.objects.count()) == (["cancelled"], 0)


def test_an_order_goes_once_the_engine_is_back(exchange, sweep_after):
    member = connect(MUSTER)
    do(member, "order", limit("SAP"))
    exchange.crash()
    tethers.cut(member.tether)
    exchange.start()
    assert statuses() == ["open"]
    sweep_after(2)
    assert statuses() == ["cancelled"]


def test_a_tether_holds_while_it_is_renewed_and_forgets_orders_that_have_ended(sweep_after):
    member = connect(MUSTER)
    do(member, "order", limit("SAP"))
    do(member, "cancel", {"order_id": do(member, "order", limit("SAP"))["id"]})
    for _ in range(3):
        assert tethers.renew(member.tether)
        sweep_after(6)
    assert (statuses(), Tie.objects.count()) == (["open", "cancelled"], 1)
    sweep_after(6)
    assert (statuses(), tethers.renew(member.tether)) == (["cancelled"] * 2, False)
    do(member, "order", limit("SAP"))
    sweep_after(1)
    assert statuses() == ["cancelled"] * 3


def test_what_a_later_socket_sends_again_passes_to_it(exchange):
    old, new = connect(PROBE), connect(PROBE)
    for member in (old, new):
        do(member, "order", limit("SAP", client_order_id="same"))
        do(member, "quote", quote("SAP", "234.00", "236.00"))
    tethers.cut(old.tether)
    assert (statuses(), Quote.objects.count()) == (["open"], 1)
    tethers.cut(new.tether)
    assert (statuses(), Quote.objects.count()) == (["cancelled"], 0)


def test_an_order_whose_outcome_was_unknown_is_covered(exchange):
    member, fields = connect(MUSTER), limit("DE0007164600", client_order_id="maybe")
    exchange[MUSTER].post("orders/", fields)
    unknown = services.Entry(problem=Problem(503, "engine_unreachable", "", outcome="unknown"))
    tethers.tie_orders(member.tether, [validated(NewOrderSerializer, fields)], [unknown])
    tethers.cut(member.tether)
    assert statuses() == ["cancelled"]
