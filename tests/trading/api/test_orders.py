import pytest

from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE, Caller
from trading.models import Order

ORDER = {"instrument": "SAP", "side": "buy", "quantity": 10, "price": "235.00"}


def fills(order):
    return [(trade["price"], trade["quantity"]) for trade in order["trades"]]


def test_an_order_rests_and_then_trades_at_its_limit(exchange):
    resting = exchange[MUSTER].order("buy", 10, "235.00")
    assert (resting["status"], resting["validity"], resting["trader"]) == ("open", "gfd", "MUSTER-1")
    assert exchange.depth() == ([["235.00", 10, 1]], [])
    incoming = exchange[BEISPIEL].order("sell", 4, "234.00")
    assert (incoming["status"], incoming["filled_quantity"], fills(incoming)) == ("filled", 4, [("235.00", 4)])
    assert fills(exchange[MUSTER].get(f"orders/{resting['id']}/").json()) == [("235.00", 4)]
    assert exchange.depth() == ([["235.00", 6, 1]], [])


def test_an_isin_names_the_primary_listing(exchange):
    assert exchange[MUSTER].order("buy", 1, "235.00", instrument="DE0007164600")["instrument"] == "SAP"


def test_a_resend_returns_the_first_order_and_other_terms_are_refused(exchange):
    exchange[BEISPIEL].order("sell", 30, "235.00")
    first = exchange[MUSTER].order("buy", 10, "235.00", client_order_id="x")
    again = exchange[MUSTER].send("buy", 10, "235.0", client_order_id="x")
    assert (again.status_code, again.json()) == (200, first)
    other = exchange[MUSTER].send("buy", 11, "235.00", client_order_id="x")
    assert (other.status_code, other.json()["code"]) == (422, "duplicate_client_order_id")
    assert exchange.depth() == ([], [["235.00", 20, 1]])


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"side": "BUY"}, "side"),
        ({"side": None}, "side"),
        ({"quantity": 0}, "quantity"),
        ({"quantity": 1.5}, "quantity"),
        ({"quantity": True}, "quantity"),
        ({"quantity": 10**30}, "quantity"),
        ({"price": 235.0}, "price"),
        ({"price": "-1"}, "price"),
        ({"price": "NaN"}, "price"),
        ({"price": "235,00"}, "price"),
        ({"price": "235.0000001"}, "price"),
        ({"price": None}, "price"),
        ({"type": "market"}, "price"),
        ({"validity": "gtd"}, "expire_date"),
        ({"validity": "gtt", "expire_time": "2030-01-01T10:00:00"}, "expire_time"),
        ({"validity": "gfd", "condition": "ioc"}, "condition"),
        ({"client_order_id": "a\x00b"}, "client_order_id"),
        ({"client_order_id": "x" * 65}, "client_order_id"),
        ({"prize": "235.00"}, "prize"),
    ],
)
def test_a_malformed_order_names_its_field_and_changes_nothing(exchange, change, field):
    response = exchange[MUSTER].post("orders/", ORDER | change)
    assert (response.status_code, response["Content-Type"]) == (400, "application/problem+json")
    assert (response.json()["code"], list(response.json()["errors"])) == ("malformed", [field])
    assert (exchange.depth(), Order.objects.count()) == (([], []), 0)


@pytest.mark.parametrize("body", [b"{", b"[]", b"null", b'"x"', b"\xff", b"[" * 100_000], ids=range(6))
def test_a_body_that_is_no_order_is_malformed(exchange, body):
    response = exchange[MUSTER].generic("POST", "orders/", body, "application/json")
    assert (response.status_code, response.json()["code"]) == (400, "malformed")


def test_an_off_tick_order_is_refused_with_its_rule(exchange):
    # Regulation (EU) 2017/588, band 6: the tick from 200 to 500 is 0.05.
    response = exchange[MUSTER].send("buy", 10, "235.01")
    problem = response.json()
    assert (response.status_code, problem["code"]) == (422, "price_not_on_tick")
    assert problem["rule"].startswith("Equiduct § ")
    assert "0.05" in problem["detail"]
    assert exchange.depth() == ([], [])
    assert [order["status"] for order in exchange[MUSTER].results("orders/")] == ["rejected"]


def test_an_unknown_instrument_is_refused(exchange):
    response = exchange[MUSTER].send("buy", 1, "1.00", instrument="NOSUCH")
    assert (response.status_code, response.json()["code"]) == (422, "unknown_instrument")


def test_another_firms_order_and_trade_are_not_found(exchange):
    order = exchange[MUSTER].order("buy", 10, "235.00")
    (trade,) = exchange[PROBE].order("sell", 1, "235.00")["trades"]
    stranger, path = exchange[BEISPIEL], f"orders/{order['id']}/"
    responses = [stranger.get(path), stranger.patch(path, {"quantity": 5}), stranger.delete(path)]
    responses += [stranger.get(f"trades/{trade['id']}/"), stranger.get(f"trades/{trade['id']}/receipt/")]
    assert [(response.status_code, response.json()["code"]) for response in responses] == [(404, "not_found")] * 5
    assert stranger.post("orders/cancel-all/", {}).json()["cancelled"] == 0
    assert stranger.results("orders/") == stranger.results("trades/") == []
    assert (trade["counterparty"], trade["buy_order"]) == (None, None)
    assert exchange.depth() == ([["235.00", 9, 1]], [])


def test_keys_and_roles(exchange):
    callers = [exchange.public, Caller("pk_nonsense"), exchange[MUSTER_ADMIN], exchange.feed]
    assert [caller.post("orders/", ORDER).status_code for caller in callers] == [401, 401, 403, 403]
    assert exchange[MUSTER].send_quote("234.00", "236.00").status_code == 403


def test_amend_and_cancel(exchange):
    muster = exchange[MUSTER]
    path = f"orders/{muster.order('buy', 10, '234.00')['id']}/"
    exchange[BEISPIEL].order("sell", 4, "235.00")
    amended = muster.patch(path, {"price": "235.00", "quantity": 12}).json()
    assert (amended["quantity"], fills(amended)) == (12, [("235.00", 4)])
    assert muster.patch(path, {"quantity": 4}).json()["code"] == "quantity_below_filled"
    assert muster.patch(path, {}).status_code == 400
    assert muster.delete(path).json()["status"] == "cancelled"
    assert muster.delete(path).json()["code"] == "unknown_order"
    assert exchange.depth() == ([], [])


def test_a_batch_has_a_result_for_each_order(exchange):
    orders = [ORDER, ORDER | {"price": "235.01"}, ORDER | {"instrument": "NOSUCH"}, ORDER | {"instrument": "ADS"}]
    results = exchange[MUSTER].post("orders/batch/", {"orders": orders}).json()["results"]
    assert [(result["status"], result["code"]) for result in results] == [
        ("open", None),
        ("rejected", "price_not_on_tick"),
        ("rejected", "unknown_instrument"),
        ("open", None),
    ]


def test_a_malformed_or_oversized_batch_enters_nothing(exchange):
    response = exchange[MUSTER].post("orders/batch/", [ORDER, ORDER | {"side": "up"}])
    assert list(response.json()["errors"]) == ["orders.1.side"]
    assert "at most 500" in exchange[MUSTER].post("orders/batch/", [ORDER] * 501).json()["detail"]
    assert not Order.objects.exists()


def test_cancel_all_reaches_every_partition(exchange):
    muster = exchange[MUSTER]
    symbols = [row["symbol"] for row in exchange.public.results("instruments/")]
    ids = [muster.order("buy", 1, "1.00", instrument=symbol)["id"] for symbol in symbols]
    assert set(Order.objects.values_list("instrument__partition", flat=True)) == {0, 1}
    assert muster.post("orders/cancel-all/", {"side": "sell"}).json()["cancelled"] == 0
    assert sorted(muster.post("orders/cancel-all/", {}).json()["orders"]) == sorted(ids)
    assert muster.results("orders/?status=open") == []


def test_pages_of_a_list_do_not_shift_when_orders_arrive(exchange):
    muster = exchange[MUSTER]
    ids = [row["id"] for row in muster.post("orders/batch/", [ORDER] * 5).json()["results"]]
    first = muster.get("orders/?limit=3").json()
    muster.order("buy", 1, "200.00")
    second = muster.get(first["next"]).json()
    assert ([row["id"] for row in first["results"] + second["results"]], second["next"]) == (ids[::-1], None)
    assert [muster.get(f"orders/?{query}").status_code for query in ("limit=0", "after=x", "status=x")] == [400] * 3


def test_a_list_of_orders_takes_a_fixed_number_of_queries(exchange, django_assert_max_num_queries):
    exchange[BEISPIEL].order("sell", 500, "235.00")
    exchange[MUSTER].post("orders/batch/", [ORDER] * 40)
    with django_assert_max_num_queries(6):
        assert len(exchange[MUSTER].results("orders/")) == 40


def test_without_an_engine_nothing_is_sent(exchange):
    assert exchange.public.get("/healthz").status_code == 200
    exchange.crash()
    response = exchange[MUSTER].post("orders/", ORDER)
    assert (response.status_code, response.json()["outcome"], response["Retry-After"]) == (503, "not_done", "1")
    assert exchange.public.get("/healthz").status_code == 503


def test_cancel_all_heeds_a_filter_in_the_query_string(exchange):
    exchange[MUSTER].order("buy", 1, "230.00")
    assert exchange[MUSTER].post("orders/cancel-all/?instrument=BMW").json()["cancelled"] == 0
    assert exchange[MUSTER].post("orders/cancel-all/?side=buy", {"side": "sell"}).status_code == 400
    assert exchange[MUSTER].post("orders/cancel-all/?instrumnet=BMW").status_code == 400
    assert exchange[MUSTER].post("orders/cancel-all/?side=buy").json()["cancelled"] == 1
