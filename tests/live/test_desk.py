"""A trader and the public, each in a browser."""

import csv
import re
from decimal import ROUND_DOWN, Decimal

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import FABEL, MUSTER, PROBE, STAFF
from tests.harness.sockets import limit, shell
from tests.shared import MSFT_BOOKS, MSFT_MESSAGES, sample


def average_ask(path, quantity):
    """From the file's last row, whose columns are ask, size, bid, size for each level."""
    *_, row = csv.reader(path.read_text().splitlines())
    cost, wanted = 0, quantity
    for price, size in zip(row[0::4], row[1::4], strict=True):
        taken = min(wanted, int(size))
        cost, wanted = cost + taken * int(price), wanted - taken
    return (Decimal(cost) / quantity / 10_000).quantize(Decimal("0.0001"), ROUND_DOWN)


def send(page, quantity, price=None, route="book"):
    page.get_by_label("Route").select_option(route)
    page.get_by_label("Type").select_option("limit" if price else "market")
    page.get_by_label("Quantity").fill(str(quantity))
    if price:
        page.get_by_label("Limit").fill(price)
    page.get_by_role("button", name="Send order").click()


def test_a_vbbo_order_trades_at_the_recorded_books_price_and_prints_in_public(still_demo, visitor, tmp_path):
    expected = str(average_ask(sample(MSFT_BOOKS), 20_000))
    listing = tmp_path / "msft.csv"
    listing.write_text("symbol,isin,name,currency,home_market,tick\nMSFT,US5949181045,Microsoft,USD,XNAS,0.01\n")
    still_demo.run("import_instruments", listing)
    quote = {"instrument": "MSFT", "bid": "30.00", "ask": "32.00", "bid_quantity": 100, "ask_quantity": 100}
    still_demo.api(PROBE).post("quotes/", json=quote).raise_for_status()
    public = visitor(still_demo, "/instruments/MSFT/")
    expect(public.locator("[data-connection]")).to_have_text("Live")
    public.evaluate("window.sameDocument = true")
    desk = sign_in_to_demo(visitor(still_demo), still_demo, MUSTER)
    desk.goto("/desk/MSFT/")

    still_demo.run("feed", sample(MSFT_MESSAGES), "--instrument", "MSFT", "--market", "XNAS", "--speed", "10")
    send(desk, 20_000, route="vbbo")

    expect(desk.locator("#ticket [role=status]")).to_contain_text(f"20,000 traded at {expected}")
    expect(public.locator("#prints tbody tr")).to_have_text([re.compile(rf"{expected}\s*20,000")])
    assert public.evaluate("window.sameDocument")
    assert not re.search("muster|probe", public.content(), re.IGNORECASE)
    photograph(desk, "desk-vbbo")
    photograph(public, "instrument")


def test_a_limit_order_shows_in_the_depth_until_it_is_cancelled(still_demo, visitor):
    desk = sign_in_to_demo(visitor(still_demo, width=390, color_scheme="dark"), still_demo, MUSTER)
    desk.goto("/desk/SAP/")
    send(desk, 15, "234.01")
    expect(desk.locator("[data-field=price] .field-error")).to_contain_text("Equiduct §")
    expect(desk.get_by_label("Quantity")).to_have_value("15")
    send(desk, 15, "234,05")
    expect(desk.locator("#ladder tbody tr").first).to_contain_text("234.05")
    assert desk.evaluate("document.documentElement.scrollWidth") == 390
    photograph(desk, "desk-narrow")
    desk.locator("#open-orders").get_by_role("button", name="Cancel").click()
    expect(desk.locator("#ladder-empty")).to_be_visible()
    desk.goto("/orders/?q=SAP")
    expect(desk.locator("tbody .badge")).to_have_text(["Cancelled", "Rejected"])


def test_staff_find_a_firms_order_in_the_admin(still_demo, visitor):
    order = {"instrument": "BMW", "side": "sell", "quantity": 42, "price": "90.00"}
    still_demo.api(MUSTER).post("orders/", json=order).raise_for_status()
    admin = sign_in_to_demo(visitor(still_demo), still_demo, STAFF)
    photograph(admin, "admin")
    admin.get_by_role("link", name="Orders", exact=True).click()
    expect(admin.locator("#result_list tr", has_text="BMW")).to_contain_text("Musterbank")
    photograph(admin, "admin-orders")


def test_the_api_documentation_renders(still_demo, visitor):
    page = visitor(still_demo, "/api/v1/docs/")
    page.locator('[data-tag="orders"]').click()
    expect(page.locator('[data-path="/api/v1/orders/batch/"]')).to_be_visible()
    photograph(page, "api-docs")


def test_a_click_on_the_ladder_fills_the_ticket_and_an_order_is_amended(still_demo, visitor):
    order = {"instrument": "ALV", "side": "sell", "quantity": 5, "price": "341.00"}
    still_demo.api(PROBE).post("orders/", json=order).raise_for_status()
    desk = sign_in_to_demo(visitor(still_demo), still_demo, MUSTER)
    desk.goto("/desk/ALV/")
    desk.locator("#ladder td.ask").click()
    expect(desk.get_by_label("Quantity")).to_be_focused()
    desk.keyboard.type("8\n")
    expect(desk.locator("#ticket [role=status]")).to_contain_text("Buy 8 ALV: 5 filled, the rest open")
    row, editor = desk.locator("#open-orders tr", has_text="ALV"), desk.locator("#open-orders .editor:visible")
    row.get_by_role("link", name="Amend").click()
    editor.get_by_label("Limit").fill("340,51")

    # A fill arrives while the trader is typing.
    still_demo.api(PROBE).post("orders/", json=order | {"quantity": 1}).raise_for_status()
    expect(row.locator("td").nth(2)).to_have_text("6")
    expect(desk.locator("#positions tr", has_text="ALV")).to_contain_text(re.compile(r"6\s*⌀ 341.00\s*–\s*\+6"))
    expect(desk.locator("#watch-list tr", has_text="ALV")).to_contain_text(re.compile(r"341.0+\s*\+0.29%"))
    expect(editor.get_by_label("Limit")).to_be_focused()
    desk.keyboard.press("Enter")
    expect(editor.locator(".field-error, [role=alert]")).to_contain_text("340.51 is not on the tick")
    photograph(desk, "desk-amending")
    editor.get_by_label("Limit").fill("340,5")
    desk.keyboard.press("Enter")
    expect(editor).to_have_count(0)
    expect(row).to_contain_text("340.50")
    row.get_by_role("link", name="Buy 8 ALV").click()
    expect(desk.locator(".history li").first).to_contain_text("8 at 340.50")
    photograph(desk, "order")


def test_the_ticket_shows_tick_and_value_and_a_double_click_sends_one_order(still_demo, visitor):
    book = {"instrument": "SIE", "market": "XETR", "bids": [["219.00", 50]], "asks": [["220.00", 10], ["221.00", 90]]}
    still_demo.api(key=still_demo.access()["feed_key"]).post("reference/books/", json=book).raise_for_status()
    quote = {"instrument": "SIE", "bid": "200.00", "ask": "240.00", "bid_quantity": 100, "ask_quantity": 100}
    still_demo.api(PROBE).post("quotes/", json=quote).raise_for_status()
    desk = sign_in_to_demo(visitor(still_demo), still_demo, MUSTER)
    desk.get_by_label("Open another instrument").fill("siem")
    desk.get_by_role("button", name="SIE · Siemens").click()
    expect(desk.get_by_role("heading", level=1)).to_have_text("Siemens")
    figures = desk.locator("#ticket .facts")
    desk.get_by_label("Quantity").fill("30")
    # In the sixth liquidity band, the tick is 0.02 from 100 and 0.05 from 200.
    desk.get_by_label("Limit").fill("199,98")
    expect(figures).to_have_text(
        re.compile(r"Tick and lot\s*0.02 · 1\s*Value at the limit\s*5,999.40"), use_inner_text=True
    )
    desk.get_by_label("Limit").fill("222.02")
    expect(figures).to_contain_text(re.compile(r"off the tick\)\s*0.05"), use_inner_text=True)
    desk.get_by_label("Route").select_option("vbbo")
    desk.get_by_label("Type").select_option("market")
    # (10 × 220 + 20 × 221) ÷ 30 = 220.6666
    expect(figures).to_contain_text(re.compile(r"Value at the VBBO\s*6,619.998"))
    desk.get_by_role("button", name="Send order").dblclick(delay=150)
    desk.locator("#ticket").get_by_role("link", name="Receipt").click()
    expect(desk.locator("#arithmetic")).to_contain_text("220.6666")
    assert len(still_demo.api(MUSTER).get("orders/?instrument=SIE").json()["results"]) == 1
    desk.emulate_media(media="print")
    expect(desk.get_by_role("navigation", name="Main")).to_be_hidden()
    expect(desk.get_by_role("button", name="Print")).to_be_hidden()
    photograph(desk, "receipt-on-paper")


def test_a_market_maker_changes_a_quote_and_reports_offset_orders(distributed, visitor):
    venue = distributed.start()
    page = sign_in_to_demo(visitor(venue), venue, FABEL)
    page.goto("/market-making/?q=telekom")
    page.get_by_role("link", name="DTE Deutsche Telekom").click()
    for name, value in {"Bid": "30,5", "Ask": "31.5", "Bid quantity": "100", "Ask quantity": "200"}.items():
        page.get_by_label(name, exact=True).fill(value)
    page.get_by_role("button", name="Send quote").click()
    page.get_by_role("link", name="All quotes").click()
    quotes = page.locator("#quotes")
    quotes.get_by_role("link", name="Change").click()
    quotes.get_by_label("Bid", exact=True).fill("30,9")
    page.keyboard.press("Enter")
    expect(quotes.locator("tr", has_text="DTE")).to_contain_text(re.compile(r"100\s*30.900\s*31.500\s*200"))
    quotes.get_by_role("link", name="Change").click()
    quotes.get_by_role("button", name="Withdraw").click()
    expect(quotes).to_contain_text("Your firm has no quotes")

    venue.api(MUSTER).put("firm/priorities/DTE/", json={"providers": ["FABEL"]}).raise_for_status()
    venue.api(MUSTER).post("orders/", json=limit("DTE", "buy", 10, "31.00")).raise_for_status()
    imports = "from trading.runtime import gateway; from trading.engine import commands as c, vocabulary as v"
    close = (
        "gateway.submit([(Instrument.objects.get(pk='DTE').partition, c.SetPhase(v.Phase.CLOSING, instrument='DTE'))])"
    )
    shell(venue, f"{imports}; {close}")
    offsets = page.locator("#offsets")
    expect(offsets).to_contain_text("Sell 10 at 31.00")
    offsets.get_by_role("link", name="Report").click()
    offsets.get_by_label("Home market's price").fill("31")
    offsets.get_by_label("Sold").fill("11")
    page.keyboard.press("Enter")
    expect(offsets.get_by_role("alert")).to_contain_text("for 10 in all. (Equiduct § 19(5))")
    photograph(page, "offset-report")
    offsets.get_by_label("Sold").fill("6")
    page.keyboard.press("Enter")
    expect(offsets).to_contain_text("Bought 0, sold 6 at 31.00")
