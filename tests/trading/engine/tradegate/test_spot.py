import pytest

from tests.trading.engine.venue import ModelVenue, trades


@pytest.fixture
def venue():
    venue = ModelVenue("tradegate")
    venue.feed("9.90", "10.10", 500)
    venue.feed("9.95", "10.05", spot=True)
    return venue


def test_a_flagged_order_trades_whole_and_the_spot_quote_goes(venue):
    assert venue.buy("a1", 40, route="spot")[1:] == ["spot 40 @ 10.05 a1/MM", "spot_quote"]
    assert trades(venue.buy("a2", 40, route="spot")) == ["auction 40 @ 10.10 a2/MM"]


@pytest.mark.parametrize(("quantity", "route"), [(101, "spot"), (40, "book")])
def test_any_other_goes_to_the_continuous_auction(venue, quantity, route):
    assert trades(venue.buy("a1", quantity, route=route)) == [f"auction {quantity} @ 10.10 a1/MM"]
