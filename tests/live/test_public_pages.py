import re

from playwright.sync_api import expect

from tests.harness.browser import photograph
from tests.harness.exchange import BEISPIEL, MUSTER


def test_open_pages_show_a_restart_and_then_the_true_figures(embedded, visitor):
    venue = embedded.start()
    buyer, seller = venue.api(MUSTER), venue.api(BEISPIEL)

    def trade(price, quantity):
        for firm, side, size in ((buyer, "buy", quantity + 1), (seller, "sell", quantity)):
            order = {"instrument": "SAP", "side": side, "quantity": size, "price": price}
            firm.post("orders/", json=order).raise_for_status()

    trade("236.00", 10)
    page, overview = visitor(venue, "/instruments/SAP/"), visitor(venue, "/?q=SAP")
    expect(page.locator("[data-day=volume]")).to_have_text("10")
    venue.kill()
    expect(page.locator("[data-connection]")).to_have_text("Not live, reconnecting")
    venue.start()
    trade("237.35", 20)

    expect(page.locator("#prints tbody tr")).to_have_text([re.compile(r"237.35\s*20"), re.compile(r"236.00\s*10")])
    expect(page.locator("#ladder td.bid")).to_have_text(["237.35", "236.00"])
    # 2,360 + 4,747, and 2.35 above the starting price of 235.
    expect(page.locator("[data-day=turnover]")).to_have_text("7,107")
    expect(page.locator("#chart")).to_have_attribute("data-candles", re.compile("^[12]$"))
    expect(overview.locator("tbody tr")).to_have_text([re.compile(r"237.35\s*\+1.00%\s*7,107\s*$")])
    expect(page.locator("[data-connection]")).to_have_text("Live")
    photograph(page, "instrument-restarted")
