import csv
import io

from admission.models import Instrument
from tests.harness.exchange import BEISPIEL, MUSTER, PROBE, STAFF


def exported(client, path):
    content = b"".join(client.get(f"{path}?export=csv").streaming_content).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(content)))


def test_the_export_has_the_firms_own_orders_and_runs_no_formula(exchange, signed_in):
    exchange[MUSTER].order("buy", 7, "230.00", client_order_id="=1+1")
    exchange[BEISPIEL].order("buy", 9, "229.00")
    rows = exported(signed_in(MUSTER), "/orders/")
    assert [(row["Quantity"], row["Limit"], row["Client order id"]) for row in rows] == [("7", "230.00", "'=1+1")]


def test_a_book_trade_does_not_name_the_other_firm(exchange, signed_in):
    exchange[MUSTER].order("buy", 7, "230.00")
    exchange[BEISPIEL].order("sell", 7, "230.00")
    page = signed_in(MUSTER).get("/trades/").text
    assert "230.00" in page
    assert "beispiel" not in page.lower()


def test_cancel_all_counts_first_and_spares_other_firms(exchange, signed_in):
    for price in ("230.00", "231.00"):
        exchange[MUSTER].order("buy", 1, price)
    exchange[BEISPIEL].order("buy", 5, "229.00")
    client = signed_in(MUSTER)
    assert "2 open orders" in client.get("/orders/cancel-all/").text
    assert len(exchange.depth()[0]) == 3
    client.post("/orders/cancel-all/")
    assert exchange.depth()[0] == [["229.00", 5, 1]]


def test_staff_read_orders_and_trades_but_cannot_change_them(exchange, signed_in):
    order = exchange[MUSTER].order("buy", 7, "230.00")
    (trade,) = exchange[BEISPIEL].order("sell", 7, "230.00")["trades"]
    client = signed_in(STAFF)
    for path in (f"order/{order['id']}", f"trade/{trade['id']}"):
        assert "Musterbank" in client.get(f"/admin/trading/{path}/change/").text
        assert client.post(f"/admin/trading/{path}/change/", {"quantity": 1}).status_code == 403
        assert client.post(f"/admin/trading/{path}/delete/", {"post": "yes"}).status_code == 403


def test_the_ticket_does_not_guess_what_a_point_in_a_quantity_means(exchange, signed_in):
    ticket = {"client_order_id": "a", "side": "buy", "route": "book", "type": "limit", "capacity": "agency"}
    page = signed_in(MUSTER).post("/desk/SAP/", ticket | {"quantity": "1.000", "price": "230"})
    assert "without a point or comma" in page.text
    assert exchange.depth() == ([], [])


def test_reloading_the_page_with_a_new_key_creates_no_other(cast, signed_in):
    client = signed_in(MUSTER)
    assert [client.post("/account/keys/", {"name": "k", "listed": 0}).status_code for _ in "12"] == [200, 302]
    assert client.get("/account/keys/").context["keys"].count() == 1


def test_the_ticket_sends_only_the_fields_that_apply(exchange, signed_in):
    ticket = {"client_order_id": "t", "side": "buy", "route": "book", "capacity": "agency", "quantity": "900"}
    left_over = {"stop_trigger": "trade", "stop_price": "1,000", "min_quantity": "x", "peg_offset": "1"}
    ticket |= left_over | {"type": "iceberg", "price": "230"}
    assert list(signed_in(MUSTER).post("/desk/SAP/", ticket).context["ticket"].errors) == ["peak_quantity"]
    sent = signed_in(MUSTER).post("/desk/SAP/", ticket | {"peak_quantity": "300"}).context["sent"]
    assert (sent.status, sent.peak_quantity, sent.stop_price, sent.peg_offset) == ("open", 300, None, None)


def test_the_desks_forms_name_every_fault_at_once(exchange, signed_in):
    def faults(**fields):
        ticket = {"client_order_id": "t", "side": "buy", "route": "book", "type": "limit", "capacity": "agency"}
        errors = client.post("/desk/SAP/", ticket | fields).context["ticket"].errors
        return {name: text for name, (text,) in errors.items()}

    client = signed_in(MUSTER)
    Instrument.objects.filter(pk="SAP").update(lot=10)
    assert faults(type="iceberg", duration="gtd").keys() == {"quantity", "price", "peak_quantity", "expire_date"}
    found = faults(
        quantity="15", price="1.230,50", stop_trigger="trade", stop_price="240,01", duration="ioc", min_quantity="20"
    )
    assert found.keys() == {"quantity", "price", "stop_price", "min_quantity"}
    assert "without a thousands separator" in found["price"]
    assert "Use 240.00 or 240.05. (Equiduct § 6 no. 2)" in found["stop_price"]
    assert exchange[MUSTER].results("orders/") == []
    # Well-formed, so the engine refuses it, for one of its faults.
    assert faults(quantity="15", price="230.01").keys() == {"quantity", "price"}
    assert [order["status"] for order in exchange[MUSTER].results("orders/")] == ["rejected"]
    assert len(faults(quantity="10", price="230", duration="gtd", expire_date="2020-01-02")) == 1
    quote = signed_in(PROBE).post("/desk/SAP/quote/", {"bid": "x", "bid_quantity": "0", "ask": "240"})
    assert quote.context["form"].errors.keys() == {"bid", "bid_quantity", "ask_quantity"}


def test_the_desk_shows_when_an_open_order_expires(exchange, signed_in):
    exchange[MUSTER].order("buy", 1, "230.00", validity="gtd", expire_date="2099-03-02")
    exchange[MUSTER].order("buy", 1, "230.00", validity="gtt", expire_time="2099-03-03T09:00:00Z")
    page = signed_in(MUSTER).get("/desk/SAP/").text
    assert "2 Mar 2099<" in page
    assert "3 Mar 2099, 10:00" in page


def test_an_orders_page_amends_only_what_was_changed_there_and_tells_its_story(exchange, signed_in):
    id = exchange[MUSTER].order("buy", 10, "230.00")["id"]
    client, path = signed_in(MUSTER), f"/orders/{id}/"
    assert 'name="initial-quantity" value="10"' in client.get(path).text
    exchange[MUSTER].patch(f"orders/{id}/", {"quantity": 12})
    seen = {"quantity": 10, "initial-quantity": 10, "initial-price": "230.00"}
    assert "230.01 is not on the tick" in client.post(path, seen | {"price": "230,01"}).text
    assert client.post(path, seen | {"price": "230,50"}).status_code == 302
    assert exchange.depth()[0] == [["230.50", 12, 1]]
    exchange[BEISPIEL].order("sell", 5, "230.00")
    exchange[MUSTER].delete(f"orders/{id}/")
    page = client.get(path)
    assert page.context["form"] is None
    assert [(each.summary, each.actor, each.detail_lines[0]) for each in page.context["entries"]][1:] == [
        ("Traded", "the exchange", "5 at 230.50"),
        ("Amended", "MUSTER-1", "12 at 230.50"),
        ("Amended", "MUSTER-1", "12 at 230.00"),
        ("Entered", "MUSTER-1", "10 at 230.00"),
    ]


def test_a_long_table_is_counted_only_some_way_ahead(exchange, signed_in, monkeypatch):
    monkeypatch.setattr("portal.core.pages.paging.COUNTED_AHEAD", 4)
    monkeypatch.setattr("portal.core.pages.tables.PER_PAGE", 2)
    for _ in range(11):
        exchange[MUSTER].order("buy", 1, "200.00")
    client = signed_in(MUSTER)
    for page, says in ((1, "1–2 of more than 4"), (2, "3–4 of more than 8"), (4, "7–8 of 11"), (99, "11–11 of 11")):
        text = client.get(f"/orders/?page={page}").text
        assert says in text
        assert ('rel="next"' in text) == (page != 99)
