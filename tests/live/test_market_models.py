"""From order to print under each of the five other market models, in a browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.harness.browser import barriers, photograph, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from tests.harness.models import GETTEX, QUOTRIX, SPECIALIST, TRADEGATE, XETRA
from tests.harness.sockets import limit, private

_signed_in = {}


@pytest.fixture
def page_of(still_demo, visitor):
    """Opens a live page as a user. Each signs in once, since that is slow by design."""

    def open_page(email, path):
        if email not in _signed_in:
            page = sign_in_to_demo(visitor(still_demo, "/livez"), still_demo, email)
            _signed_in[email] = page.context.storage_state()
            page.goto(path)
        else:
            page = visitor(still_demo, path, storage_state=_signed_in[email])
        expect(page.locator("[data-connection]")).to_have_text("Live")
        return page

    return open_page


def quote(venue, symbol, quantity=100, **fields):
    sides = {"bid": "18.40", "ask": "18.60", "bid_quantity": quantity, "ask_quantity": quantity}
    venue.api(PROBE).post("quotes/", json={"instrument": symbol, **sides, **fields}).raise_for_status()


def send(desk, says, **fields):
    for name, value in fields.items():
        control = desk.locator(f"#id_{name}")
        control.select_option(value) if control.evaluate("e => e.tagName") == "SELECT" else control.fill(value)
    desk.get_by_role("button", name="Send order").click()
    expect(desk.locator("#ticket")).to_contain_text(says)


def expect_print(page, *cells):
    expect(page.locator("#prints tbody tr").first.locator("td:not(:first-child)")).to_have_text(list(cells))


def test_xetra_matches_at_the_midpoint_and_hides_a_hidden_order(still_demo, page_of, visitor):
    quote(still_demo, XETRA, ask="18.80")
    still_demo.api(BEISPIEL).post("orders/", json=limit(XETRA, "sell", 30, "18.50") | {"route": "midpoint"})
    desk = page_of(MUSTER, f"/desk/{XETRA}/")
    send(desk, "Buy 70 INN1.XE: open", type="hidden", quantity="70", price="18,45")
    send(desk, "30 traded at 18.60", route="midpoint", type="market", quantity="30")
    desk.locator("#id_type").select_option("trailing_stop")
    expect(desk.locator("#id_trail_amount")).to_be_visible()
    photograph(desk, "xetra-desk")
    public = visitor(still_demo, f"/instruments/{XETRA}/")
    expect_print(public, "18.600", "30", "Midpoint RFPT")
    expect(public.locator("#ladder td.bid")).to_have_text(["18.400"])
    expect(public.locator('.last-price [data-live="last"]')).to_have_text("18.500")
    expect(public.locator("#listings tbody tr")).to_have_count(6)
    photograph(public, "xetra-public")


def test_tradegate_trades_at_the_spot_quote(still_demo, page_of):
    quote(still_demo, TRADEGATE, 0)
    quote(still_demo, TRADEGATE, bid="18.45", ask="18.55", spot=True)
    desk = page_of(MUSTER, f"/desk/{TRADEGATE}/")
    expect(desk.locator('[data-quoted="quote"]')).to_have_text("18.400 (indicative) / 18.600 (indicative)")
    expect(desk.locator('[data-quoted="spot_quote"]')).to_have_text("18.450 (100) / 18.550 (100)")
    photograph(desk, "tradegate-desk")
    send(desk, "20 traded at 18.55", route="spot", type="market", quantity="20")
    expect_print(desk, "18.550", "20", "Spot")
    expect(desk.locator('[data-quoted="spot_quote"]')).to_have_text("–")


def test_quotrix_trades_on_a_request_that_the_market_maker_answers_on_its_screen(still_demo, page_of):
    quote(still_demo, QUOTRIX, 0)
    maker, desk = page_of(PROBE, "/market-making/dealing/"), page_of(MUSTER, f"/desk/{QUOTRIX}/")
    desk.get_by_label("Quantity to quote").fill("40")
    desk.get_by_role("button", name="Request a quote").click()
    expect(desk.locator("#requests")).to_contain_text("Waiting for a quote for 40")
    maker.get_by_role("link", name="Answer").click()
    maker.get_by_label("Ask", exact=True).fill("18,58")
    photograph(maker, "requests")
    maker.get_by_role("button", name="Send answer").click()
    expect(desk.get_by_role("button", name="Sell at 18.40")).to_be_visible()
    expect(desk.get_by_role("timer")).to_have_text(re.compile(r"^[12]\d s left$"))
    photograph(desk, "quotrix-desk")
    desk.get_by_role("button", name="Buy at 18.58").click()
    expect_print(desk, "18.580", "40", "On request")
    expect(maker.locator("#open-requests")).to_contain_text("Traded; you may withdraw")


def test_gettex_trades_on_a_request_that_the_market_maker_answers_by_socket(still_demo, page_of):
    desk = page_of(MUSTER, f"/desk/{GETTEX}/")
    desk.set_viewport_size({"width": 390, "height": 800})
    with private(still_demo, PROBE) as maker:
        desk.get_by_label("Quantity to quote").fill("25")
        desk.get_by_label("You want to").select_option("sell")
        desk.get_by_role("button", name="Request a quote").click()
        while (asked := maker.next("dealing"))["instrument"] != GETTEX:
            pass
        assert (asked["obligatory"], "request_id" in asked) == (True, False)
        maker.do("answer_request", instrument=GETTEX, request=asked["request"], bid="18.48", ask="18.52", quantity=25)
    expect(desk.locator("#requests button")).to_have_text(["Sell at 18.48"])
    assert desk.evaluate("document.documentElement.scrollWidth") <= 390
    photograph(desk, "gettex-narrow")
    desk.get_by_role("button", name="Sell at 18.48").click()
    expect_print(desk, "18.480", "25", "On request")


def test_the_specialist_fixes_a_price_on_its_screen(still_demo, page_of, visitor):
    quote(still_demo, SPECIALIST)
    send(page_of(MUSTER, f"/desk/{SPECIALIST}/"), "Buy 150 INN1.SP: open", quantity="150", price="18.60")
    maker = page_of(PROBE, f"/market-making/dealing/?q={SPECIALIST}")
    expect(maker.locator("#specialist-books")).to_contain_text("Buy 150 at 18.60")
    maker.get_by_role("link", name="Fix a price").click()
    expect(maker.get_by_label("You take up to")).to_be_visible()
    photograph(maker, "specialist-screen")
    assert barriers(maker) == []
    maker.get_by_role("button", name="Fix the price").click()
    public = visitor(still_demo, f"/instruments/{SPECIALIST}/", color_scheme="dark")
    expect_print(public, "18.600", "100", "Auction bG")
    photograph(public, "specialist-public")
