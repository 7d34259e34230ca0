import csv
import io

from marketdata import pretrade, tasks
from marketdata.models import PreTradePiece
from portal.demo import cast
from tests.harness.exchange import BEISPIEL, MUSTER


def rows(market, day=1):
    answer = market.public.get(f"files/pre-trade/2030-07-{day:02}.csv", headers={"Accept": "text/csv"})
    assert answer.streaming
    return list(csv.DictReader(io.StringIO(answer.getvalue().decode())))


def story(market, day=1):
    return [(row["update_time"][11:19], row["bid_quantity"], row["ask_quantity"]) for row in rows(market, day)]


def test_a_line_has_the_best_displayed_prices_with_size(market):
    market.exchange[MUSTER].order("buy", 900, "234.00", type="iceberg", peak_quantity=100)
    market.exchange[BEISPIEL].order("buy", 5, "234.00")
    market.exchange[MUSTER].order("buy", 5, "9.00", instrument=cast.TEST_SHARE.symbol)
    market.beat()
    assert rows(market) == [
        {
            "update_time": "2030-07-01T08:00:00.000000Z",
            "isin": "DE0007164600",
            "symbol": "SAP",
            "currency": "EUR",
            "price_notation": "MONE",
            "venue": "XXXX",
            "trading_system": "CLOB",
            "phase": "continuous",
            "bid_price": "234.00",
            "bid_quantity": "105",
            "bid_orders": "2",
            "ask_price": "",
            "ask_quantity": "",
            "ask_orders": "",
        }
    ]


def test_only_changes_are_written_and_each_day_starts_whole(market, monkeypatch):
    monkeypatch.setattr(pretrade, "_PIECE_BYTES", 150)
    muster = market.exchange[MUSTER]
    bid = muster.order("buy", 5, "234.00")
    market.at("08:00:05")
    deeper = muster.order("buy", 9, "233.00")
    market.at("08:00:10")
    for order in (bid, deeper):
        muster.delete(f"orders/{order['id']}/")
    market.at("08:00:15")
    muster.order("sell", 3, "236.00", validity="gtc")
    market.at("22:00:00")
    market.beat()
    assert story(market) == [("08:00:00", "5", ""), ("08:00:10", "", ""), ("08:00:15", "", "3")]
    assert story(market, day=2) == [("22:00:00", "", "3")]
    assert PreTradePiece.objects.count() == 3


def test_old_files_are_dropped_and_the_list_says_so(market, settings):
    settings.PRE_TRADE_DAYS = 2
    market.trade("235.00", 1)
    market.at("08:00:00", day=2)
    market.at("08:00:00", day=3)
    tasks.prune_market_data()
    assert [str(piece.day) for piece in PreTradePiece.objects.all()] == ["2030-07-02"]
    statuses = [market.public.get(f"files/pre-trade/2030-07-{day}.csv").status_code for day in ("01", "02", "04", "32")]
    assert statuses == [404, 200, 404, 400]
    first = market.public.get("files/?limit=2").json()
    assert [each["pre_trade"] for each in first["results"]] == [
        f"/api/v1/files/pre-trade/2030-07-0{day}.csv" for day in (3, 2)
    ]
    assert market.public.results(first["next"]) == [
        {"day": "2030-07-01", "post_trade": "/api/v1/files/post-trade/2030-07-01.csv", "pre_trade": None}
    ]
    page = market.public.get("/data/").content.decode()
    assert ("post-trade-2030-07-01.csv" in page, "pre-trade-2030-07-01.csv" in page) == (True, False)
    assert "Exchange Rules § 40(2)" in page
