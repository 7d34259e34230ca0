"""The steps of each kind of application short of granting it, and the ways back from a measure."""

import pytest

from admission.models import Licence
from tests.admission.test_listings import LISTING, SECURITY
from tests.harness.admission import act, in_days, issue_key
from tests.harness.exchange import MUSTER, MUSTER_ADMIN, PROBE_ADMIN

APPLICATIONS = {
    "trader": {"user": MUSTER_ADMIN, "phone": "030 0", "fitness": "exam", "evidence": "In 2020", "reliable": True},
    "licence": {"kind": "market_maker", "instruments": ["SAP"], "equipped": True, "competes_fairly": True},
    "inclusion": SECURITY,
}


@pytest.fixture
def admin(exchange):
    return exchange[MUSTER_ADMIN]


def create(admin, route, /, **fields):
    record = act(admin, route, **fields)
    return record.get("id", record.get("code"))


def status(admin, path):
    return admin.get(f"firm/{path}/").json()["status"]


@pytest.mark.parametrize("model", APPLICATIONS)
def test_staff_ask_the_firm_answers_and_either_side_ends_it(admin, staff, model):
    route = f"{model}s"
    id = create(admin, route, **APPLICATIONS[model])
    staff.act(model, id, "ask")
    assert staff.queue() == []
    act(admin, f"{route}/{id}/answer", reason="Here")
    assert [kind for kind, _ in staff.queue()] == [model]
    staff.act(model, id, "refuse")
    assert status(admin, f"{route}/{id}") == "refused"
    assert act(admin, f"{route}/{create(admin, route, **APPLICATIONS[model])}/retract")["status"] == "lapsed"


def test_staff_ask_about_a_change_notice(admin, staff):
    id = create(admin, "changes", topic="capital", text="Lower")
    staff.act("changenotice", id, "ask")
    assert act(admin, f"changes/{id}/answer", reason="By a tenth")["status"] == "sent"


def test_a_suspended_trader_is_let_back(exchange, staff):
    for verb, answer in (("suspend", 422), ("resume", 201)):
        staff.act("trader", "MUSTER-1", verb)
        assert exchange[MUSTER].send("buy", 1, "230.00").status_code == answer


def test_dea_is_noted_updated_banned_and_allowed_again(exchange, admin, staff):
    id = create(admin, "dea-notifications", declaration="We vet them")
    client = f"dea-clients/{create(admin, 'dea-clients', code='ACME', name='Acme')}"
    staff.act("deanotification", id, "note")
    staff.act("dearegister", create(admin, "dea-registers"), "note")
    assert staff.queue() == []
    assert act(admin, f"dea-notifications/{id}/update", declaration="And limit them")["status"] == "sent"
    acme = issue_key(exchange[MUSTER], client)
    for verb, answer in (("ban", 422), ("lift_ban", 201)):
        staff.act("deanotification", id, verb)
        assert acme.send("buy", 1, "230.00").status_code == answer
    algorithm = f"algorithms/{create(admin, 'algorithms', code='VWAP', name='A', description='A')}"
    for path, caller in ((client, acme), (algorithm, issue_key(exchange[MUSTER], algorithm))):
        act(admin, f"{path}/revoke-keys")
        assert caller.get("orders/").status_code == 401


def test_an_extension_or_return_is_refused_taken_back_or_ends_with_its_licence(admin, staff):
    licence = create(admin, "licences", **APPLICATIONS["licence"])
    staff.act("licence", licence, "admit")
    ids = [create(admin, "extensions", licence=licence, instruments=[name]) for name in ("BMW", "ALV", "SIE")]
    returned = create(admin, "returns", licence=licence, whole=True)
    staff.act("extension", ids[0], "refuse")
    act(admin, f"extensions/{ids[1]}/retract")
    assert [each.pk for each in Licence.objects.get(pk=licence).covered()] == ["SAP"]
    staff.act("licence", licence, "revoke")
    assert [status(admin, f"extensions/{id}") for id in ids] == ["refused", "lapsed", "lapsed"]
    assert status(admin, f"returns/{returned}") == "lapsed"


def test_a_firm_declines_a_proposal_and_staff_a_settlement_route(exchange, admin, staff):
    terms = {"firm": "MUSTER", "instruments": ["SAP"], "max_quantity": 1, "settlement_route": "Bilateral"}
    first, second = (create(exchange[PROBE_ADMIN], "notifications", **terms) for _ in range(2))
    act(admin, f"notifications/{first}/decline")
    act(admin, f"notifications/{second}/sign")
    staff.act("vbbonotification", second, "refuse")
    assert [status(admin, f"notifications/{id}") for id in (first, second)] == ["declined", "declined"]


def test_an_inclusion_is_kept_and_ends_with_its_listing(admin, staff, on_day):
    id = create(admin, "inclusions", **SECURITY)
    staff.act("inclusion", id, "include", first_day=in_days(0), **LISTING)
    act(admin, f"inclusions/{id}/ask-to-revoke", reason="No demand")
    staff.act("inclusion", id, "keep")
    assert status(admin, f"inclusions/{id}") == "active"
    staff.act("instrument", "MSF", "announce_delisting", ground="ex_officio", last_day=in_days(0))
    on_day(in_days(1))
    assert status(admin, f"inclusions/{id}") == "revoked"


def test_exceptional_circumstances_and_their_end_are_published(exchange, staff):
    for verb in ("announce_exception", "end_exception"):
        staff.act("segment", "REGULATED", verb)
    assert [(each["title"], each["rule"]) for each in exchange.public.results("notices/")[:2]] == [
        ("Regulated market: Exceptional circumstances have ended", "Exchange Rules § 37g(1)"),
        ("Regulated market: Exceptional circumstances", "Exchange Rules § 37g(1)"),
    ]
