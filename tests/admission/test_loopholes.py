"""Ordinary acts, in any order, neither undo a sanction nor leave records that contradict each other."""

import pytest

from admission import services
from admission.models import Firm, Instrument, Licence, Segment, VbboNotification
from portal.core.keys import issue_key
from portal.core.models import User
from tests.admission.test_listings import LISTING, SECURITY
from tests.harness.admission import LEI, act, fills, in_days, licence_of
from tests.harness.exchange import FABEL_ADMIN, MUSTER, MUSTER_ADMIN, PROBE, PROBE_ADMIN, Caller


def filler(exchange):
    return fills(exchange[MUSTER].order("buy", 1, route="vbbo"))[0][0]


def test_a_former_member_keeps_its_name_and_its_ending_in_the_register(exchange, staff):
    staff.act("firm", "FABEL", "revoke")
    act(exchange[FABEL_ADMIN], "profile/reapply")
    assert act(exchange[FABEL_ADMIN], "profile/edit", name="Musterbank")["name"] == "Fabel Markets (fictional)"
    register = b"".join(staff.client.get("/admin/members.csv").streaming_content).decode()
    assert f"Admission revoked, {in_days(0)}" in register


def test_staff_see_that_an_lei_belongs_to_another_firm(staff):
    Firm.objects.filter(pk__in=["FABEL", "PROBE"]).update(lei=LEI)
    assert "Fabel Markets (fictional) (Admitted)" in staff.client.get("/admin/admission/firm/PROBE/change/").text


def test_a_draft_does_not_trap_its_author(exchange):
    user = User.objects.create_user("nora@neu.example", name="Nora")
    nora = exchange[user.email]
    act(nora, "profile", name="Mistake")
    invitation = exchange[MUSTER_ADMIN].post("firm/invitations/", {"email": user.email, "roles": ["trader"]}).json()
    assert nora.delete(f"firm/users/{user.pk}/").status_code == 204
    # Leaving revokes the keys.
    accepted = Caller(issue_key(user=user, name="New", actor="test")[1]).post(f"invitations/{invitation['id']}/accept/")
    assert accepted.status_code == 200


def test_a_blocked_client_gets_no_second_id(exchange, staff):
    admin = exchange[MUSTER_ADMIN]
    act(admin, "dea-notifications", declaration="We vet them")
    id = act(admin, "dea-clients", code="ACME", name="Acme", lei=LEI)["id"]
    staff.act("deaclient", id, "block")
    assert admin.post(f"firm/dea-clients/{id}/close/").status_code == 422
    for again in ({"name": "ACME"}, {"name": "Other", "lei": LEI}):
        assert "§ 14a(3)" in admin.post("firm/dea-clients/", {"code": "ACME2", **again}).json()["detail"]


def test_ending_dea_does_not_forestall_a_ban(exchange, staff):
    id = act(exchange[MUSTER_ADMIN], "dea-notifications", declaration="We vet them")["id"]
    act(exchange[MUSTER_ADMIN], f"dea-notifications/{id}/end")
    staff.act("deanotification", id, "ban")
    assert exchange[MUSTER_ADMIN].post("firm/dea-notifications/", {"declaration": "Again"}).status_code == 422


def test_a_second_notification_does_not_lift_a_suspension_by_staff(exchange, staff, priced):
    old = VbboNotification.objects.get(provider="PROBE", firm="MUSTER").pk
    staff.act("vbbonotification", old, "suspend")
    assert exchange[MUSTER_ADMIN].post(f"firm/notifications/{old}/end/").status_code == 422
    new = act(exchange[MUSTER_ADMIN], "notifications", provider="PROBE", instruments=["SAP"], max_quantity=9)["id"]
    assert act(exchange[PROBE_ADMIN], f"notifications/{new}/sign")["status"] == "suspended"


def test_an_exemption_is_no_return_without_notice(exchange, staff, priced):
    claim = {"licence": licence_of("PROBE", "liquidity_provider"), "ground": "technical", "reason": "A fault"}
    act(exchange[PROBE], "exemptions", until=in_days(6), **claim)
    assert filler(exchange) == "PROBE"
    short = act(exchange[PROBE], "exemptions", until=in_days(5), **claim)["id"]
    assert filler(exchange) == "FABEL"
    assert not next(each for each in exchange[PROBE].get("firm/").json()["rights"] if each["code"] == "provide")[
        "allowed"
    ]
    staff.act("exemption", short, "refuse")
    act(exchange[PROBE], "exemptions", until=in_days(1), **claim)
    assert filler(exchange) == "PROBE"


@pytest.mark.parametrize(
    ("first", "until", "second"), [("exclude", "", "order_dormancy"), ("order_dormancy", in_days(9), "exclude")]
)
def test_one_sanction_does_not_shorten_another(staff, first, until, second):
    staff.act("firm", "MUSTER", first, until=until)
    assert "for longer than that" in staff.attempt("firm", "MUSTER", second, until=in_days(1))


def test_a_providers_licence_ends_with_the_market_making_under_it(exchange, staff):
    staff.act("licence", licence_of("FABEL", "market_maker"), "revoke")
    assert Licence.objects.get(pk=licence_of("FABEL", "liquidity_provider")).status == "lapsed"
    assert {each["status"] for each in exchange[FABEL_ADMIN].results("firm/notifications/")} == {"ended"}


def test_an_edit_on_an_old_page_loses_nothing(exchange, staff):
    id = licence_of("PROBE", "liquidity_provider")
    path, form = f"/admin/admission/licence/{id}/change/?edit", {"segment": "REGULATED", "price_improvement": "0.01"}
    assert 'name="revision" value="0"' in staff.client.get(path).text
    act(exchange[PROBE], f"licences/{id}/set-terms", pool_quantity=777)
    staff.client.post(path, form | {"pool_quantity": 0, "revision": 0})
    assert Licence.objects.get(pk=id).pool_quantity == 777
    staff.client.post(path, form | {"pool_quantity": 5, "revision": 1})
    assert Licence.objects.get(pk=id).pool_quantity == 5


@pytest.mark.parametrize(
    ("model", "fields", "fault"),
    [
        ("licence", {"firm": "PROBE", "kind": "market_maker", "segment": "REGULATED"}, "already"),
        ("licence", {"firm": "MUSTER", "kind": "liquidity_provider", "segment": "REGULATED"}, "§ 37e(1)"),
        ("vbbonotification", {"provider": "PROBE", "firm": "MUSTER", "instruments": ["TEST1"]}, "§ 24(1)"),
    ],
)
def test_what_staff_enter_directly_keeps_the_same_rules(staff, model, fields, fault):
    numbers = {"pool_quantity": 0, "price_improvement": 0, "max_quantity": 1}
    assert fault in staff.client.post(f"/admin/admission/{model}/add/", fields | numbers).text


def test_stopping_and_starting_does_not_bring_the_first_day_forward(exchange, staff):
    staff.act(
        "inclusion",
        act(exchange[MUSTER_ADMIN], "inclusions", **SECURITY)["id"],
        "include",
        first_day=in_days(9),
        **LISTING,
    )
    for verb in ("stop_trading", "start_trading"):
        staff.act("instrument", "MSF", verb)
    assert Instrument.objects.get(pk="MSF").status == "announced"


def test_a_licence_that_staff_enter_directly_can_be_used_at_once(exchange, staff):
    Firm.objects.filter(pk="MUSTER").update(licensed=True)
    licence = {"firm": "MUSTER", "kind": "market_maker", "segment": "REGULATED"}
    staff.client.post("/admin/admission/licence/add/", licence | {"pool_quantity": 0, "price_improvement": 0})
    quote = {"instrument": "SAP", "bid": "230.00", "bid_quantity": 100, "ask": "240.00", "ask_quantity": 100}
    assert exchange[MUSTER].post("quotes/", quote).status_code == 200
    page = staff.client.get(f"/admin/admission/licence/{Licence.objects.get(firm='MUSTER').pk}/change/")
    assert "Entered by the exchange" in page.text


def test_a_security_leaves_the_freiverkehr_before_it_enters_the_regulated_market(exchange, staff):
    services.enter(Segment(code="OPEN", name="Open", kind="open"), actor="test")
    first, second = (
        act(exchange[MUSTER_ADMIN], "inclusions", **SECURITY | {"segment": s})["id"] for s in ("OPEN", "REGULATED")
    )
    staff.act("inclusion", first, "include", first_day=in_days(0), **LISTING)
    listing = LISTING | {"symbol": "MSF2", "first_day": in_days(3)}
    assert "§ 24(1)" in staff.attempt("inclusion", second, "include", **listing)
    staff.act("inclusion", first, "revoke", last_day=in_days(2))
    staff.act("inclusion", second, "include", **listing)
    act(exchange[MUSTER_ADMIN], "profile/resign", reason="Closing")
    assert "no longer a member" in staff.attempt("inclusion", second, "keep")
