"""A trader and the public, each in a browser."""

import csv
import re
from decimal import ROUND_DOWN, Decimal

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import MUSTER, PROBE, STAFF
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
    desk.locator("#open-orders tr", has_text="ALV").get_by_role("link", name="Amend").click()
    desk.get_by_label("Limit").fill("340,5")
    desk.get_by_role("button", name="Amend").click()
    expect(desk.locator(".history li").first).to_contain_text("8 at 340.50")
    photograph(desk, "order")
