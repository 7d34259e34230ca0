"""VBBO notifications, priorities and exclusions (Equiduct §§ 25–28, 31)."""

import pytest

from admission.models import Licence, VbboExclusion, VbboNotification
from tests.harness.admission import act, fills, in_days, issue_key, refusal, subjects
from tests.harness.exchange import BEISPIEL_ADMIN, FABEL, MUSTER, MUSTER_ADMIN, MUSTER_COMPLIANCE, PROBE, PROBE_ADMIN

TERMS = {"provider": "PROBE", "firm": "MUSTER", "instruments": ["SAP"], "max_quantity": 300}


@pytest.fixture
def bank(exchange, priced):
    return exchange[MUSTER_ADMIN]


@pytest.fixture
def provider(exchange):
    return exchange[PROBE_ADMIN]


@pytest.fixture
def alone(bank):
    """The bank has no notification."""
    for each in bank.results("firm/notifications/"):
        act(bank, f"notifications/{each['id']}/end")


@pytest.fixture
def buy(exchange):
    def buy(quantity, **fields):
        answer = exchange[MUSTER].send("buy", quantity, route="vbbo", **fields)
        return fills(answer.json()) if answer.status_code == 201 else answer.json()["code"]

    return buy


def existing(provider="PROBE"):
    return VbboNotification.objects.get(provider=provider, firm="MUSTER", status="active").pk


@pytest.mark.parametrize("bank_first", [True, False])
def test_it_binds_once_both_have_signed(alone, bank, provider, buy, bank_first):
    first, second = (bank, provider) if bank_first else (provider, bank)
    path = f"notifications/{act(first, 'notifications', **TERMS)['id']}"
    assert first.post(f"firm/{path}/sign/").status_code == 422
    assert buy(500) == "no_provider"
    signed = act(second, f"{path}/sign")
    assert signed["status"] == "active"
    assert PROBE_ADMIN in signed["signed_for_provider"]
    assert MUSTER_ADMIN in signed["signed_for_firm"]
    assert buy(500) == [("PROBE", 300)]


def test_a_provider_cannot_refuse_a_request_but_can_counter(alone, bank, provider, buy):
    proposal = act(bank, "notifications", **TERMS)
    path = f"notifications/{proposal['id']}"
    assert refusal(provider.post(f"firm/{path}/decline/")) == (422, "not_allowed", "Equiduct § 25(2)")
    act(provider, f"{path}/counter", max_quantity=200, min_quantity=50)
    assert provider.post(f"firm/{path}/decline/").status_code == 422
    assert bank.post(f"firm/{path}/sign/", {"revision": proposal["revision"]}).status_code == 409
    act(bank, f"{path}/sign")
    assert (buy(49), buy(500)) == ("no_provider", [("PROBE", 200)])


def test_a_request_that_is_ignored_comes_before_staff(bank, staff, on_day):
    act(bank, "notifications", **TERMS)
    on_day(in_days(13))
    assert staff.queue() == []
    on_day(in_days(2))
    assert [kind for kind, _ in staff.queue()] == ["VBBO notification"]
    assert sum("has not answered" in subject for subject in subjects(PROBE_ADMIN)) == 1


def test_a_deviating_settlement_route_needs_consent(alone, bank, provider, staff, buy):
    id = act(bank, "notifications", settlement_route="Bilateral", **TERMS)["id"]
    assert act(provider, f"notifications/{id}/sign")["status"] == "signed"
    assert buy(1) == "no_provider"
    staff.act("vbbonotification", id, "consent")
    assert buy(1) == [("PROBE", 1)]


def test_the_old_terms_hold_until_a_change_is_signed_which_moves_it_back(bank, provider, buy):
    old = existing()
    change = act(provider, "notifications", replaces=old, max_quantity=10)
    assert (change["firm"], change["segment"]) == ("MUSTER", "REGULATED")
    assert bank.post("firm/notifications/", {"replaces": old, "max_quantity": 5}).status_code == 400
    assert buy(50) == [("PROBE", 50)]
    act(bank, f"notifications/{change['id']}/sign")
    assert bank.get(f"firm/notifications/{old}/").json()["status"] == "replaced"
    assert buy(100_050) == [("FABEL", 100_000), ("PROBE", 10)]


def test_a_limit_for_a_client_firm(alone, bank, provider, buy):
    id = act(bank, "notifications", client_limits={"ACME": 40}, **TERMS)["id"]
    act(provider, f"notifications/{id}/sign")
    assert (buy(500, client_firm="acme"), buy(500, client_firm="ZETA")) == ([("PROBE", 40)], [("PROBE", 300)])


def test_only_who_suspended_resumes_and_new_terms_do_not_lift_it(bank, provider, staff, buy):
    id = existing()
    act(provider, f"notifications/{id}/suspend")
    assert buy(1) == [("FABEL", 1)]
    assert bank.post(f"firm/notifications/{id}/resume/").status_code == 422
    staff.act("vbbonotification", id, "suspend")
    change = act(provider, "notifications", replaces=id, max_quantity=10)["id"]
    assert act(bank, f"notifications/{change}/sign")["status"] == "suspended"
    assert provider.post(f"firm/notifications/{change}/resume/").status_code == 422
    staff.act("vbbonotification", change, "resume")
    assert buy(1, provider="PROBE") == [("PROBE", 1)]


def test_a_third_firm_can_neither_see_nor_make_one(exchange, bank):
    third = exchange[BEISPIEL_ADMIN]
    assert third.get(f"firm/notifications/{existing()}/").status_code == 404
    for fields in (TERMS, {"replaces": existing(), "max_quantity": 1}):
        answer = third.post("firm/notifications/", fields)
        assert answer.status_code == 400
        assert "Musterbank" not in answer.text
    assert exchange["admin@fabel.example"].post("firm/notifications/", TERMS).status_code == 400


def test_the_pool_and_price_improvement(alone, exchange):
    licence = Licence.objects.get(firm="FABEL", kind="liquidity_provider").pk
    act(exchange[FABEL], f"licences/{licence}/set-terms", pool_quantity=70, price_improvement="0.02")
    (trade,) = exchange[MUSTER].order("buy", 100, route="vbbo")["trades"]
    assert (trade["counterparty"], trade["quantity"], trade["price"]) == ("FABEL", 70, "235.08")


def test_the_instruction_for_halts(exchange, bank):
    exchange.reference([], [], status="halted")
    assert refusal(exchange[MUSTER].send("buy", 1, "231.00", route="vbbo", validity="gfd"))[1] == "vbbo_halted"
    act(bank, "profile/instruct", on_vbbo_halt="book")
    assert exchange[MUSTER].order("buy", 1, "231.00", route="vbbo", validity="gfd")["status"] == "open"


@pytest.mark.parametrize("engine_down", [False, True])
def test_exclusion_of_a_firm_and_of_a_provider(exchange, staff, buy, priced, on_day, engine_down):
    if engine_down:
        exchange.crash()
    staff.act("vbboexclusion", None, "exclude", firm="PROBE", as_provider="on", instruments="SAP")
    staff.act("vbboexclusion", None, "exclude", firm="MUSTER", as_firm="on", until=in_days(0))
    if engine_down:
        exchange.start()
    assert refusal(exchange[MUSTER].send("buy", 1, route="vbbo")) == (422, "vbbo_excluded", "Equiduct § 27")
    exchange[MUSTER].order("buy", 1, "220.00")
    on_day(in_days(1))
    priced()
    assert buy(1) == [("FABEL", 1)]
    staff.act("vbboexclusion", VbboExclusion.objects.get(firm="PROBE").pk, "end")
    assert buy(1) == [("PROBE", 1)]


def test_a_priority_in_general_and_for_one_instrument(bank, buy):
    assert bank.put("firm/priorities/", {"providers": ["FABEL"]}).json()["order"] == ["FABEL", "PROBE"]
    assert buy(1) == [("FABEL", 1)]
    bank.put("firm/priorities/SAP/", {"providers": ["PROBE", "FABEL"]})
    assert buy(1) == [("PROBE", 1)]
    bank.put("firm/priorities/SAP/", {"providers": []})
    assert buy(1) == [("FABEL", 1)]


@pytest.mark.parametrize("providers", [["BEISPIEL"], ["PROBE", "PROBE"]])
def test_a_priority_names_each_of_the_firms_providers_once(bank, providers):
    assert refusal(bank.put("firm/priorities/", {"providers": providers}))[2] == "Equiduct § 26"


def test_the_preview_is_what_the_order_then_gets(exchange, bank, buy):
    def preview(query=""):
        answer = exchange[MUSTER_COMPLIANCE].get(f"firm/priorities/SAP/preview/?quantity=120000{query}").json()
        return [(s["provider"], s["quantity"], s["passed_over"] or s["basis"]) for s in answer["shares"]], answer[
            "unallocated"
        ]

    assert preview("&providers=FABEL") == (
        [("FABEL", 100_000, "priority"), ("PROBE", 20_000, "oldest_notification")],
        0,
    )
    exchange[PROBE].delete("quotes/SAP/")
    assert preview() == ([("PROBE", 0, "no_quote"), ("FABEL", 100_000, "oldest_notification")], 20_000)
    assert buy(120_000) == [("FABEL", 100_000)]


def test_a_dea_client_cannot_pass_for_another_client(alone, exchange, bank, provider):
    act(provider, f"notifications/{act(bank, 'notifications', client_limits={'ACME': 5}, **TERMS)['id']}/sign")
    act(bank, "dea-notifications", declaration="We vet them")
    acme = issue_key(exchange[MUSTER], f"dea-clients/{act(bank, 'dea-clients', code='ACME', name='Acme')['id']}")
    assert fills(acme.order("buy", 10, route="vbbo", client_firm="OTHER")) == [("PROBE", 5)]


@pytest.mark.parametrize(("side", "price"), [("buy", "232.749"), ("sell", "237.35")])
def test_a_price_improvement_is_cut_to_a_hundredth_of_the_vbbo(exchange, priced, side, price):
    licence = Licence.objects.get(firm="PROBE", kind="liquidity_provider").pk
    act(exchange[PROBE], f"licences/{licence}/set-terms", price_improvement="1000")
    assert exchange[MUSTER].order(side, 10, route="vbbo")["trades"][0]["price"] == price
