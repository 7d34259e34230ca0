"""From a trade to its instruction, and from an outage to its notice: in a browser, on PostgreSQL."""

import csv
from pathlib import Path

from playwright.sync_api import expect

from tests.harness.browser import barriers, photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER, STAFF


def test_a_firm_follows_a_trade_to_its_file_and_reports_an_outage(distributed, visitor):
    venue = distributed.start()
    apis = {"buy": venue.api(MUSTER), "sell": venue.api(BEISPIEL)}
    for quantity, price in ((10, "235.05"), (4, "236.00")):
        for side, api in apis.items():
            api.post("orders/", json={"instrument": "SAP", "side": side, "quantity": quantity, "price": price})
    page, staff = (sign_in_to_demo(visitor(venue), venue, email) for email in (MUSTER, STAFF))

    staff.goto("/admin/settlement/run/add/")
    staff.get_by_label("Reason").fill("The clearing house closes early")
    staff.get_by_role("button", name="Make the instructions now").click()
    expect(staff.get_by_role("row", name="Phantom Clearing")).to_contain_text("3,294.50 EUR3,294.50 EURYes")
    photograph(staff, "run")

    page.goto("/trades/")
    page.locator("tbody tr", has_text="235.05").get_by_role("link").first.click()
    expect(page.locator(".confirmation")).to_contain_text("2,350.50 EUR")
    photograph(page, "confirmation")
    assert barriers(page) == []
    page.get_by_role("link", name="Instruction MUSTER").click()
    expect(page.locator(".record-facts")).to_contain_text("Cash to pay3,294.50 EUR")
    expect(page.locator("tbody tr")).to_have_count(2)
    photograph(page, "instruction")
    page.goto("/firm/instructions/?sort=-cash")
    expect(page.locator("tbody")).to_contain_text("Receive and pay")
    assert barriers(page) == []
    page.get_by_role("link", name="Terms and files").click()
    with page.expect_download() as download:
        page.locator("tbody").get_by_role("link", name="Trades").click()
    lines = csv.DictReader(Path(download.value.path()).read_text().splitlines())
    assert [line["cash"] for line in lines] == ["-2350.50", "-944.00"]

    page.get_by_role("link", name="Outages").click()
    page.get_by_role("link", name="Report an outage").click()
    page.get_by_label("Receiving data").check()
    page.get_by_label("What has happened").fill("Our line is down")
    page.get_by_label("How to reach").fill("Erika, 030 23125 000")
    photograph(page, "outage")
    page.get_by_role("button", name="Report an outage").click()
    staff.goto("/admin/queue/")
    staff.get_by_role("link", name="Outage at Musterbank").click()
    staff.get_by_role("link", name="Cut its access").click()
    staff.get_by_label("Text of the notice").fill("A line has failed")
    photograph(staff, "incident")
    staff.get_by_role("button", name="Declare a technical incident").click()
    expect(staff.locator(".success")).to_be_visible()
    refused = apis["buy"].post("orders/", json={"instrument": "SAP", "side": "buy", "quantity": 1, "price": "235.00"})
    assert refused.json()["code"] == "access_cut"
    expect(visitor(venue, "/notices/").locator("main")).to_contain_text("Technical incident")
