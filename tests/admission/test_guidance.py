"""Each of a firm's pages leads on to the next step."""

import re

import pytest
from django.test import Client

from portal.core.models import User
from tests.harness.admission import act, issue_key
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE_ADMIN


def browser_of(email):
    client = Client()
    client.force_login(User.objects.get(email=email))
    return client


def link(page, text):
    found = re.search(f'href="([^"]+)"[^>]*>{text}', page.text)
    return found and found[1]


@pytest.fixture
def admin(exchange):
    return browser_of(MUSTER_ADMIN)


def test_a_draft_says_that_it_is_not_sent(admin):
    User.objects.create_user("new@bank.example", name="New")
    newcomer = browser_of("new@bank.example")
    newcomer.post("/firm/profile/new/", {"name": "New Bank (fictional)"})
    for path in ("/firm/traders/", "/firm/documents/"):
        assert link(newcomer.get(path), "See what is left to do") == "/firm/"
        assert "has not been sent" not in admin.get(path).text
    assert "---------" not in newcomer.get("/firm/traders/new/").text


def test_from_the_overview_to_a_first_dea_client(admin):
    clients = admin.get(link(admin.get("/firm/"), "Give clients direct electronic access"))
    notified = admin.post(link(clients, "Notify the exchange"), {"declaration": "We vet them."}, follow=True)
    added = admin.post(link(notified, "Add a client"), {"code": "ACME", "name": "Acme"}, follow=True)
    assert "ACME (Acme): Added" in added.text


def test_an_algorithms_page_says_how_to_test_it_and_releases_its_switch(exchange, admin):
    path = f"algorithms/{act(exchange[MUSTER_ADMIN], 'algorithms', code='A', name='A', description='A')['id']}"
    assert "cancel an order in TEST1" in admin.get(f"/firm/{path}/").text
    robot = issue_key(exchange[MUSTER], path)
    first = robot.order("buy", 2, "99.00", instrument="TEST1")["id"]
    robot.patch(f"orders/{first}/", {"quantity": 3})
    robot.delete(f"orders/{first}/")
    robot.order("buy", 2, "99.00", instrument="TEST1")
    exchange[BEISPIEL].order("sell", 1, "99.00", instrument="TEST1")
    act(exchange[MUSTER_ADMIN], f"{path}/kill")
    exchange.settle()
    page = admin.get(f"/firm/{path}/")
    assert "The test is complete" in page.text
    assert link(browser_of(MUSTER).get(f"/firm/{path}/"), "Release the kill switch") is None
    admin.post(link(page, "Release the kill switch"))
    assert robot.send("buy", 1, "99.00", instrument="TEST1").status_code == 201


def test_a_proposal_names_who_has_to_sign(exchange, admin):
    id = act(exchange[MUSTER_ADMIN], "notifications", provider="PROBE", instruments=["SAP"], max_quantity=5)["id"]
    assert "Probe Liquidity (fictional) has yet to sign" in admin.get(f"/firm/notifications/{id}/").text
    act(exchange[PROBE_ADMIN], f"notifications/{id}/sign")
    assert "has yet to sign" not in admin.get(f"/firm/notifications/{id}/").text


def test_a_firm_with_two_providers_is_asked_to_rank_them(exchange, admin):
    assert link(admin.get("/firm/"), "Rank your providers") == "/firm/priorities/"
    exchange[MUSTER].put("firm/priorities/", {"providers": ["FABEL", "PROBE"]})
    assert link(admin.get("/firm/"), "Rank your providers") is None


def test_contesting_states_its_conditions_and_the_trade_then_leads_to_the_case(after):
    trade, bank = after.trade(100, "235.00"), browser_of(MUSTER)
    form = bank.get(link(bank.get("/trades/"), "Contest<")).text
    # Equiduct § 41(2), (6)
    assert re.search(r"apply by 24 Oct 2030, 11:00.*more than 5% off.*at least EUR 500", form)
    case = after.contest(trade).json()["id"]
    assert link(bank.get("/trades/"), "Contested") == f"/firm/mistrades/{case}/"
    assert link(browser_of(BEISPIEL).get("/trades/"), "Contested") is None
