from decimal import Decimal

import pytest

from tests.trading.engine.venue import ModelVenue, only, trades


def test_a_firm_feed_executes_at_its_own_price_and_up_to_its_quantity():
    venue = ModelVenue("quotrix")
    venue.buy("a1", 150, "10.00")
    assert trades(venue.feed("9.90", "10.01")) == []
    assert trades(venue.feed("9.90", "9.99")) == ["quote 100 @ 9.99 a1/MM"]
    assert only("quote_requested", venue.feed("9.90", "9.99")) == []
    assert not venue.market.orders


def test_an_indicative_feed_asks_again_at_each_update():
    venue = ModelVenue("quotrix")
    venue.buy("a1", 100, "10.00")
    assert "quote_requested" in venue.feed("9.90", "10.00", 0)
    assert venue.answer("a1", "9.90", "10.01", 100) == ["request_answered", "closed a1 not_traded"]
    assert "quote_requested" in venue.feed("9.90", "9.99", 0)
    assert trades(venue.answer("a1", "9.90", "10.00", 100)) == ["request 100 @ 10.00 a1/MM"]


def test_a_stop_loss_stays_if_the_answer_is_above_it():
    venue = ModelVenue("quotrix")
    venue.sell("a1", 100, stop_price="9.90")
    assert only("triggered", venue.feed("9.90", "10.00", 0)) == []
    assert venue.answer("a1", "9.91", "10.00", 100)[1:] == ["closed a1 not_traded"]
    venue.feed("9.89", "10.00", 0)
    assert venue.answer("a1", "9.88", "10.00", 100)[1:3] == ["triggered a1", "request 100 @ 9.88 MM/a1"]


@pytest.mark.parametrize(
    ("side", "fields", "passing", "hitting", "trade"),
    [
        ("sell", {"stop_price": "9.50"}, "9.51", "9.50", "9.50 MM/a1"),
        ("buy", {"stop_price": "10.50"}, "10.39", "10.40", "10.50 a1/MM"),
        ("sell", {"stop_price": "9.50", "price": "9.40"}, "9.39", "9.45", "9.45 MM/a1"),
        ("buy", {"stop_price": "10.50", "price": "10.60"}, "10.51", "10.45", "10.55 a1/MM"),
        ("sell", {"type": "trailing_stop", "trail_amount": "0.30"}, "11.00", "10.70", "10.70 MM/a1"),
        ("buy", {"type": "trailing_stop", "trail_percent": "10"}, "8.90", "9.80", "9.90 a1/MM"),
        ("sell", {"type": "one_cancels_other", "price": "11.00", "stop_price": "9.00"}, "9.01", "9.00", "9.00 MM/a1"),
        ("buy", {"type": "one_cancels_other", "price": "9.00", "stop_price": "11.00"}, "10.89", "8.80", "8.90 a1/MM"),
    ],
)
def test_each_kind_of_stop_watches_its_side_of_the_feed(side, fields, passing, hitting, trade):
    venue = ModelVenue("quotrix")

    def feed(bid):
        return venue.feed(bid, str(Decimal(bid) + Decimal("0.10")))

    feed("10.00")
    venue.order(side, "a1", 10, **fields)
    assert only("triggered", feed(passing)) == []
    assert trades(feed(hitting)) == [f"quote 10 @ {trade}"]


def test_a_price_outside_a_corridor_waits_for_an_auction():
    venue = ModelVenue("quotrix", starting_price="10.00", dynamic_corridor_percent="2")
    venue.feed("10.10", "10.21")
    assert venue.buy("a1", 10) == ["accepted a1", "phase auction", "indicative 10 @ 10.21"]


def test_a_stop_that_the_feed_has_nothing_left_for_waits_on():
    venue = ModelVenue("quotrix")
    for name in ("a1", "b1", "c1"):
        venue.sell(name, 50, stop_price="9.90")
    lines = venue.feed("9.90", "10.00")
    assert trades(lines) == ["quote 50 @ 9.90 MM/a1", "quote 50 @ 9.90 MM/b1"]
    assert only("triggered", lines) == ["triggered a1", "triggered b1"]
    assert trades(venue.feed("9.91", "10.00")) == []
    assert trades(venue.feed("9.89", "10.00")) == ["quote 50 @ 9.89 MM/c1"]
