import pytest

from tests.trading.engine.venue import ModelVenue, trades
from trading.engine import commands as c

BEST = {"route": "best_service", "provider": "LP"}


@pytest.fixture
def venue():
    venue = ModelVenue("xetra")
    venue.licence("LP", liquidity_provider=True)
    venue.do(c.SetBestService, "LP", improvement="0.02", max_quantity=200, total_quantity=250)
    venue.sell("a1", 100, "10.00")
    venue.sell("a2", 300, "10.03")
    return venue


def test_the_provider_betters_the_books_average_until_its_total_is_used(venue):
    # (100 × 10.00 + 50 × 10.03) ÷ 150 = 10.01, less 0.02.
    assert trades(venue.buy("b1", 150, **BEST)) == ["best_service 150 @ 9.99 b1/LP"]
    assert trades(venue.buy("b2", 101, **BEST)) == ["book 100 @ 10.00 b2/a1", "book 1 @ 10.03 b2/a2"]


def test_it_also_serves_orders_in_the_book_that_pay_as_much(venue):
    venue.buy("c1", 30, "9.98")
    assert trades(venue.buy("b1", 10, **BEST)) == ["best_service 10 @ 9.98 b1/LP", "book 30 @ 9.98 c1/LP"]


def test_a_better_hidden_order_comes_first(venue):
    venue.sell("c1", 30, "9.99", type="hidden")
    assert trades(venue.buy("b1", 10, **BEST)) == ["book 10 @ 9.99 b1/c1"]


def test_the_improvement_has_a_minimum(venue):
    assert venue.do(c.SetBestService, "LP", improvement="0.0009", max_quantity=1, total_quantity=1) == [
        "terms_not_allowed: Frankfurt § 91(2)"
    ]
