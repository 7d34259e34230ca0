"""Market operations in a browser, against real writers and a real beat."""

import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import MUSTER, STAFF
from tests.harness.servers import eventually


def berlin():
    return datetime.now(ZoneInfo("Europe/Berlin"))


def test_staff_run_a_short_day_from_the_board(venue, visitor):
    # The day below must not reach across midnight.
    while (berlin() + timedelta(minutes=2)).date() != (berlin() - timedelta(minutes=1)).date():
        time.sleep(1)
    venue.start()
    page, trader = sign_in_to_demo(visitor(venue), venue, STAFF), venue.api(MUSTER)
    terms = {"instrument": "SAP", "side": "buy", "quantity": 1, "price": "200.00", "validity": "gtc"}
    order = trader.post("orders/", json={"client_order_id": "lasting", **terms}).json()

    page.goto("/admin/trading/corporateaction/add/")
    page.locator(".select2-selection").click()
    page.keyboard.type("SAP")
    page.get_by_role("option", name="SAP").click()
    page.get_by_label("Event").select_option("split")
    for label, value in (("Ex-day", berlin().date()), ("Old shares", 1), ("New shares", 2), ("Reason", "A split")):
        page.get_by_label(label).fill(str(value))
    page.get_by_label("For today").check()
    photograph(page, "corporate-action")
    page.get_by_role("button", name="Announce").click()
    eventually(lambda: trader.get(f"orders/{order['id']}/").json()["status"] == "cancelled")

    page.goto("/admin/trading/schedule/add/")
    page.locator("#id_segment").select_option(trader.get("instruments/SAP/").json()["segment"])
    for weekday in ("Saturday", "Sunday"):
        page.get_by_label(weekday).check()
    page.locator("#id_reason").fill("A short day")
    page.locator("#id_confirmed").check()
    for name, seconds in (("continuous", -30), ("close", 5)):
        page.locator(f"#id_{name}").fill(f"{berlin() + timedelta(seconds=seconds):%H:%M:%S}")
    photograph(page, "schedule")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".success")).to_be_visible()
    assert [step["step"] for step in trader.get("instruments/SAP/schedule/").json()["steps"]] == ["continuous", "close"]

    page.goto("/admin/trading/board/")
    row = page.locator("#board-rows tr", has=page.locator("[value=SAP]"))
    row.get_by_role("checkbox").check()
    expect(row).to_contain_text("Closed")
    expect(page.locator("#board-status")).to_have_text("Live")
    page.get_by_role("button", name="Suspend").click()
    page.get_by_label("Are kept").check()
    page.get_by_label("Reason").fill("News is pending")
    photograph(page, "suspend")
    page.get_by_role("button", name="Suspend").click()
    expect(row).to_contain_text("Suspended")
    photograph(page, "board")

    # Beat's task publishes this.
    eventually(lambda: trader.get("notices/?q=carried out").json()["results"])
    if venue.distributed:
        venue.stop("worker")
        expect(page.locator("#board-status")).to_have_text("Not live: the engine is not answering")
    venue.stop()
    expect(page.locator("#board-status")).to_have_text("Not live, reconnecting")
    venue.run("verify")
