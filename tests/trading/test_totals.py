from datetime import UTC, datetime

from admission.models import Instrument
from tests.harness.exchange import BEISPIEL, FABEL, MUSTER, PROBE
from trading.models import Trade


def trade(exchange, buyer, seller, quantity, price, **fields):
    exchange[seller].order("sell", quantity, price, **fields)
    return exchange[buyer].order("buy", quantity, price, **fields)["trades"][0]["id"]


def test_a_position_adds_up_both_sides_and_is_valued_at_the_last_price(exchange):
    trade(exchange, MUSTER, BEISPIEL, 10, "235.00")
    trade(exchange, MUSTER, BEISPIEL, 20, "235.10")
    trade(exchange, BEISPIEL, MUSTER, 12, "236.00")
    trade(exchange, PROBE, FABEL, 1, "237.00")
    # Paid 2,350 + 4,702 and got 2,832. The 18 left are worth 4,266.
    assert exchange[MUSTER].results("positions/") == [
        {
            "instrument": "SAP",
            "currency": "EUR",
            "bought": {"trades": 2, "quantity": 30, "value": "7052.00", "average_price": "235.0667"},
            "sold": {"trades": 1, "quantity": 12, "value": "2832.00", "average_price": "236.00"},
            "net": 18,
            "last_price": "237.00",
            "result": "46.00",
        }
    ]
    assert [(row["net"], row["result"]) for row in exchange[BEISPIEL].results("positions/")] == [(-18, "-46.00")]


def test_the_day_begins_at_midnight_in_berlin_and_cancelled_trades_do_not_count(exchange, time_machine):
    ids = [trade(exchange, MUSTER, BEISPIEL, quantity, "235.00") for quantity in (1, 2, 4)]
    midnight = datetime(2031, 7, 1, 22, tzinfo=UTC)
    Trade.objects.update(time=midnight)
    Trade.objects.filter(id=ids[0]).update(time=datetime(2031, 7, 1, 21, 59, 59, tzinfo=UTC))
    Trade.objects.filter(id=ids[1]).update(cancelled_at=midnight)
    time_machine.move_to(midnight)
    assert exchange[MUSTER].results("positions/")[0]["net"] == 4


def test_the_largest_trades_add_up_exactly(exchange):
    for _ in range(11):
        trade(exchange, MUSTER, BEISPIEL, 1, "235.00")
    Trade.objects.update(price="999999999.999999", quantity=10**9)
    assert exchange[MUSTER].results("positions/")[0]["bought"]["value"] == f"{11 * (10**18 - 1000)}.00"


def test_a_provider_sees_its_own_vbbo_fills_by_firm(exchange, priced):
    for email, side, quantity in ((MUSTER, "buy", 10), (MUSTER, "buy", 5), (MUSTER, "sell", 3), (BEISPIEL, "sell", 7)):
        exchange[email].order(side, quantity, route="vbbo", provider="PROBE")
    exchange[MUSTER].order("buy", 1, "240.00")
    rows = [(r["firm"], r["bought"]["value"], r["sold"]["value"]) for r in exchange[PROBE].results("vbbo-fills/")]
    assert rows == [("BEISPIEL", "1645.00", "0.00"), ("MUSTER", "705.00", "3526.50")]
    assert exchange[FABEL].results("vbbo-fills/") == []
    assert Instrument.objects.get(pk="SAP").trades.count() == 5
