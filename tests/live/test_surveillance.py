"""From a manipulative order to a case, in a browser, with a real beat."""

from playwright.sync_api import expect

from tests.harness.browser import barriers, photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_COMPLIANCE, PROBE, STAFF
from tests.harness.servers import eventually


def look(page, name):
    """In both themes and widths, with nothing wider than the window."""
    for width, scheme in ((390, "dark"), (1440, "light")):
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(color_scheme=scheme)
        page.reload()
        photograph(page, f"surveillance-{name}-{width}")
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_an_alert_leads_to_the_book_of_its_moment_and_to_a_case(distributed, visitor):
    venue = distributed.start()
    muster, beispiel = venue.api(MUSTER), venue.api(BEISPIEL)

    def order(api, side, quantity, price, **terms):
        terms = {"instrument": "SAP", "side": side, "quantity": quantity, "price": price, **terms}
        return api.post("orders/", json=terms).json()

    sides = {"bid": "234.00", "ask": "236.00", "bid_quantity": 100, "ask_quantity": 100}
    venue.api(PROBE).post("quotes/", json={"instrument": "SAP", **sides})
    order(muster, "sell", 50, "235.50")
    large = order(muster, "buy", 5000, "235.00")
    order(beispiel, "buy", 50, "235.50")
    muster.delete(f"orders/{large['id']}/")
    order(muster, "buy", 1, "235.00", algorithm="NOSUCH")

    # The start page does no work of its own, so this is beat's.
    page = sign_in_to_demo(visitor(venue), venue, STAFF)
    eventually(lambda: page.goto("/admin/") and "Open alerts: 1" in page.locator("#content-related").inner_text())
    page.get_by_role("link", name="Open alerts").click()
    photograph(page, "surveillance-alerts")
    page.locator("#result_list").get_by_role("link", name="Large order cancelled").click()
    expect(page.locator(".exhibit")).to_contain_text("MUSTER cancelled a bid for 5,000 at 235.00")
    look(page, "alert")
    page.locator(".exhibit tr", has_text="Cancelled by the firm").get_by_role("link", name="before").click()
    best_bid = page.locator(".book tbody tr").first
    expect(best_bid).to_contain_text("Musterbank")
    look(page, "book")
    page.get_by_role("link", name="One event on").click()
    expect(best_bid).to_contain_text("Probe Liquidity")
    page.get_by_role("link", name="Order records of that day").click()
    look(page, "records")

    page.goto("/admin/surveillance/alert/1/change/")
    page.get_by_role("link", name="Make it a case").click()
    page.get_by_label("Reason").fill("The bid was never meant to trade")
    page.get_by_role("button", name="Make it a case").click()
    page.get_by_role("link", name="The case").click()
    expect(page.locator(".exhibit")).to_contain_text("after selling 50")
    photograph(page, "surveillance-case")

    page = sign_in_to_demo(visitor(venue), venue, MUSTER_COMPLIANCE)
    page.goto("/firm/order-records/")
    expect(page.locator(".records .note")).to_contain_text("Exchange Rules § 14b(1)")
    look(page, "firm")
    assert barriers(page) == []
    with page.expect_download() as download:
        page.get_by_role("link", name="Export all 51 fields").click()
    events = [line.split(",")[20] for line in download.value.path().read_text().splitlines()]
    assert events == ["event", "NEWO", "NEWO", "FILL", "CAME", "REMO"]
    venue.stop()
