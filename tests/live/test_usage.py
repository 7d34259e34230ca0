"""Usage and presence in a browser, against real writers and a real beat."""

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import MUSTER, PROBE, STAFF
from tests.harness.servers import eventually


def test_a_firm_watches_its_usage_until_staff_warn_it(distributed, visitor):
    venue = distributed.start()
    trader, maker = venue.api(MUSTER), venue.api(PROBE)
    sides = {"bid": "230.00", "ask": "240.00", "bid_quantity": 100, "ask_quantity": 100}
    maker.post("quotes/", json={"instrument": "SAP", **sides}).raise_for_status()
    page = sign_in_to_demo(visitor(venue), venue, MUSTER)
    page.goto("/firm/usage/")
    expect(page.locator("#order-events")).to_have_text("0")

    order = {"instrument": "SAP", "side": "buy", "quantity": 1, "price": "100.00"}
    for sent in range(67, 202, 67):
        trader.post("orders/batch/", json=[order] * 67).raise_for_status()
        assert trader.get("usage/").json()["order_events"] == sent
    expect(page.locator("#fee")).to_have_text("100.50")
    expect(page.get_by_role("row", name="SAP")).to_contain_text("Exceeded")
    photograph(page, "usage")

    (breach,) = eventually(lambda: trader.get("firm/usage-breaches/").json()["results"])
    staff = sign_in_to_demo(visitor(venue), venue, STAFF)
    staff.goto(f"/admin/usage/breach/{breach['id']}/change/")
    staff.get_by_role("link", name="Warn formally").click()
    staff.get_by_label("Reason").fill("Send fewer orders")
    staff.get_by_role("button", name="Warn formally").click()
    expect(staff.locator(".history")).to_contain_text("Send fewer orders")
    assert trader.get("fees/").json()["total"] == "100.50"

    presence = sign_in_to_demo(visitor(venue), venue, PROBE)
    presence.goto("/firm/presence/")
    presence.get_by_role("link", name="SAP", exact=True).click()
    expect(presence.locator(".presence rect").first).to_be_visible()
    assert maker.get("presence/?instrument=SAP").json()["instruments"][0]["quoted_seconds"] > 0

    venue.kill("web")
    expect(page.locator("[data-connection]")).to_have_text("Not live, reconnecting")
