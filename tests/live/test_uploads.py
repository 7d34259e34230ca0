"""Upload, preview, progress and commit in a browser, with Celery doing the long work."""

from playwright.sync_api import expect

from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import MUSTER, MUSTER_ADMIN, STAFF


def upload(page, name, text, encoding="utf-8"):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode(encoding)}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Upload and preview").click()


def look(page, name):
    photograph(page, name)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    photograph(page, f"{name}-narrow")
    page.set_viewport_size({"width": 1440, "height": 900})


def test_a_long_file_of_short_codes_resolves_a_baskets_orders(still_demo, visitor):
    desk = sign_in_to_demo(visitor(still_demo, color_scheme="dark"), still_demo, MUSTER)
    desk.goto("/orders/basket/")
    look(desk, "basket")
    rows = ["BAS;Kauf;1.500;43,50;;5001", "BAS;Verkauf;20;44,50;;5002", "BAS;Kauf;5;;pegged;"]
    upload(desk, "Körbe.csv", "\r\n".join(["Kürzel;Seite;Stück;Limit;Typ;Client code", *rows]), "cp1252")
    expect(desk.get_by_role("row", name="Buy 1,500 · Limit: 43.50")).to_be_visible()
    look(desk, "basket-preview")
    desk.get_by_role("button", name="Send the orders").dblclick()
    expect(desk.get_by_text("Accepted: 2. Refused: 1.")).to_be_visible()
    photograph(desk, "basket-sent")
    assert len(still_demo.api(MUSTER).get("orders/?instrument=BAS&status=open").json()["results"]) == 2

    page = sign_in_to_demo(visitor(still_demo), still_demo, MUSTER_ADMIN)
    page.goto("/firm/short-codes/")
    page.get_by_role("link", name="2 codes on your orders are unresolved").click()
    look(page, "unresolved")
    page.get_by_role("link", name="Upload short codes").click()
    look(page, "short-codes-upload")
    codes = "".join(f"{code}\tDE{code:09}\n" for code in range(5001, 8001))
    upload(page, "codes.txt", f"Kurzcode\tLangcode\nx\tAGGR\n{codes}", "utf-16")
    expect(page.get_by_role("row", name="2 Faulty x Kurzcode 'x' is not a number.")).to_be_visible()
    expect(page.get_by_role("link", name="New 3,000")).to_be_visible()
    look(page, "short-codes-preview")
    page.get_by_label("Leave out the faulty row").check()
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("Stored. New: 3,000. Changed: 0.")).to_be_visible()
    page.goto("/firm/short-codes/")
    look(page, "short-codes")
    assert still_demo.api(MUSTER).get("firm/unresolved-codes/").json()["results"] == []

    page.goto("/firm/licences/new/")
    page.get_by_label("Instruments").fill("ALV")
    page.get_by_role("button", name="Add from a file").click()
    upload(page, "list.txt", "DE0007164600\nbmw\nNONE\n")
    page.get_by_label("Leave out the faulty row").check()
    look(page, "list-dialog")
    page.get_by_role("button", name="Use these instruments").click()
    expect(page.get_by_label("Instruments")).to_have_value("ALV, SAP, BMW")


def test_staff_watch_a_recording_play(still_demo, visitor):
    page = sign_in_to_demo(visitor(still_demo), still_demo, STAFF)
    page.goto("/admin/marketdata/feedactivity/")
    page.get_by_role("link", name="Play recorded reference data").click()
    page.get_by_label("Instrument").fill("SIE")
    page.get_by_label("Market", exact=True).fill("XETR")
    look(page, "admin-upload")
    books = "".join(f"{at},bid,{bid},10\n{at},ask,221,10\n" for at, bid in ((0, 218), (0.1, 219), (4, 220)))
    upload(page, "day.csv", f"time,side,price,quantity\n{books}")
    page.emulate_media(color_scheme="dark")
    look(page, "admin-preview")
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_text("2 of 3")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "2")
    photograph(page, "admin-progress")
    expect(page.get_by_text("played to its end")).to_be_visible()
    assert still_demo.api().get("instruments/SIE/vbbo/?quantity=1").json()["bid"].startswith("220.00")
