import math
from fractions import Fraction

import pytest

from tests.harness.exchange import BEISPIEL, MUSTER, PROBE


@pytest.fixture
def market(exchange):
    exchange.reference([["234.90", 100], ["234.50", 20]], [["235.00", 100], ["235.20", 500]])
    exchange.reference([["234.95", 50]], [["235.05", 50]], market="CEUX")
    exchange[PROBE].quote("230.00", "240.00")
    return exchange


def receipt_of(market, side, quantity):
    *_, trade = market[MUSTER].order(side, quantity, route="vbbo")["trades"]
    return market[MUSTER].get(f"trades/{trade['id']}/receipt/").json()


def recomputed(receipt):
    """As docs/api.md tells a reader to, from the books alone."""
    buys, wanted, cost = receipt["side"] == "buy", receipt["vbbo_quantity"], 0
    levels = [(Fraction(p), size) for book in receipt["books"] for p, size in book["asks" if buys else "bids"]]
    for price, size in sorted(levels, reverse=not buys):
        taken = min(wanted, size)
        cost, wanted = cost + taken * price, wanted - taken
    average = (cost + wanted * price) / receipt["vbbo_quantity"]
    return Fraction((math.floor if buys else math.ceil)(average * 10_000), 10_000)


@pytest.mark.parametrize(("side", "quantity"), [("buy", 1), ("buy", 175), ("buy", 777), ("sell", 151), ("sell", 301)])
def test_anyone_can_work_the_price_out_again(market, side, quantity):
    receipt = receipt_of(market, side, quantity)
    assert recomputed(receipt) == Fraction(receipt["price"])


def test_the_saving_is_against_the_same_quantity_on_the_home_market(market):
    receipt = receipt_of(market, "buy", 175)
    # All markets: 41,132.50 ÷ 175 = 235.0428. Xetra: 100 × 235.00 + 75 × 235.20 = 41,140, and ÷ 175 = 235.0857.
    assert (receipt["value"], receipt["home_market_price"], receipt["saving"]) == ("41132.50", "235.0857", "7.5075")


def test_what_the_home_market_lacks_counts_at_its_last_level(market):
    receipt = receipt_of(market, "sell", 150)
    # All: 50 × 234.95 + 100 × 234.90 = 35,237.50 → 234.9167. Xetra: 100 × 234.90 + 50 × 234.50 = 35,215 → 234.7667.
    assert [(row["quantity"], row["assumed"]) for row in receipt["home_market_levels"]][1:] == [(20, False), (30, True)]
    assert (receipt["home_market_price"], receipt["saving"]) == ("234.7667", "22.50")


def test_an_empty_home_market_gives_no_comparison(market, signed_in):
    market.reference([["234.90", 100]], [])
    receipt = receipt_of(market, "buy", 10)
    assert (receipt["price"], receipt["home_market_price"], receipt["saving"]) == ("235.05", None, None)
    assert "Nothing to compare with" in signed_in(MUSTER).get(f"/trades/{receipt['trade']}/receipt/").text


def test_the_page_marks_the_levels_used_and_tells_only_the_client_why(market, signed_in):
    path = f"/trades/{receipt_of(market, 'buy', 175)['trade']}/receipt/"
    assert path in signed_in(MUSTER).get("/trades/").text
    page = signed_in(MUSTER).get(path)
    assert [(row["market"], row["used"]) for row in page.context["asks"]] == [
        ("XETR", 100),
        ("CEUX", 50),
        ("XETR", 25),
        (None, 0),
    ]
    assert [(row["price"], row["used"]) for row in page.context["bids"]][:2] == [("234.95", 0), ("234.90", 0)]
    for figure in ("41,132.50 ÷ 175", "235.04285714", "175 × (235.0857 − 235.0428)", "notification was the oldest"):
        assert figure in page.text
    assert "notification was the oldest" not in signed_in(PROBE).get(path).text
    assert signed_in(BEISPIEL).get(path).status_code == 404
