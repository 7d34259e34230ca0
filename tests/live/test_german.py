"""A trader who reads German, in a browser."""

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.sockets import limit


def test_a_trader_switches_to_german_sends_an_order_and_sees_it_trade(still_demo, visitor):
    page = visitor(still_demo, "/sign-in/")
    for button, language in (("Deutsch", "de"), ("English", "en")):
        page.get_by_role("button", name=button).click()
        expect(page.locator("html")).to_have_attribute("lang", language)
    desk = sign_in_to_demo(page, still_demo, MUSTER)
    desk.goto("/desk/SAP/")
    desk.get_by_role("button", name="Deutsch").click()
    expect(desk.locator("html")).to_have_attribute("lang", "de")
    expect(desk.locator("[data-connection]")).to_have_text("Live")
    desk.get_by_label("Ausführungsweg").select_option("book")
    desk.get_by_label("Menge", exact=True).fill("1500")
    desk.get_by_label("Limit", exact=True).fill("234,01")
    desk.get_by_role("button", name="Order senden").click()
    expect(desk.locator("[data-field=price] .field-error")).to_contain_text("234,00 oder 234,05. (Equiduct § 6 Nr. 2)")
    desk.get_by_label("Limit", exact=True).fill("234,05")
    expect(desk.locator("[data-figure=value]")).to_have_text("351.075,00")
    desk.get_by_role("button", name="Order senden").click()
    expect(desk.locator("#ladder td.bid")).to_have_text("234,05")

    still_demo.api(BEISPIEL).post("orders/", json=limit("SAP", "sell", 200, "234.05")).raise_for_status()

    expect(desk.locator("#ladder td.bid-size")).to_have_text("1.300")
    expect(desk.locator("#prints tbody td")).to_contain_text(["234,05", "200", "Orderbuch"])
    expect(desk.locator("#fills")).to_contain_text("Kauf 200 SAP")
    assert desk.locator(".account").bounding_box()["y"] < desk.locator(".brand").bounding_box()["height"] / 2
    photograph(desk, "desk-german")
    desk.set_viewport_size({"width": 390, "height": 800})
    assert desk.evaluate("document.documentElement.scrollWidth") == 390
