"""A page or list makes as many queries for many rows as for few."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from admission.models import Notice
from marketdata import candles
from marketdata.quality import sums
from portal.demo import cast
from tests.harness.admission import act
from tests.harness.exchange import BEISPIEL, MUSTER, PROBE

PAGES = {
    MUSTER: [
        *("/", "/market/leaders/", "/instruments/SAP/", "/notices/", "/notices/feed.atom", "/hours/"),
        *("/desk/SAP/", "/orders/activity/", "/orders/", "/orders/?export=csv", "/trades/", "/trades/?export=csv"),
        *(f"/api/v1/{name}/" for name in ("instruments", "orders", "trades", "positions", "watch-list", "notices")),
        *(f"{root}/firm/{name}/" for root in ("", "/api/v1") for name in ("negotiated-trades", "mistrades")),
        *(f"/api/v1/instruments/SAP/{name}/" for name in ("trades", "candles", "day", "reference-books")),
        *("/data/", "/members/", "/members/PROBE/", "/quality/", "/api/v1/quality/", "/api/v1/members/"),
    ],
    PROBE: ["/market-making/", "/api/v1/quotes/", "/api/v1/vbbo-fills/"],
}


def trade_in(exchange, share, client):
    symbol, price = share.symbol, share.starting_price
    dearer = f"{float(price) * 2:.0f}"
    exchange.reference([[price, 1000]], [[price, 1000]], share.home_market, symbol)
    exchange[PROBE].quote("1", dearer, instrument=symbol)
    for email in (MUSTER, client):
        exchange[email].order("buy", 1, route="vbbo", instrument=symbol)
    exchange[MUSTER].order("sell", 1, dearer, instrument=symbol)
    newest = exchange[MUSTER].results("trades/")[0]["id"]
    act(exchange[MUSTER], "mistrades", trade=newest, reason="A slip")
    terms = {"instrument": symbol, "side": "sell", "quantity": newest, "price": price, "agreed": True}
    act(exchange[MUSTER], "negotiated-trades", counterparty="BEISPIEL", **terms)
    exchange[MUSTER].put(f"watch-list/{symbol}/")
    Notice.objects.create(title=symbol, text=symbol, instrument_id=symbol)
    candles.fold()
    sums.fold()


def counts(signed_in):
    found = {}
    for email, paths in PAGES.items():
        client = signed_in(email)
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                response = client.get(path)
                assert (response.status_code, bool(response.getvalue())) == (200, True), path
            # The engine runs in this thread, and renews its lease by the clock.
            found[path] = sum(not query["sql"].startswith('UPDATE "trading_partition"') for query in queries)
    return found


def test_queries_do_not_grow_with_rows(exchange, signed_in):
    (sap,) = (share for share in cast.SHARES if share.symbol == "SAP")
    trade_in(exchange, sap, MUSTER)
    few = counts(signed_in)
    for share in (*cast.SHARES[:8], sap, sap):
        trade_in(exchange, share, BEISPIEL)
    assert counts(signed_in) == few
