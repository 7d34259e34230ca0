"""Equiduct §§ 29, 30(1), 30(2) nos. 1 and 4."""

import pytest

from tests.trading.engine.venue import SECOND, Venue, px, trades, vbbo_venue
from trading.engine import views
from trading.engine.commands import ReportReferenceTrade
from trading.engine.events import Priced, Share, Slice, SourceBook
from trading.engine.prices import flat_ladder
from trading.engine.vocabulary import AllocationBasis, Side


@pytest.mark.parametrize(
    ("quantity", "price"),
    [
        (100, "10.01"),
        (101, "10.01"),  # 1011.02 ÷ 101 = 10.010099…
        (200, "10.015"),
        (600, "10.025"),
        (700, "10.0928"),  # With 100 of the quote at 10.50: 7065 ÷ 700 = 10.092857…
    ],
)
def test_a_buyer_pays_the_average_of_the_asks_rounded_down(quantity, price):
    assert vbbo_venue().buy("bank1", quantity, route="vbbo") == [
        "accepted bank1",
        f"priced {quantity} @ {price}",
        f"vbbo {quantity} @ {price} bank1/LP",
    ]


@pytest.mark.parametrize(
    ("quantity", "price"),
    [
        (100, "9.99"),
        (101, "9.99"),  # 1008.98 ÷ 101 = 9.989900…
        (300, "9.9834"),  # 2995 ÷ 300 = 9.983333…
        (400, "9.9825"),
    ],
)
def test_a_seller_gets_the_average_of_the_bids_rounded_up(quantity, price):
    assert trades(vbbo_venue().sell("bank1", quantity, route="vbbo")) == [f"vbbo {quantity} @ {price} LP/bank1"]


def test_the_pricing_records_every_book_and_what_was_taken_from_each():
    venue = vbbo_venue()
    venue.buy("bank1", 250, route="vbbo")
    assert venue.priced == Priced(
        "ABC",
        pricing_id=100,
        side=Side.BUY,
        quantity=250,
        vbbo=px("10.018"),
        slices=(Slice("XETR", px("10.01"), 100), Slice("CEUX", px("10.02"), 100), Slice("XETR", px("10.03"), 50)),
        shares=(Share("LP", 250, AllocationBasis.OLDEST_NOTIFICATION),),
        books=(
            SourceBook(None, ((px("9.50"), 5000),), ((px("10.50"), 5000),)),
            SourceBook("CEUX", ((px("9.99"), 100),), ((px("10.02"), 100),)),
            SourceBook("XETR", ((px("9.98"), 300), (px("9.97"), 500)), ((px("10.01"), 100), (px("10.03"), 400))),
        ),
        home_market="XETR",
    )
    assert venue.events[-1].pricing_id == 100


def test_the_pricing_records_unpublished_levels_only_as_far_as_the_order_used_them():
    venue = vbbo_venue()
    for cents in range(10, 23):
        venue.sell(f"a{cents}", 10, f"10.{cents}")
    venue.buy("bank1", 600 + 114, route="vbbo")
    assert venue.priced.books[0].asks == (*((px(f"10.{cents}"), 10) for cents in range(10, 21)), (px("10.21"), 4))


def test_what_the_books_lack_is_assumed_at_their_last_price():
    venue = vbbo_venue(10_000)
    # 6015 + 9400 × 10.50 = 104715
    assert trades(venue.buy("bank1", 10_000, route="vbbo")) == ["vbbo 10000 @ 10.4715 bank1/LP"]
    assert venue.priced.slices[-2:] == (Slice(None, px("10.50"), 5000), Slice(None, px("10.50"), 4400, assumed=True))


def test_a_trade_uses_up_neither_the_reference_books_nor_the_providers_quote():
    venue = vbbo_venue()
    venue.buy("bank1", 700, route="vbbo")
    assert trades(venue.buy("bank2", 700, route="vbbo")) == ["vbbo 700 @ 10.0928 bank2/LP"]
    assert venue.book() == (["5000 @ 9.50"], ["5000 @ 10.50"])


def test_a_vbbo_trade_sets_the_last_price():
    venue = vbbo_venue()
    venue.buy("bank1", 200, route="vbbo")
    assert venue.market.last_price == px("10.015")


def test_a_reference_book_replaces_the_one_before_and_may_come_in_any_order():
    venue = vbbo_venue()
    venue.reference("XETR", asks=[("10.06", 500), ("10.04", 60), ("10.00", 0), ("10.04", 40)])
    assert trades(venue.buy("bank1", 300, route="vbbo")) == ["vbbo 300 @ 10.04 bank1/LP"]


@pytest.mark.parametrize("status", ["auction", "halted", "closed"])
def test_a_market_outside_continuous_trading_does_not_count(status):
    venue = vbbo_venue()
    venue.reference("CEUX", asks=[("10.02", 100)], status=status)
    assert trades(venue.buy("bank1", 200, route="vbbo")) == ["vbbo 200 @ 10.02 bank1/LP"]


@pytest.mark.parametrize(("age", "price"), [(5 * SECOND, "10.015"), (5 * SECOND + 1, "10.02")])
def test_a_stale_market_does_not_count(age, price):
    venue = vbbo_venue(reference_max_age_seconds=5)
    venue.now += age
    venue.reference("XETR", asks=[("10.01", 100), ("10.03", 400)])
    assert trades(venue.buy("bank1", 200, route="vbbo")) == [f"vbbo 200 @ {price} bank1/LP"]


def test_only_the_listed_reference_markets_count():
    venue = vbbo_venue()
    refused = ["unknown_reference_market: Equiduct § 29(2)"]
    assert venue.reference("TQEX", asks=[("10.00", 100)]) == refused
    assert venue.send(ReportReferenceTrade("ABC", "TQEX", px("10.00"), 1)) == refused
    venue.relist(reference_markets=())
    assert trades(venue.buy("bank1", 200, route="vbbo")) == ["vbbo 200 @ 10.02 bank1/LP"]


def test_without_a_list_any_market_counts():
    venue = vbbo_venue()
    venue.relist(reference_markets=None)
    venue.reference("TQEX", asks=[("10.00", 100)])
    assert trades(venue.buy("bank1", 100, route="vbbo")) == ["vbbo 100 @ 10.00 bank1/LP"]


def test_price_improvement_favours_the_order_on_that_providers_share_only():
    venue = vbbo_venue(None)
    venue.provider("LPA", 100, price_improvement=px("0.002"))
    venue.provider("LPB", 100)
    assert trades(venue.buy("bank1", 200, route="vbbo")) == [
        "vbbo 100 @ 10.013 bank1/LPA",
        "vbbo 100 @ 10.015 bank1/LPB",
    ]
    assert trades(venue.sell("bank2", 200, route="vbbo")) == [
        "vbbo 100 @ 9.987 LPA/bank2",
        "vbbo 100 @ 9.985 LPB/bank2",
    ]


def test_price_improvement_never_takes_a_price_to_zero():
    venue = vbbo_venue(None)
    venue.provider("LP", 100, price_improvement=px("11"))
    assert trades(venue.buy("bank1", 100, route="vbbo")) == ["vbbo 100 @ 0.0001 bank1/LP"]


def test_an_average_below_the_rounding_step_is_not_rounded_to_zero():
    venue = Venue(ladder=flat_ladder(1), home_market="XETR")
    venue.licence("LP", liquidity_provider=True)
    venue.notify("LP", 100)
    venue.quote("LP", 100, "0.00001", 100, "0.00009")
    venue.reference("XETR", asks=[("0.00005", 100)])
    assert trades(venue.buy("bank1", 100, route="vbbo")) == ["vbbo 100 @ 0.00005 bank1/LP"]


def test_the_published_vbbo_gives_both_sides_and_says_what_is_odd_about_them():
    venue = vbbo_venue(None)
    assert views.vbbo_quote(venue.market, 300, venue.now) == views.VbboQuote(300, px("9.9834"), px("10.02"))
    venue.reference("CEUX", bids=[("10.02", 100)], simulated=True)
    crossed = views.VbboQuote(100, px("10.02"), px("10.01"), crossed=True, simulated=True)
    assert views.vbbo_quote(venue.market, 100, venue.now) == crossed
    venue.reference("XETR", status="auction")
    halted = views.VbboQuote(100, halted="The home market XETR is not in continuous trading.")
    assert views.vbbo_quote(venue.market, 100, venue.now) == halted
