"""Equiduct § 30(2) no. 2."""

from tests.trading.engine.venue import trades, vbbo_venue


def test_the_provider_takes_better_asks_whole_at_their_limits_in_price_time_order():
    venue = vbbo_venue()
    venue.sell("a1", 20, "10.01")
    venue.sell("b1", 30, "10.00")
    venue.sell("bank1", 50, "10.00")
    # 80 × 10.00 + 120 × 10.01 + 100 × 10.02 + 100 × 10.03 = 4006.20
    assert venue.buy("bank2", 400, route="vbbo") == [
        "accepted bank2",
        "priced 400 @ 10.0155",
        "sweep 30 @ 10.00 LP/b1",
        "sweep 50 @ 10.00 LP/bank1",
        "sweep 20 @ 10.01 LP/a1",
        "vbbo 400 @ 10.0155 bank2/LP",
    ]
    assert venue.book() == (["5000 @ 9.50"], ["5000 @ 10.50"])


def test_a_sell_sweeps_the_bids():
    venue = vbbo_venue()
    venue.buy("a1", 100, "10.00")
    assert trades(venue.sell("bank1", 200, route="vbbo")) == ["sweep 100 @ 10.00 a1/LP", "vbbo 200 @ 9.995 LP/bank1"]


def test_an_order_at_the_rounded_vbbo_is_not_swept():
    venue = vbbo_venue()
    venue.sell("a1", 100, "10.00")
    assert trades(venue.buy("bank1", 101, route="vbbo")) == ["vbbo 101 @ 10.00 bank1/LP"]
    assert trades(venue.buy("bank2", 102, route="vbbo")) == ["sweep 100 @ 10.00 LP/a1", "vbbo 102 @ 10.0001 bank2/LP"]


def test_each_provider_sweeps_up_to_its_share():
    venue = vbbo_venue(None)
    venue.provider("LPA", 60)
    venue.provider("LPB", 500)
    venue.sell("a1", 40, "10.00")
    venue.sell("b1", 60, "10.00")
    assert trades(venue.buy("bank1", 200, route="vbbo")) == [
        "sweep 40 @ 10.00 LPA/a1",
        "sweep 20 @ 10.00 LPA/b1",
        "sweep 40 @ 10.00 LPB/b1",
        "vbbo 60 @ 10.005 bank1/LPA",
        "vbbo 140 @ 10.005 bank1/LPB",
    ]


def test_the_providers_own_orders_and_quotes_count_for_the_price_but_stay():
    venue = vbbo_venue()
    venue.sell("lp1", 50, "10.00")
    venue.quote("LP", 50, "9.50", 50, "10.00")
    assert trades(venue.buy("bank1", 200, route="vbbo")) == ["vbbo 200 @ 10.005 bank1/LP"]
    assert venue.book() == (["50 @ 9.50"], ["100 @ 10.00"])


def test_the_quote_of_a_provider_without_a_share_is_swept_and_refilled_afterwards():
    venue = vbbo_venue(min_quote_quantity=50)
    venue.provider("LPB", 500)
    venue.quote("LPB", 100, "9.50", 100, "10.00")
    assert venue.buy("bank1", 200, route="vbbo") == [
        "accepted bank1",
        "priced 200 @ 10.005",
        "sweep 100 @ 10.00 LP/LPB",
        "vbbo 200 @ 10.005 bank1/LP",
        "quote LPB 100 @ 9.50 / 50 @ 10.01",
    ]


def test_price_improvement_does_not_change_what_is_swept():
    venue = vbbo_venue(None)
    venue.provider("LP", 500, price_improvement=10_000)
    venue.sell("a1", 100, "10.00")
    assert trades(venue.buy("bank1", 200, route="vbbo")) == ["sweep 100 @ 10.00 LP/a1", "vbbo 200 @ 9.995 bank1/LP"]
