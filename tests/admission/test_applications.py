"""From a draft to an admission (Exchange Rules §§ 12–15)."""

import csv
import io

import pytest

from portal.core.models import User
from tests.harness.admission import LEI, PDF, Staff, act, refusal, subjects, upload
from tests.harness.exchange import BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN, MUSTER_COMPLIANCE, STAFF

NORA = "nora@neu.example"
DATA = {
    "legal_form": "AG",
    "address": "Probeweg 1, Berlin",
    "register_entry": "HRB 0",
    "lei": LEI,
    "management": "Nora Neu",
    "settlement_route": "Account 0 with a fictional depository",
}
TRADER = {"user": NORA, "phone": "030 0", "fitness": "exam", "evidence": "Exam of 2020", "reliable": True}
CONDITIONS = ["technical", "reachable", "contract", "orderly"]
CHECKS = {"management_fit": "on", "means": "on", "settlement": "on", "with_traders": "on", "conditions": CONDITIONS}


@pytest.fixture
def nora(exchange):
    User.objects.create_user(NORA, name="Nora Neu")
    act(exchange[NORA], "profile", name="Neubank (fictional)")
    return exchange[NORA]


@pytest.fixture
def applied(nora):
    act(nora, "profile/edit", capital="50000", **DATA)
    act(nora, "traders", **TRADER)
    assert upload(nora, "capital").status_code == 201
    act(nora, "profile/submit")
    return nora


def test_a_draft_needs_only_a_name_and_staff_hear_nothing_of_it(nora, staff):
    act(nora, "traders", **TRADER)
    profile = nora.get("firm/profile/").json()
    assert (profile["code"], profile["status"], profile["systems"]) == ("NEUBANK", "draft", ["equiduct"])
    assert (staff.queue(), subjects(STAFF)) == ([], [])


def test_an_incomplete_application_says_all_that_it_lacks(nora):
    detail = nora.post("firm/profile/submit/").json()["detail"]
    for lacking in ("LEI", "Settlement route", "EUR 50,000", "first trader", "Evidence of own funds"):
        assert lacking in detail


def test_an_lei_is_checked_and_an_edit_keeps_the_other_fields(nora):
    act(nora, "profile/edit", legal_form="AG")
    assert "lei" in nora.post("firm/profile/edit/", {"lei": LEI[:-1] + str(9 - int(LEI[-1]))}).json()["errors"]
    profile = act(nora, "profile/edit", lei=f"{LEI[:4].lower()} {LEI[4:]}")
    assert (profile["lei"], profile["legal_form"]) == (LEI, "AG")


@pytest.mark.parametrize(
    ("fields", "document", "status"),
    [
        ({"capital": "49999.99"}, "capital", 422),
        ({"capital": "50000"}, "capital", 200),
        ({"licensed": True}, "capital", 422),
        ({"licensed": True}, "licence", 200),
        ({"licensed": True, "management": ""}, "licence", 422),
        ({"licensed": True, "management": "", "admitted_elsewhere": "Fictional Exchange"}, "elsewhere", 200),
        # The short path is only for investment firms and banks.
        ({"admitted_elsewhere": "Fictional Exchange"}, "elsewhere", 422),
    ],
)
def test_capital_licence_and_the_short_path(nora, fields, document, status):
    act(nora, "profile/edit", **DATA | fields)
    act(nora, "traders", **TRADER)
    upload(nora, document)
    assert nora.post("firm/profile/submit/").status_code == status


def test_staff_ask_demand_security_and_admit(applied, staff):
    assert staff.queue() == [("firm", "Neubank (fictional)")]
    staff.act("firm", "NEUBANK", "ask", reason="Who audits you?")
    assert staff.queue() == []
    assert "Who audits you?" in applied.get("firm/").json()["next_steps"][0]
    act(applied, "profile/answer", reason="Fictional Audit")
    staff.act("firm", "NEUBANK", "demand_security", security="100000")
    act(applied, "profile/report-security", reason="By guarantee")
    assert "security_received" in staff.attempt("firm", "NEUBANK", "admit", **CHECKS)
    staff.act("firm", "NEUBANK", "admit", security_received="on", **CHECKS)

    assert applied.order("buy", 1, "230.00")["trader"] == "NEUBANK-1"
    steps = [
        (each["summary"], each["actor"], each["reason"]) for each in applied.get("firm/profile/").json()["timeline"]
    ]
    assert steps[:5] == [
        ("Admitted", STAFF, "Because of a test"),
        ("Security reported", NORA, "By guarantee"),
        ("Security demanded", STAFF, "Because of a test"),
        ("Answered", NORA, "Fictional Audit"),
        ("More information asked for", STAFF, "Who audits you?"),
    ]
    assert "Neubank (fictional): Admitted" in subjects(NORA)
    assert subjects(STAFF) == [
        f"Neubank (fictional): {step}" for step in ("Application sent", "Answered", "Security reported")
    ]


def test_a_member_trades_only_once_all_access_conditions_are_met(applied, staff):
    staff.act("firm", "NEUBANK", "admit", **CHECKS | {"conditions": CONDITIONS[:3]})
    assert refusal(applied.send("buy", 1, "230.00")) == (422, "not_admitted", "Exchange Rules § 14(1)")
    assert "No. 5" in applied.get("firm/").json()["next_steps"][0]
    staff.act("firm", "NEUBANK", "check_access", conditions=CONDITIONS)
    applied.order("buy", 1, "230.00")


@pytest.mark.parametrize("verb", [None, "ask", "refuse"])
def test_an_applicant_cannot_trade(applied, staff, verb):
    me = applied.results("firm/users/")[0]["id"]
    applied.patch(f"firm/users/{me}/", {"roles": ["firm_admin", "trader"]})
    if verb:
        staff.act("firm", "NEUBANK", verb)
    assert refusal(applied.send("buy", 1, "230.00")) == (422, "not_admitted", "Exchange Rules § 12(1)")


def test_a_refused_firm_can_apply_again_with_a_new_trader_id(applied, staff):
    staff.act("firm", "NEUBANK", "refuse")
    act(applied, "profile/reapply")
    assert act(applied, "traders", **TRADER)["code"] == "NEUBANK-2"


def test_a_decision_on_a_page_that_is_out_of_date_is_refused(applied, staff):
    seen = applied.get("firm/profile/").json()["revision"]
    staff.act("firm", "NEUBANK", "demand_security", security="1", revision=seen)
    message = staff.attempt("firm", "NEUBANK", "refuse", revision=seen)
    assert f"The last step was “Security demanded”, by {STAFF}" in message
    assert applied.get("firm/profile/").json()["status"] == "security_demanded"


def test_staff_must_give_a_reason_and_be_in_the_group(applied, staff):
    assert "reason" in staff.attempt("firm", "NEUBANK", "refuse", reason=" ")
    watcher = User.objects.create_user("watch@parkett.example", name="W", is_staff=True)
    watcher.groups.add(watcher.groups.model.objects.get(name="Surveillance"))
    response = Staff(watcher.email).client.post("/admin/admission/firm/NEUBANK/act/refuse/", {"reason": "No"})
    assert response.status_code == 403


def test_a_person_is_a_trader_for_one_firm_and_only_its_own_people_can_be_named(exchange):
    for person in (MUSTER, "trader@beispiel.example"):
        assert "user" in exchange[MUSTER_ADMIN].post("firm/traders/", TRADER | {"user": person}).json()["errors"]


def test_nobody_starts_a_second_firm(exchange):
    for email in (MUSTER_ADMIN, STAFF):
        assert exchange[email].post("firm/profile/", {"name": "Second"}).status_code in (403, 422)


@pytest.mark.parametrize(
    "content", [b"", b"<html><script>", b"MZ\x90", PDF + bytes(10 * 1024 * 1024)], ids=["empty", "html", "exe", "large"]
)
def test_a_document_must_be_a_small_pdf_or_image(nora, content):
    assert list(upload(nora, "other", content).json()["errors"]) == ["file"]


def test_a_document_is_private_and_comes_back_as_it_was(exchange, staff):
    document = upload(exchange[MUSTER_ADMIN], "other", name='a"b.html').json()
    path = f"firm/documents/{document['id']}/"
    answer = exchange[MUSTER_COMPLIANCE].get(path)
    assert (answer.content, answer["Content-Type"]) == (PDF, "application/pdf")
    assert answer["Content-Disposition"].startswith("attachment;")
    assert document["name"].endswith(".pdf")
    assert [exchange[email].get(path).status_code for email in (MUSTER, BEISPIEL_ADMIN)] == [403, 404]
    assert staff.client.get(f"/admin/admission/document/{document['id']}/download/").content == PDF


def test_a_document_that_the_exchange_was_sent_stays(applied):
    act(applied, "profile/retract")
    sent, fresh = applied.results("firm/documents/")[0], upload(applied, "other").json()
    assert [applied.delete(f"firm/documents/{each['id']}/").status_code for each in (sent, fresh)] == [422, 204]


def test_the_queue_is_oldest_first_across_kinds(exchange, staff):
    notice = act(exchange[MUSTER_ADMIN], "changes", topic="proceedings", text="Against a director")
    act(exchange[BEISPIEL_ADMIN], "dea-notifications", declaration="We vet them")
    act(exchange[BEISPIEL_ADMIN], "changes", topic="capital", text="Raised")
    assert [kind for kind, _ in staff.queue()] == ["change notice", "DEA notification", "change notice"]
    assert exchange[MUSTER].get(f"firm/changes/{notice['id']}/").status_code == 403
    staff.act("changenotice", notice["id"], "note")
    assert len(staff.queue()) == 2


def test_the_register_lists_members_but_no_applicant(applied, staff):
    content = b"".join(staff.client.get("/admin/members.csv").streaming_content).decode("utf-8-sig")
    functions = {row["Member code"]: row["Functions"] for row in csv.DictReader(io.StringIO(content))}
    assert set(functions) == {"MUSTER", "BEISPIEL", "PROBE", "FABEL", "SIMRETAIL"}
    assert functions["PROBE"] == "Order flow; Market maker; Liquidity provider"
