"""Staff set a delay under an open page."""

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER, STAFF
from tests.harness.sockets import limit


def test_a_page_says_how_late_it_is_and_still_moves(still_demo, visitor):
    def enter(email, *terms):
        still_demo.api(email).post("orders/", json=limit("SAP", *terms)).raise_for_status()

    def set_delay(seconds):
        staff.get_by_label("Public delay in seconds").fill(str(seconds))
        staff.get_by_role("button", name="Save").click()
        expect(staff.get_by_text("These settings are in force.")).to_be_visible()

    page, staff = visitor(still_demo, "/instruments/SAP/"), sign_in_to_demo(visitor(still_demo), still_demo, STAFF)
    expect(page.locator("[data-connection]")).to_have_text("Live")
    staff.get_by_role("link", name="Public data settings").click()
    set_delay(900)
    photograph(staff, "delay-settings")
    expect(page.locator("[data-connection]")).to_have_text("Delayed by 15 minutes")

    book = {"instrument": "SAP", "market": "XETR", "bids": [["234.00", 10]], "asks": [["236.00", 10]]}
    still_demo.api(key=still_demo.access()["feed_key"]).post("reference/books/", json=book).raise_for_status()
    enter(MUSTER, "buy", 9, "235.05")
    enter(BEISPIEL, "sell", 4, "235.05")
    page.reload()
    expect(page.locator("[data-connection]")).to_have_text("Delayed by 15 minutes")
    expect(page.locator("main")).not_to_contain_text("235.05")

    set_delay(2)
    expect(page.locator("#delay")).to_contain_text("delayed by 2 seconds")
    expect(page.locator("[data-connection]")).to_have_text("Delayed by 2 seconds")
    enter(BEISPIEL, "sell", 2, "235.05")
    expect(page.locator("#prints tbody tr")).to_have_count(2)
    expect(page.locator("#ladder .bid-size").first).to_have_text("3")
    expect(page.locator('[data-day="volume"]')).to_have_text("6")
    expect(page.locator('[data-vbbo="ask"]')).to_have_text("236.0000")
    expect(page.locator("#reference-books")).to_contain_text("234.00")
    photograph(page, "delay-instrument")
    # Of the 100 asked for, the home market bids for 10 and our book for 3.
    expect(page.locator('[data-vbbo="thin"]')).to_contain_text("bids for only 13")
    page.get_by_label("For a quantity of").fill("10")
    expect(page.locator('[data-vbbo="thin"]')).to_be_hidden()
