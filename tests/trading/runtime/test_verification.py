from decimal import Decimal

import pytest

from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from trading.models import JournalEntry, MarketState, Order, Partition, Pricing, Quote, Trade
from trading.runtime.verification import verify


@pytest.fixture
def traded(exchange):
    exchange.reference([["234.90", 100]], [["235.00", 100]])
    exchange[PROBE].quote("230.00", "240.00")
    exchange[MUSTER].order("buy", 10, route="vbbo")
    exchange[MUSTER].order("buy", 10, "234.00")
    exchange[BEISPIEL].order("sell", 4, "234.00")
    exchange[BEISPIEL].send("sell", 4, "234.01")


def test_an_untouched_venue_agrees(traded):
    report = verify()
    assert (report.differences, report.orders, report.trades) == ([], 4, 2)


def invent_an_order():
    order = Order.objects.get(status="rejected")
    order.pk += 100_000
    order.save()


@pytest.mark.parametrize(
    ("tamper", "finding"),
    [
        (lambda: Trade.objects.update(price=Decimal("1.00")), "has the price"),
        (lambda: Trade.objects.filter(kind="vbbo").delete(), "is missing"),
        (lambda: Order.objects.filter(status="open").update(filled_quantity=5), "filled_quantity 5"),
        (lambda: Order.objects.filter(status="open").update(status="cancelled"), "in the book"),
        (invent_an_order, "5 orders are stored"),
        (lambda: Pricing.objects.update(content=b""), "books behind VBBO"),
        (lambda: Quote.objects.update(bid_quantity=7), "quote of PROBE"),
        (lambda: MarketState.objects.update(bids=[]), "published book of SAP"),
        (lambda: JournalEntry.objects.update(content=b"x"), "does not match its digest"),
        (lambda: Partition.objects.update(digest=""), "does not end where"),
    ],
)
def test_every_kind_of_change_is_found(traded, tamper, finding):
    tamper()
    assert finding in " ".join(verify().differences)
