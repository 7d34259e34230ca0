from tests.trading.engine.venue import ModelVenue, px
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.vocabulary import AllocationMethod


def allocated(quantity, seed=0, **fields):
    venue = ModelVenue("tradegate")
    venue.send(c.SetSeed(seed))
    venue.to("auction")
    for name, size, limit in (("a1", 100, None), ("b1", 200, "12.00"), ("c1", 400, "11.00"), ("d1", 50, "9.00")):
        venue.buy(name, size, limit)
    venue.do(c.Allocate, quantity=quantity, low="10.00", high="11.00", **fields)
    assert not venue.market.orders
    sold = [event for event in venue.events if isinstance(event, e.Traded)]
    return {trade.price for trade in sold}, {trade.buyer.client_order_id: trade.quantity for trade in sold}


def test_pro_rata_rounds_down():
    assert allocated(100) == ({px("11.00")}, {"a1": 14, "b1": 28, "c1": 57})


def test_staff_can_cap_and_exclude_orders():
    assert allocated(250, max_allocation=300, min_order_quantity=101)[1] == {"b1": 100, "c1": 150}


def test_an_undersubscribed_issue_goes_at_the_lower_end():
    assert allocated(1000) == ({px("10.00")}, {"a1": 100, "b1": 200, "c1": 400})


def test_the_lottery_fills_whole_claims_and_depends_on_the_seed():
    draws = [allocated(100, seed, method=AllocationMethod.LOTTERY, max_allocation=100)[1] for seed in range(12)]
    assert {tuple(draw.items()) for draw in draws} == {((name, 100),) for name in ("a1", "b1", "c1")}
    assert draws[3] == allocated(100, 3, method=AllocationMethod.LOTTERY, max_allocation=100)[1]


def test_both_together_share_what_the_lottery_leaves():
    assert allocated(400, method=AllocationMethod.COMBINED, lottery_quantity=100)[1] == {
        "a1": 100,
        "b1": 100,
        "c1": 200,
    }
