from tests.trading.engine.venue import ModelVenue, px, trades
from trading.engine import views


def test_time_counts_and_not_the_firm_and_a_smaller_quantity_keeps_its_place():
    venue = ModelVenue("xetra")
    for name in ("a1", "b1", "c1"):
        venue.sell(name, 100, "10.00")
    venue.amend("a1", quantity=40)
    venue.amend("b1", quantity=110)
    assert trades(venue.buy("b2", 150, "10.00")) == [
        "book 40 @ 10.00 b2/a1",
        "book 100 @ 10.00 b2/c1",
        "book 10 @ 10.00 b2/b1",
    ]


def test_a_smaller_iceberg_keeps_its_peak():
    venue = ModelVenue("xetra")
    venue.sell("a1", 500, "10.00", peak_quantity=100)
    venue.amend("a1", quantity=150)
    assert venue.book() == ([], ["100 @ 10.00"])
    assert trades(venue.buy("b1", 200, "10.00")) == ["book 100 @ 10.00 b1/a1", "book 50 @ 10.00 b1/a1"]


def test_hidden_orders_are_unpublished_and_come_after_visible_ones_at_their_price():
    venue = ModelVenue("xetra")
    venue.sell("a1", 100, "10.00", type="hidden")
    venue.sell("a2", 50, "9.99", type="hidden")
    venue.sell("b1", 60, "10.00", peak_quantity=40)
    assert views.depth(venue.market).asks == [(px("10.00"), 40, 1)]
    assert trades(venue.buy("c1", 120, "10.00")) == [
        "book 50 @ 9.99 c1/a2",
        "book 40 @ 10.00 c1/b1",
        "book 20 @ 10.00 c1/b1",
        "book 10 @ 10.00 c1/a1",
    ]


def test_a_quote_is_not_refilled_and_only_sponsors_quote_unless_staff_allow_all():
    venue = ModelVenue("xetra", min_quote_quantity=100)
    venue.feed("9.90", "10.10")
    venue.buy("a1", 70)
    assert venue.book() == (["100 @ 9.90"], ["30 @ 10.10"])
    assert venue.quote("A", 100, "9.00", 100, "11.00") == ["not_market_maker: Frankfurt § 72(2)"]
    assert ModelVenue("xetra", anyone_may_quote=True).quote("A", 1, "9.00", 1, "11.00") == [
        "quote A 1 @ 9.00 / 1 @ 11.00"
    ]


def test_another_validity_loses_the_place():
    venue = ModelVenue("xetra")
    venue.sell("a1", 100, "10.00")
    venue.sell("b1", 100, "10.00")
    venue.amend("a1", validity="gtc")
    assert trades(venue.buy("c1", 100)) == ["book 100 @ 10.00 c1/b1"]
