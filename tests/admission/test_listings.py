"""Inclusion, listing and delisting (Exchange Rules §§ 17–24, 26)."""

import pytest

from admission import services
from admission.models import Instrument, ReferenceMarket, Segment
from tests.harness.admission import act, in_days, refusal
from tests.harness.exchange import BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN

SECURITY = {
    "segment": "REGULATED",
    "isin": "US5949181045",
    "name": "Microsoft, registered shares",
    "issuer": "Microsoft Corporation, Redmond",
    "admitted_to": "third_country",
    "markets": "Nasdaq",
    "undertaking": True,
}
LISTING = {"symbol": "MSF", "liquidity_band": 6, "lot": 1, "issuer_told": "on"}


def notices(exchange, search):
    return exchange.public.results(f"notices/?q={search}")


@pytest.fixture
def included(exchange, staff):
    id = act(exchange[MUSTER_ADMIN], "inclusions", **SECURITY)["id"]
    staff.act("inclusion", id, "include", first_day=in_days(2), **LISTING)
    return id


def test_an_included_security_is_announced_and_trades_from_its_first_day(exchange, included, on_day):
    (notice,) = notices(exchange, "US5949181045")
    assert "First day of trading" in notice["text"]
    assert "muster" not in str(notice).lower()
    on_day(in_days(1))
    assert refusal(exchange[MUSTER].send("buy", 1, "100.00", instrument="MSF"))[1] == "instrument_not_tradable"
    on_day(in_days(1))
    exchange[MUSTER].order("buy", 1, "100.00", instrument="MSF")


@pytest.mark.parametrize(
    ("kind", "fields", "rule"),
    [
        ("regulated", {"admitted_to": "none"}, "§ 21(4)"),
        ("second_regulated", {}, "§ 24(2)"),
        ("second_regulated", {"admitted_to": "eea"}, None),
        ("open", {"admitted_to": "none"}, None),
        ("open", {"isin": "DE0007164600"}, "§ 24(1)"),
    ],
)
def test_each_segment_has_its_condition(exchange, kind, fields, rule):
    services.enter(Segment(code="OTHER", name="Other", kind=kind), actor="test")
    answer = exchange[MUSTER_ADMIN].post("firm/inclusions/", SECURITY | {"segment": "OTHER"} | fields)
    assert rule in answer.json()["detail"] if rule else answer.status_code == 201


def test_when_its_sponsor_rests_staff_decide_and_another_can_take_over(exchange, staff, included):
    staff.act("firm", "MUSTER", "order_dormancy", until=in_days(9))
    assert [kind for kind, _ in staff.queue()] == ["inclusion"]
    staff.act("inclusion", included, "hand_over", successor="BEISPIEL")
    (taken,) = exchange[BEISPIEL_ADMIN].results("firm/inclusions/")
    assert (taken["status"], taken["instrument"]) == ("active", "MSF")


def test_a_revoked_inclusion_is_delisted_without_naming_the_member(exchange, staff, included, on_day):
    act(exchange[MUSTER_ADMIN], f"inclusions/{included}/ask-to-revoke", reason="No demand")
    staff.act("inclusion", included, "revoke", last_day=in_days(5), reason="Musterbank asked")
    on_day(in_days(6))
    assert Instrument.objects.get(pk="MSF").status == "delisted"
    assert "muster" not in str(notices(exchange, "MSF")).lower()


@pytest.mark.parametrize(
    ("ground", "too_soon", "earliest"),
    [
        ("issuer_domestic", "2030-03-30", "2030-03-31"),
        ("issuer_foreign", "2030-09-29", "2030-09-30"),
        ("issuer_nowhere", "2031-03-30", "2031-03-31"),
    ],
)
def test_delisting_keeps_its_notice_period_and_then_deletes_the_orders(on_day, request, ground, too_soon, earliest):
    on_day("2030-03-31")
    exchange, staff = request.getfixturevalue("exchange"), request.getfixturevalue("staff")
    order = exchange[MUSTER].order("buy", 1, "230.00", validity="gtc")
    assert "last_day" in staff.attempt("instrument", "SAP", "announce_delisting", ground=ground, last_day=too_soon)
    staff.act("instrument", "SAP", "announce_delisting", ground=ground, last_day=earliest)
    on_day(earliest)
    exchange[MUSTER].order("buy", 1, "230.00")
    on_day(in_days(1))
    assert refusal(exchange[MUSTER].send("buy", 1, "230.00"))[1] == "instrument_not_tradable"
    assert exchange[MUSTER].get(f"orders/{order['id']}/").json()["status"] == "cancelled"
    titles = [notice["title"] for notice in notices(exchange, "DE0007164600")]
    assert titles == ["SAP: Delisted", "SAP: Delisting announced", "SAP: New listing"]


def test_the_issuer_can_have_the_notice_shortened_and_staff_can_call_it_off(exchange, staff, on_day):
    staff.act("instrument", "SAP", "announce_delisting", ground="issuer_nowhere", last_day=in_days(1), shortened="on")
    staff.act("instrument", "SAP", "call_off_delisting")
    on_day(in_days(5))
    exchange[MUSTER].order("buy", 1, "230.00")


def test_an_edit_in_the_admin_binds_the_engine_and_is_published(exchange, staff):
    page = staff.client.get("/admin/admission/instrument/SAP/change/").context
    forms = [page["adminform"].form]
    for inline in page["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset.forms]
    data = {field.html_name: field.value() for form in forms for field in form if field.value() not in (None, False)}
    data |= {"lot": 10, "reference_markets-0-last_day": in_days(7)}
    assert staff.client.post("/admin/admission/instrument/SAP/change/", data).status_code == 302
    assert refusal(exchange[MUSTER].send("buy", 5, "230.00"))[1] == "quantity_not_round_lot"
    text = notices(exchange, "DE0007164600")[0]["text"]
    assert "Lot: 1 → 10" in text
    assert f"CEUX until {in_days(7)}" in text


def test_a_revoked_reference_market_counts_until_its_last_day(exchange, on_day):
    ReferenceMarket.objects.filter(instrument="SAP", mic="CEUX").update(last_day=in_days(1))
    on_day(in_days(1))
    exchange.reference([], [], market="CEUX")
    on_day(in_days(1))
    assert exchange.public.get("instruments/SAP/").json()["reference_markets"] == ["XETR", "TQEX"]
