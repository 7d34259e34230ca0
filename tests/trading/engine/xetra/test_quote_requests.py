import pytest

from tests.trading.engine.venue import ModelVenue, trades


@pytest.fixture
def venue():
    venue = ModelVenue("xetra", max_daily_requests=1)
    venue.ask("a1", 100)
    venue.answer("a1", "9.90", "10.10", 100)
    venue.buy("a2", 100, "10.10", request_id="a1")
    return venue


def test_the_order_cannot_be_changed_and_trades_on_the_firm_quote(venue):
    assert venue.amend("a2", quantity=50) == ["amendment_not_allowed: Frankfurt § 103a"]
    assert venue.book() == ([], [])
    assert trades(venue.answer("a1", "9.90", "10.08", 100)) == ["request 100 @ 10.08 a2/MM"]
    assert venue.ask("a3", 100) == ["request_not_allowed: Frankfurt § 103a"]


def test_it_is_deleted_rather_than_filled_in_part(venue):
    assert venue.answer("a1", "9.90", "10.10", 99)[1:] == ["closed a1 not_traded", "cancelled a2 not_confirmed"]


def test_it_is_deleted_when_no_firm_quote_comes(venue):
    assert venue.wait(10) == ["closed a1 not_traded", "cancelled a2 not_confirmed"]
