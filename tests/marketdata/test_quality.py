from decimal import Decimal

import pytest

from marketdata.quality import sums
from tests.harness.exchange import FABEL, MUSTER, PROBE


@pytest.fixture
def trades(market, monkeypatch):
    """Savings of 6.00 (60 × 0.10), 1.00 (20 × 0.05) and nothing, and a trade without a price to compare."""
    monkeypatch.setattr(sums, "_PAGE", 2)
    exchange = market.exchange

    def send(side, quantity):
        return exchange[MUSTER].order(side, quantity, route="vbbo")["trades"][0]["id"]

    for maker in (PROBE, FABEL):
        exchange[maker].quote("230.00", "240.00")
    exchange.reference([["235.00", 1000]], [["235.20", 1000]])
    exchange.reference([["235.05", 1000]], [["235.10", 60]], "CEUX")
    ids = [send("buy", 100), send("sell", 20)]
    market.trade("235.10", 7)
    exchange.reference([], [], "CEUX")
    ids.append(send("buy", 10))
    exchange.reference([["235.00", 1000]], [])
    ids.append(send("buy", 1))
    market.beat()
    return ids


def test_the_sums_are_those_of_the_receipts(market, trades):
    market.beat()
    expected = {
        "day": "2030-07-01",
        "currency": "EUR",
        "trades": 4,
        # 100 × 235.14 + 20 × 235.05 + 10 × 235.20 + 240.00
        "turnover": "30807.00",
        "compared": 3,
        "better": 2,
        "equal": 1,
        "worse": 0,
        # 110 × 235.20 + 20 × 235.00
        "home_value": "30572.00",
        "saving": "7.00",
        "basis_points": "2.29",
    }
    assert market.public.results("quality/days/") == [expected]
    assert market.public.results("quality/?q=sap&day=2030-07-01") == [expected | {"instrument": "SAP"}]
    receipts = [market.exchange[MUSTER].get(f"trades/{id}/receipt/").json() for id in trades]
    assert sum(Decimal(each["saving"] or 0) for each in receipts) == 7


def test_a_cancelled_trade_leaves_its_own_day(market, trades):
    market.at("08:00:00", day=2)
    market.cancel(trades[0])
    market.beat()
    (row,) = market.public.results("quality/")
    assert (row["day"], row["trades"], row["better"], row["saving"]) == ("2030-07-01", 3, 1, "1.00")
    for id in trades[1:]:
        market.cancel(id)
    market.beat()
    assert market.public.results("quality/") == market.public.results("quality/days/") == []


def test_the_page_filters_sorts_and_exports(market, trades):
    for sort in ("saving", "-basis_points", "turnover", "instrument", "day"):
        assert "30,807.00" in market.public.get(f"/quality/?sort={sort}").content.decode()
    assert "30807.00,2,1,0,7.00,2.29" in market.public.get("/quality/?export=csv").getvalue().decode()
    for query in ("q=BMW", "day=2030-06-30"):
        assert b"No VBBO trade matches" in market.public.get(f"/quality/?{query}").content
    assert b"not a day" in market.public.get("/quality/?day=2030-02-30").content
    assert market.public.get("quality/?day=2030-02-30").status_code == 400
