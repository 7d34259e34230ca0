import pytest

from tests.harness.exchange import FABEL, MUSTER, PROBE


@pytest.fixture
def market(exchange):
    exchange.reference([["234.90", 100]], [["235.00", 100], ["235.20", 500]])
    exchange.reference([["234.95", 50]], [["235.05", 50]], market="CEUX")
    exchange[PROBE].quote("230.00", "240.00")
    return exchange


def test_a_provider_fills_at_the_average_over_all_markets(market):
    # (100 × 235.00 + 50 × 235.05 + 25 × 235.20) / 175 = 235.042857…, rounded down for a buyer.
    assert market.public.get("instruments/SAP/vbbo/?quantity=175").json()["ask"] == "235.0428"
    (trade,) = market[MUSTER].order("buy", 175, route="vbbo")["trades"]
    assert (trade["price"], trade["kind"], trade["counterparty"]) == ("235.0428", "vbbo", "PROBE")
    assert market.public.get("instruments/SAP/").json()["last_price"] == "235.0428"
    published = market.public.get("instruments/SAP/trades/")
    assert [entry["price"] for entry in published.json()["results"]] == ["235.0428"]
    assert b"PROBE" not in published.content
    assert b"MUSTER" not in published.content


def test_the_receipt_outlives_the_books_and_is_for_the_two_firms(market):
    (trade,) = market[MUSTER].order("buy", 175, route="vbbo")["trades"]
    market.reference([["100.00", 1]], [["101.00", 1]])
    path = f"trades/{trade['id']}/receipt/"
    for party in (MUSTER, PROBE):
        levels = [(row["market"], row["price"], row["quantity"]) for row in market[party].get(path).json()["levels"]]
        assert levels == [("XETR", "235.00", 100), ("CEUX", "235.05", 50), ("XETR", "235.20", 25)]
    assert market[FABEL].get(path).status_code == 404


def test_without_the_home_market_the_vbbo_is_halted(exchange):
    exchange[PROBE].quote("230.00", "240.00")
    assert exchange.public.get("instruments/SAP/vbbo/").json()["ask"] is None
    problem = exchange[MUSTER].send("buy", 10, route="vbbo").json()
    assert (problem["code"], problem["rule"][:13]) == ("vbbo_halted", "Equiduct § 31")


def test_without_a_quote_nobody_provides(market):
    assert market[PROBE].delete("quotes/SAP/").json()["bid"] is None
    assert market[MUSTER].send("buy", 10, route="vbbo").json()["code"] == "no_provider"


def test_a_quote_replaces_the_last_and_keeps_its_minimum(market):
    market[PROBE].quote("231.00", "239.00", 200)
    assert market[PROBE].send_quote("232.00", "238.00", 99).json()["code"] == "quote_too_small"
    assert market.depth() == ([["231.00", 200, 1]], [["239.00", 200, 1]])
    assert [quote["bid"] for quote in market[PROBE].results("quotes/")] == ["231.00"]
    assert market[FABEL].results("quotes/") == []


def test_a_list_of_reference_books_is_taken_whole_or_not_at_all(market):
    book = {"instrument": "SAP", "market": "XETR", "bids": [["200.00", 9]], "asks": [["201.00", 9]]}
    unknown = market.feed.post("reference/books/", [book, book | {"market": "XNAS"}])
    assert (unknown.status_code, unknown.json()["code"]) == (422, "unknown_reference_market")
    malformed = market.feed.post("reference/books/", [book, book | {"asks": [["x", 1]]}])
    assert list(malformed.json()["errors"]) == ["1.asks.0"]
    assert market[MUSTER].post("reference/books/", book).status_code == 403
    assert market.public.get("instruments/SAP/vbbo/").json()["ask"] == "235.00"
