from marketdata.watchlist import services
from tests.harness.exchange import BEISPIEL, MUSTER


def symbols(caller):
    return [row["symbol"] for row in caller.results("watch-list/")]


def test_each_trader_has_a_list_of_their_own(exchange, signed_in):
    before = symbols(exchange[BEISPIEL])
    assert [exchange[MUSTER].put(f"watch-list/{name}/").status_code for name in ("ENL", "enl", "X")] == [204, 204, 404]
    assert exchange[MUSTER].delete("watch-list/SAP/").status_code == 204
    signed_in(MUSTER).post("/watch-list/BMW/", {"remove": ""})
    signed_in(MUSTER).post("/watch-list/NOA3/")
    assert symbols(exchange[MUSTER]) == sorted({*before, "ENL", "NOA3"} - {"SAP", "BMW"})
    assert symbols(exchange[BEISPIEL]) == before


def test_a_full_list_says_so(exchange, signed_in, monkeypatch):
    monkeypatch.setattr(services, "LIMIT", len(symbols(exchange[MUSTER])))
    assert exchange[MUSTER].put("watch-list/SAP/").status_code == 204
    assert exchange[MUSTER].put("watch-list/ENL/").json()["code"] == "watch_list_full"
    assert "Remove one first" in signed_in(MUSTER).post("/watch-list/ENL/", follow=True).text
