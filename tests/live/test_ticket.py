"""The ticket's further fields and the auction's figures, in a browser."""

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.sockets import limit, shell

OPTIONAL = "price peak_quantity peg_to peg_side peg_offset stop_trigger stop_price min_quantity"


def shown(page):
    return [name for name in OPTIONAL.split() if page.locator(f"#id_{name}").is_visible()]


def send(page, says, **fields):
    for name, value in fields.items():
        control = page.locator(f"#id_{name}")
        control.select_option(value) if control.evaluate("e => e.tagName") == "SELECT" else control.fill(value)
    visible = shown(page)
    page.get_by_role("button", name="Send order").click()
    expect(page.locator("#ticket")).to_contain_text(says)
    return visible


def test_the_ticket_shows_what_each_type_needs_and_the_pages_show_an_auction(distributed, visitor):
    venue = distributed.start()
    book = {"instrument": "SAP", "market": "XETR", "bids": [["235.00", 10]], "asks": [["235.50", 10]]}
    desk = sign_in_to_demo(visitor(venue, width=1366), venue, MUSTER)
    desk.goto("/desk/SAP/")
    expect(desk.locator("[data-connection]")).to_have_text("Live")
    assert shown(desk) == ["price", "stop_trigger"]
    iceberg = send(desk, "Buy 900 SAP: open", type="iceberg", quantity="900", price="234", peak_quantity="300")
    assert iceberg == ["price", "peak_quantity"]
    venue.api(key=venue.access()["feed_key"]).post("reference/books/", json=book).raise_for_status()
    pegged = send(desk, "Its limit is 234.90", type="pegged", quantity="20", peg_offset="-0,10")
    assert pegged == ["peg_to", "peg_side", "peg_offset"]
    expect(desk.locator("#open-orders")).to_contain_text("Pegged")
    photograph(desk, "ticket-pegged")
    stop = send(desk, "until 240.00 is reached", type="market", quantity="30", stop_trigger="trade", stop_price="240")
    assert stop == ["stop_trigger", "stop_price"]
    minimum = send(desk, "Must not exceed the quantity", duration="ioc", quantity="5", min_quantity="6")
    assert minimum == ["stop_trigger", "min_quantity"]

    expect(desk.locator("#auction")).to_be_hidden()
    imports = "from trading.runtime import gateway; from trading.engine.commands import CallAuction"
    call = "gateway.submit([(Instrument.objects.get(pk='SAP').partition, CallAuction(300, instrument='SAP'))])"
    shell(venue, f"{imports}; {call}")
    venue.api(BEISPIEL).post("orders/", json=limit("SAP", "sell", 50, "234.00")).raise_for_status()
    public = visitor(venue, "/instruments/SAP/", width=1366, color_scheme="dark")
    for page in (desk, public):
        expect(page.locator("#auction")).to_contain_text("Auction called by the exchange")
        expect(page.locator('[data-live="indicative-price"]')).to_have_text("234.00")
        expect(page.locator('[data-live="indicative-volume"]')).to_have_text("50")
    photograph(public, "auction-dark")
    desk.set_viewport_size({"width": 390, "height": 800})
    desk.locator("#id_stop_trigger").select_option("quote")
    assert desk.evaluate("document.documentElement.scrollWidth") <= 390
    photograph(desk, "ticket-narrow")
