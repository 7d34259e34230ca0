import re

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.sockets import shell

CORRECT_THE_FIRST_AND_CANCEL_THE_SECOND = """from msgspec.structs import replace
from trading.models import Trade
from trading.posttrade import prints
first, second = Trade.objects.order_by("sequence")
prints.correct(first, replace(prints.deal_of(first), price=232_650_000))
prints.correct(second)
"""


def test_open_pages_show_a_restart_and_then_the_true_figures(embedded, visitor):
    venue = embedded.start()
    buyer, seller = venue.api(MUSTER), venue.api(BEISPIEL)

    def trade(price, quantity):
        for firm, side, size in ((buyer, "buy", quantity + 1), (seller, "sell", quantity)):
            order = {"instrument": "SAP", "side": side, "quantity": size, "price": price}
            firm.post("orders/", json=order).raise_for_status()

    trade("236.00", 10)
    page, overview = visitor(venue, "/instruments/SAP/"), visitor(venue, "/?q=SAP")
    desk = sign_in_to_demo(visitor(venue), venue, MUSTER)
    desk.goto("/desk/SAP/")
    desk.get_by_label("Quantity").fill("3")
    desk.get_by_label("Limit").fill("230")
    expect(page.locator("[data-day=volume]")).to_have_text("10")
    expect(desk.locator("[data-connection]")).to_have_text("Live")
    venue.kill()
    for each in (page, overview, desk):
        expect(each.locator("[data-connection]")).to_have_text("Not live, reconnecting")
    desk.get_by_role("button", name="Send order").click()
    expect(desk.locator("#offline")).to_be_visible()
    venue.start()
    trade("237.35", 20)

    for each in (page, desk):
        expect(each.locator("#prints tbody tr")).to_have_text([re.compile(r"237.35\s*20"), re.compile(r"236.00\s*10")])
        expect(each.locator("#ladder td.bid")).to_have_text(["237.35", "236.00"])
        expect(each.locator("[data-connection]")).to_have_text("Live")
    # 2,360 + 4,747, and 2.35 above the starting price of 235.
    expect(page.locator("[data-day=turnover]")).to_have_text("7,107")
    expect(page.locator("#chart")).to_have_attribute("data-candles", re.compile("^[12]$"))
    expect(overview.locator("tbody tr")).to_have_text([re.compile(r"237.35\s*\+1.00%\s*7,107\s*$")])
    photograph(page, "instrument-restarted")
    expect(desk.locator("#fills tbody tr")).to_contain_text(["Buy 20 SAP", "Buy 10 SAP"])
    expect(desk.locator("#positions")).to_contain_text("+30")
    desk.get_by_role("button", name="Send order").click()
    expect(desk.locator("#open-orders a[id^=order-]")).to_have_text(["Buy 3 SAP", "Buy 21 SAP", "Buy 11 SAP"])
    expect(desk.locator("#offline")).to_be_hidden()

    shell(venue, CORRECT_THE_FIRST_AND_CANCEL_THE_SECOND)
    for _ in ("as it happens", "on a fresh page"):
        expect(page.locator("#prints .flag")).to_have_text(["CANC", "AMND", "CANC"])
        expect(page.locator("#prints tbody tr:not(.cancelled)")).to_have_text([re.compile(r"232.65\s*10")])
        expect(page.locator(".last-price")).to_contain_text(re.compile(r"232.65\s*EUR\s*−1.00%"))
        expect(page.locator("[data-day=volume]")).to_have_text("10")
        expect(overview.locator("tbody tr")).to_have_text([re.compile(r"232.65\s*−1.00%\s*2,326\s*$")])
        photograph(page, "instrument-corrected")
        page.reload()
    expect(desk.locator("#fills .badge")).to_have_text(["Cancelled", "Amended"])
