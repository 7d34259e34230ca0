"""A negotiated trade and a mistrade, each from the firm's form to the public print."""

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER, STAFF
from tests.live.test_every_page import walk


def feed(venue, route, **fields):
    caller = venue.api(key=venue.access()["feed_key"])
    caller.post(f"reference/{route}/", json={"market": "XETR", **fields}).raise_for_status()


def watch(venue, visitor, symbol):
    page = visitor(venue, f"/instruments/{symbol}/")
    expect(page.locator("[data-connection]")).to_have_text("Live")
    return page, page.locator("#prints tbody tr")


def take(page, act):
    page.get_by_role("link", name=act, exact=True).click()
    page.get_by_role("button", name=act, exact=True).click()


def test_a_negotiated_trade_is_reported_confirmed_amended_and_printed(still_demo, visitor):
    feed(still_demo, "books", instrument="BMW", bids=[["82.00", 9000]], asks=[["82.10", 9000]])
    public, prints = watch(still_demo, visitor, "BMW")
    seller, buyer = (sign_in_to_demo(visitor(still_demo), still_demo, email) for email in (MUSTER, BEISPIEL))

    seller.goto("/firm/negotiated-trades/")
    seller.get_by_role("link", name="Report a trade").click()
    seller.get_by_label("Instrument").press_sequentially("DE0005190")
    seller.get_by_role("button", name="BMW · BMW").click()
    seller.get_by_label("Quantity").fill("500")
    seller.get_by_label("Price", exact=True).fill("83")
    seller.get_by_label("Other party", exact=True).select_option("BEISPIEL")
    expect(seller.get_by_label("Name of the other party")).to_be_hidden()
    seller.get_by_label("Both parties have agreed").check()
    seller.get_by_role("button", name="Report a trade").click()
    expect(seller.get_by_role("alert")).to_contain_text("82.00 to 82.10")
    photograph(seller, "report-refused")
    seller.get_by_label("Price", exact=True).fill("82,05")
    seller.get_by_role("button", name="Report a trade").click()
    expect(seller.locator(".page-head .badge")).to_have_text("Awaits confirmation")

    buyer.goto(seller.url)
    take(buyer, "Confirm")
    expect(prints).to_contain_text(["NLIQ"])
    expect(prints).to_contain_text(["82.05"])
    buyer.get_by_role("link", name="Amend").click()
    buyer.get_by_label("Quantity").fill("600")
    buyer.get_by_label("Reason").fill("We agreed on 600")
    buyer.get_by_role("button", name="Amend").click()
    seller.reload()
    expect(seller.locator(".record-facts")).to_contain_text("New quantity600")
    expect(seller.locator(".record-facts")).not_to_contain_text("New price")
    take(seller, "Confirm")
    expect(prints).to_contain_text(["AMND", "CANC", "NLIQ"])
    expect(prints.first).to_contain_text("600")
    expect(public.locator("[data-live=last]").first).to_have_text("82.00")
    photograph(public, "negotiated-prints")
    walk(seller, ["/firm/negotiated-trades/1/", "/firm/negotiated-trades/", "/firm/negotiated-trades/new/"])


def test_a_mistrade_is_contested_decided_and_printed(still_demo, visitor):
    for price in ("219.00", "220.00", "221.00"):
        feed(still_demo, "trades", instrument="SIE", price=price, quantity=10)
    for email, side in ((BEISPIEL, "sell"), (MUSTER, "buy")):
        order = {"instrument": "SIE", "side": side, "quantity": 100, "price": "242.00"}
        still_demo.api(email).post("orders/", json=order).raise_for_status()
    public, prints = watch(still_demo, visitor, "SIE")
    trader, staff = (sign_in_to_demo(visitor(still_demo), still_demo, email) for email in (MUSTER, STAFF))

    trader.goto("/trades/?q=SIE")
    trader.set_viewport_size({"width": 390, "height": 900})
    photograph(trader, "trades-on-a-phone")
    expect(trader.get_by_role("link", name="Contest")).to_be_in_viewport(ratio=1, timeout=2000)
    trader.get_by_role("link", name="Contest").click()
    expect(trader.locator("form[data-conditions]")).to_contain_text("100 SIE at 242.00")
    trader.get_by_label("Reason").fill("I meant 220.00")
    photograph(trader, "contest")
    trader.get_by_role("button", name="Contest a trade").click()
    expect(trader.locator("main")).to_contain_text("100 × 22.00 = EUR 2,200.00, to the buyer")

    staff.goto("/admin/queue/")
    staff.get_by_role("link", name="Case 1").click()
    expect(staff.locator("#content")).to_contain_text("22.00, which is 10.00%")
    photograph(staff, "case-for-staff")
    staff.get_by_role("link", name="Cancel the trade").click()
    staff.get_by_label("Costs in EUR").fill("120")
    staff.get_by_label("Reason").fill("The limit was an obvious error")
    photograph(staff, "grant")
    with still_demo.socket(
        "/ws/member/", additional_headers={"Authorization": still_demo.api(BEISPIEL).headers["Authorization"]}
    ) as socket:
        socket.next("session")
        staff.get_by_role("button", name="Cancel the trade").click()
        assert socket.next("trades")["event"] == "trade_cancelled"

    expect(prints.first).to_contain_text("CANC")
    expect(public.locator("[data-live=last]").first).to_have_text("220.00")
    photograph(public, "mistrade-prints")
    trader.goto("/trades/?q=SIE")
    expect(trader.locator("tbody .badge")).to_have_text("Cancelled")
    walk(trader, ["/firm/mistrades/1/", "/firm/mistrades/", "/trades/"])
    still_demo.run("verify")


def test_corrections_pass_from_the_web_process_to_a_worker_on_postgresql(distributed):
    distributed.start()
    trader = distributed.api(MUSTER)
    terms = {"instrument": "SAP", "side": "sell", "quantity": 3000, "price": "235", "agreed": True, "non_member": "A"}
    path = f"firm/negotiated-trades/{trader.post('firm/negotiated-trades/', json=terms).json()['id']}"
    trader.post(f"{path}/amend/", json={"price": "236", "reason": "A slip"}).raise_for_status()
    trader.post(f"{path}/cancel/", json={"reason": "A slip"}).raise_for_status()
    flags = [each["flags"] for each in trader.get("instruments/SAP/trades/").json()["results"]]
    assert flags == [["LRGS", "CANC"], ["LRGS", "AMND"], ["LRGS", "CANC"], ["LRGS"]]
    distributed.run("verify")
