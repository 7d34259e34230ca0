"""An empty venue's first members, and staff who decide at the same moment."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
from playwright.sync_api import expect

from tests.harness.accounts import create_administrator, newest_mail, sign_up
from tests.harness.admission import LEI, PDF
from tests.harness.browser import photograph, sign_in_to_demo
from tests.harness.exchange import FABEL, MUSTER, MUSTER_ADMIN, PROBE, STAFF
from tests.harness.servers import eventually


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def submit(page, name, /, **fields):
    """Fills fields by their name: True ticks, and a list chooses by label."""
    for field, value in fields.items():
        control = page.locator(f"form [name={field}]")
        if value is True:
            control.check()
        elif isinstance(value, list):
            control.select_option(label=value[0])
        else:
            control.fill(value)
    page.get_by_role("button", name=name, exact=True).click()
    expect(page.locator(".field-error, .errorlist, .errornote, .notice.tone-bad:visible")).to_have_count(0)


def apply(page, venue, email, name):
    sign_up(page, venue, email, name=f"Head of {name}")
    page.get_by_label("Legal name").fill(name)
    page.get_by_label("Licensed credit").check()
    expect(page.get_by_label("Own funds")).to_be_hidden()
    photograph(page, "firm-apply")
    submit(page, "Save the draft")
    photograph(page, "firm-home-draft")
    follow(page, "Fill in:")
    data = dict.fromkeys(["legal_form", "address", "register_entry", "management", "settlement_route"], "Fictional")
    submit(page, "Edit the application", lei=LEI, **data)
    follow(page, "Name the firm's first trader")
    person, exam = [f"Head of {name} ({email})"], ["Passed an exchange trader's exam"]
    submit(page, "Apply for a trader", user=person, phone="030 0", fitness=exam, evidence="In 2020", reliable=True)
    follow(page, "Overview")
    follow(page, "Upload: Licence")
    page.get_by_label("File").set_input_files(
        {"name": "licence.pdf", "mimeType": "application/pdf", "buffer": PDF + bytes(3 << 20)}
    )
    submit(page, "Upload")
    photograph(page, "firm-documents")
    follow(page, "Overview")
    follow(page, "Send the application")
    submit(page, "Send the application")
    expect(page.locator("#steps")).to_contain_text("The exchange has yet to decide")


def admit_the_oldest(staff):
    staff.goto("/admin/")
    follow(staff, "Work queue")
    photograph(staff, "admin-queue")
    staff.locator("#queue a").first.click()
    staff.get_by_role("link", name="Admit", exact=True).click()
    for box in staff.locator("form.act [type=checkbox]").all():
        box.check()
    photograph(staff, f"admin-admit-{staff.url.split('/')[5]}")
    submit(staff, "Admit", reason="All is in order")
    photograph(staff, f"admin-{staff.url.split('/')[5]}")


def test_from_an_empty_venue_to_a_vbbo_trade_through_pages_alone(embedded, visitor):
    venue = embedded.start("serve")
    staff, bank, provider = (visitor(venue) for _ in range(3))
    create_administrator(staff, venue)
    staff.goto("/admin/admission/segment/add/")
    submit(staff, "Save", code="REG", name="Regulated market")
    staff.goto("/admin/admission/instrument/add/")
    submit(
        staff, "Save", symbol="SAP", isin="DE0007164600", name="SAP", segment=["Regulated market"], home_market="XETR"
    )
    staff.goto("/admin/core/apikey/add/")
    submit(staff, "Issue a feed key", name="Feed")
    feed = venue.api(key=staff.locator(".secret").inner_text())

    apply(bank, venue, "head@bank.example", "Bank (fictional)")
    apply(provider, venue, "head@provider.example", "Provider (fictional)")
    admit_the_oldest(staff)
    admit_the_oldest(staff)
    assert "All is in order" in newest_mail(venue, "head@bank.example", "Bank (fictional): Admitted").get_content()

    provider.goto("/firm/licences/")
    follow(provider, "Apply for a licence")
    provider.get_by_label("Instruments").press_sequentially("DE00071")
    provider.locator(".picker button").click()
    photograph(provider, "firm-licence-new")
    submit(provider, "Apply for a licence", equipped=True, competes_fairly=True)
    admit_the_oldest(staff)
    follow(provider, "Overview")
    follow(provider, "apply as a liquidity provider")
    submit(provider, "Apply for a licence", instruments="SAP", equipped=True, competes_fairly=True)
    admit_the_oldest(staff)

    bank.goto("/firm/")
    follow(bank, "ask a provider for a notification")
    submit(bank, "Propose and sign", provider=["Provider (fictional)"], instruments="SAP", max_quantity="500")
    follow(provider, "Overview")
    photograph(provider, "firm-home")
    follow(provider, "Sign the notification")
    expect(provider.get_by_role("link", name="Decline")).to_have_count(0)
    provider.get_by_role("link", name="Sign", exact=True).click()
    submit(provider, "Sign")
    expect(provider.locator(".page-head .badge")).to_have_text("Active")
    photograph(provider, "firm-notification")

    provider.goto("/desk/SAP/")
    follow(provider, "Quote")
    submit(provider, "Send quote", bid="99.00", bid_quantity="10", ask="102.00", ask_quantity="10")
    book = {
        "instrument": "SAP",
        "market": "XETR",
        "bids": [["100.00", 999]],
        "asks": [["100.10", 100], ["100.40", 999]],
    }
    feed.post("reference/books/", json=book).raise_for_status()
    bank.goto("/desk/SAP/")
    submit(bank, "Send order", route=["VBBO"], type=["Market"], quantity="300")
    # (100 × 100.10 + 200 × 100.40) ÷ 300
    expect(bank.locator("#ticket [role=status]")).to_contain_text("300 traded at 100.30")
    follow(bank, "VBBO receipt")
    photograph(bank, "receipt")
    provider.goto("/trades/")
    expect(provider.locator("tbody tr")).to_have_text([re.compile(r"Sell\s*300\s*100.30.*Bank", re.DOTALL)])
    photograph(provider, "trades")


def test_providers_are_ranked_by_keyboard_and_by_dragging(still_demo, visitor):
    for maker in (PROBE, FABEL):
        quote = {"instrument": "1NBA", "bid": "50.00", "ask": "60.00", "bid_quantity": 100, "ask_quantity": 100}
        still_demo.api(maker).post("quotes/", json=quote).raise_for_status()
    page = sign_in_to_demo(visitor(still_demo), still_demo, MUSTER_ADMIN)
    follow(page, "Priorities")
    first = page.locator("#preview tbody tr").first
    expect(first).to_have_text(re.compile(r"Probe.*1,000.*Not ranked"))
    page.get_by_role("button", name="Move Fabel Markets (fictional) up").press("ArrowUp")
    expect(first).to_have_text(re.compile(r"Fabel.*1,000.*By your priority"))
    photograph(page, "priorities")
    submit(page, "Save this ranking")
    assert still_demo.api(MUSTER).get("firm/priorities/").json()["providers"] == ["FABEL", "PROBE"]
    page.locator("#ranking li").last.drag_to(page.locator("#ranking li").first)
    submit(page, "Save this ranking")
    assert still_demo.api(MUSTER).get("firm/priorities/").json()["providers"] == ["PROBE", "FABEL"]


def test_a_firms_pages_fit_a_phone(still_demo, visitor):
    page = sign_in_to_demo(visitor(still_demo, width=390, color_scheme="dark"), still_demo, MUSTER_ADMIN)
    links = page.locator(".firm-menu a").evaluate_all("links => links.map(link => link.pathname)")
    assert len(links) > 15
    for path in [*links, "/firm/notifications/new/", "/firm/notifications/1/", "/notices/"]:
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 390, path
        photograph(page, f"narrow{path.replace('/', '-')}")


def signed_in_to(venue, email):
    client = httpx.Client(base_url=venue.url, trust_env=False, follow_redirects=True, timeout=30)
    client.get("/sign-in/")
    secrets = {"login": email, "password": venue.access(email)["password"]}
    client.post("/sign-in/", data={**secrets, "csrfmiddlewaretoken": client.cookies["csrftoken"]})
    return client


def test_two_decisions_at_once_give_one_decision_and_one_message(venue):
    firm = venue.start().api(MUSTER_ADMIN)
    clerks, together = [signed_in_to(venue, STAFF) for _ in range(2)], threading.Barrier(2)

    def decide(clerk, id, verb):
        together.wait()
        data = {"reason": verb, "revision": 1, "csrfmiddlewaretoken": clerk.cookies["csrftoken"]}
        return clerk.post(f"/admin/admission/licence/{id}/act/{verb}/", data=data).text

    for symbol, other in (("SAP", "refuse"), ("BMW", "admit"), ("ALV", "ask"), ("SIE", "refuse")):
        application = {"kind": "market_maker", "instruments": [symbol], "equipped": True, "competes_fairly": True}
        id = firm.post("firm/licences/", json=application).json()["id"]
        with ThreadPoolExecutor() as pool:
            pages = list(pool.map(decide, clerks, [id, id], ["admit", other]))
        assert sorted(f"by {STAFF} on " in page and 'class="error"' in page for page in pages) == [False, True]
        assert len(firm.get(f"firm/licences/{id}/").json()["timeline"]) == 2
    for clerk in clerks:
        clerk.close()


def test_a_decision_while_the_worker_is_dead_binds_its_successor(distributed):
    venue = distributed.start()
    trader, order = venue.api(MUSTER), {"instrument": "SAP", "side": "buy", "quantity": 1, "price": "230.00"}
    resting = trader.post("orders/", json=order).json()["id"]
    venue.kill("worker")
    venue.api(MUSTER_ADMIN).post("firm/profile/kill/").raise_for_status()
    venue.spawn("worker", "worker")
    eventually(lambda: trader.post("orders/", json=order).json().get("code") == "kill_switch", 60)
    assert trader.get(f"orders/{resting}/").json()["cancel_reason"] == "kill_switch"
    assert [each["status"] for each in trader.get("orders/").json()["results"]] == ["rejected", "cancelled"]
