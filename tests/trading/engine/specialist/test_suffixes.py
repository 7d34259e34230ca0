import pytest

from tests.trading.engine.venue import ModelVenue, only, px
from trading.engine import commands as c
from trading.engine import views


@pytest.mark.parametrize(
    ("buy", "sell", "price", "fixed"),
    [
        ((100, "10.00"), (100, "10.00"), "10.00", "100 @ 10.00 bz"),
        ((100, "10.00"), (60, "10.00"), "10.00", "60 @ 10.00 bG"),
        ((60, "10.00"), (100, "10.00"), "10.00", "60 @ 10.00 bB"),
        ((100, "10.00"), (10, "10.00"), "10.00", "10 @ 10.00 ebG"),
        ((10, "10.00"), (100, "10.00"), "10.00", "10 @ 10.00 ebB"),
        ((100, None), (60, "10.00"), None, "60 @ 10.10 ratG"),
        ((60, "10.00"), (100, "9.00"), None, "60 @ 9.90 ratB"),
        ((100, "10.00"), (98, "10.00"), "10.00", "98 @ 10.00 *"),
        ((100, "9.95"), None, None, "0 @ 9.95 G"),
        (None, (100, "10.05"), None, "0 @ 10.05 B"),
        ((100, None), None, None, "0 @ - -G"),
        (None, (100, None), None, "0 @ - -B"),
        (None, None, None, "0 @ 10.00 -T"),
        ((100, "9.00"), None, "9.95", "0 @ 9.95 -GT"),
        (None, (100, "11.00"), "10.05", "0 @ 10.05 -BT"),
    ],
)
def test_the_suffix_says_what_was_left(buy, sell, price, fixed):
    venue = ModelVenue("specialist", small_quantity=2)
    venue.feed("9.90", "10.10", 0)
    for side, name, terms in (("buy", "a1", buy), ("sell", "b1", sell)):
        if terms:
            venue.order(side, name, *terms)
    assert only("fixed", venue.do(c.FixPrice, price=price)) == [f"fixed {fixed}"]


def test_only_the_first_price_after_a_dividend_says_so():
    venue = ModelVenue("specialist")
    venue.send(c.CorporateAction("ABC", "1", deduction=px("0.50")))
    venue.feed("9.90", "10.10")
    assert venue.do(c.FixPrice) + venue.do(c.FixPrice) == ["fixed 0 @ 10.00 -T ex D", "fixed 0 @ 10.00 -T"]
    venue.send(c.Suspend())
    assert views.depth(venue.market).suffix == "ausg"


@pytest.mark.parametrize(
    ("quantity", "limit", "most", "fixed"),
    [
        (100, "11.00", None, "100 @ 11.00 P"),
        (150, "11.00", None, "150 @ 10.00 P"),
        (60, "11.00", None, "60 @ 11.00 bGP"),
        (60, None, None, "60 @ 11.00 ratGP"),
        (200, "11.00", None, "150 @ 10.00 bBP"),
        (200, "11.00", 60, "110 @ 10.00 ratBP"),
    ],
)
def test_a_subscription_has_suffixes_of_its_own(quantity, limit, most, fixed):
    venue = ModelVenue("specialist")
    venue.to("auction")
    venue.buy("a1", 100, limit)
    venue.buy("b1", 50, "10.00")
    lines = venue.do(c.Allocate, quantity=quantity, low="10.00", high="11.00", max_allocation=most)
    assert only("fixed", lines) == [f"fixed {fixed}"]


def test_an_issue_that_no_one_subscribes_is_only_offered():
    venue = ModelVenue("specialist")
    venue.to("auction")
    venue.buy("a1", 100, "9.99")
    assert only("fixed", venue.do(c.Allocate, quantity=100, low="10.00", high="11.00")) == ["fixed 0 @ 10.00 BP"]
