"""Equiduct §§ 45, 46."""

from admission import services
from admission.models import Firm, Incident, Notice, Outage, Trader
from portal.core.models import AuditEntry, Message, User
from portal.core.staff import StaffGroup
from tests.harness.admission import act, refusal, subjects
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.operations import notice, staff_in

ADD, CUT = "admission/incident/add/", (422, "access_cut", "Equiduct § 45(1)")
REPORT = {"affects": ["entry", "telephone"], "text": "Our line is down", "contact": "Erika, 030 23125 000"}


def declare(ops, **fields):
    ops.do(ADD, **{"title": "Gateway fault", "cuts": "nobody", **fields})
    return Incident.objects.first().pk


def step(ops, incident, verb, **fields):
    ops.do(f"admission/incident/{incident}/act/{verb}/", **fields)
    ops.exchange.settle()


def last_message(email):
    return Message.objects.filter(user__email=email).order_by("id").last().text


def test_a_firm_reports_an_outage_and_staff_cut_its_access_from_there(ops):
    muster, beispiel = ops.exchange[MUSTER], ops.exchange[BEISPIEL]
    Trader.objects.filter(pk="MUSTER-1").update(phone="030 23125 001")
    resting = muster.order("buy", 10, "230.00")
    outage = act(muster, "outages", **REPORT)
    name = "Outage at Musterbank (fictional)"
    assert subjects(ops.staff.email) == subjects(MUSTER_ADMIN)[-1:] == [f"{name}: Reported"]
    assert ops.staff.queue() == [("outage", name)]
    assert ops.status(resting) == "open"

    page = ops.staff.client.get(f"/admin/admission/outage/{outage['id']}/change/")
    assert "Erika Mustermann: 030 23125 001" in page.text
    form = ops.staff.client.get(dict(page.context["links"])["Cut its access"]).context["form"]
    assert [box.data["value"] for box in form["firms"] if box.data["selected"]] == ["MUSTER"]
    ops.staff.act("outage", outage["id"], "note")
    incident = declare(ops, cuts="some", firms=["MUSTER"], delete_orders="on")

    assert refusal(muster.send("buy", 10, "230.00")) == CUT
    assert muster.get(f"orders/{resting['id']}/").json()["status"] == "cancelled"
    assert "These are deleted.\nOpen orders: 1. Quotes: 0." in last_message(MUSTER)
    assert [right["allowed"] for right in muster.get("firm/").json()["rights"]] == [False] * 6
    # § 45(3): the others go on, and learn no name.
    beispiel.order("buy", 10, "230.00")
    assert subjects(BEISPIEL) == []
    published = ops.exchange.public.results("notices/")[0]
    assert (published["title"], published["rule"]) == ("Technical incident: Gateway fault", "Equiduct § 45")
    assert "muster" not in str(published).lower()

    assert act(muster, f"outages/{outage['id']}/end")["status"] == "ended"
    assert refusal(muster.send("buy", 10, "230.00")) == CUT
    step(ops, incident, "end")
    muster.order("buy", 10, "230.00")
    assert "Your firm has access again" in last_message(MUSTER)
    assert notice().startswith("Technical incident: Gateway fault (Over)")
    trail = AuditEntry.objects.about(Firm.objects.get(pk="MUSTER")).values_list("action", flat=True)
    assert list(trail[:2]) == ["firm.restore_access", "firm.cut_access"]


def test_staff_enter_a_report_that_came_by_telephone_and_a_firm_reports_only_for_itself(ops):
    ops.do("admission/outage/add/", firm="BEISPIEL", cause="authority", **REPORT)
    assert [each["cause"] for each in ops.exchange[BEISPIEL].results("firm/outages/")] == ["authority"]
    assert "only its own" in ops.exchange[MUSTER].post("firm/outages/", REPORT | {"firm": "BEISPIEL"}).json()["detail"]
    assert Outage.objects.count() == 1
    errors = ops.exchange[MUSTER].post("firm/outages/", {"affects": ["coffee"]}).json()["errors"]
    assert set(errors) == {"affects", "text", "contact"}


def test_a_cut_for_all_keeps_orders_allows_cancelling_and_binds_while_the_engine_is_down(ops):
    muster = ops.exchange[MUSTER]
    kept, dropped = muster.order("buy", 10, "230.00"), muster.order("buy", 10, "229.00")
    ops.exchange.crash()
    incident = declare(ops, cuts="all")
    ops.exchange.start()
    assert refusal(muster.patch(f"orders/{kept['id']}/", {"quantity": 5})) == CUT
    assert refusal(ops.exchange[PROBE].send_quote("230.00", "240.00")) == CUT
    assert muster.delete(f"orders/{dropped['id']}/").json()["status"] == "cancelled"
    assert "These stay in force.\nOpen orders: 2." in last_message(MUSTER)
    assert "Open orders: 0." in last_message(BEISPIEL)

    services.enter(Firm(code="LATE", name="Late (fictional)"), actor="test")
    late = User.objects.create_user("late@late.example", name="Late")
    services.enter(Trader(code="LATE-1", user=late, firm_id="LATE"), actor="test")
    assert refusal(ops.exchange[late.email].send("sell", 10, "230.00")) == CUT
    step(ops, incident, "update", reason="A fix is being tested")
    assert "(Update)\nA fix is being tested\nAccess is cut for all members." in notice()

    step(ops, incident, "adjust", title="Gateway fault", cuts="some", firms=["BEISPIEL"])
    assert ops.exchange[late.email].order("sell", 10, "230.00")["status"] == "filled"
    assert refusal(ops.exchange[BEISPIEL].send("sell", 10, "230.00")) == CUT


def test_overlapping_incidents_hold_a_firm_and_a_segment_until_the_last_ends(ops):
    measures = {"cuts": "some", "firms": ["MUSTER"], "segments": [ops.segment]}
    first, second = declare(ops, **measures), declare(ops, **measures)
    assert "Trading is interrupted in: Regulated market." in last_message(BEISPIEL)
    step(ops, first, "end")
    assert (ops.phase(), refusal(ops.exchange[MUSTER].send("buy", 1, "230.00"))) == ("interrupted", CUT)
    assert "stays cut because of another incident" in last_message(MUSTER)
    step(ops, second, "end", auction="on")
    assert (ops.phase(), ops.exchange[MUSTER].send("buy", 1, "230.00").status_code) == ("auction", 201)


def test_a_faulty_declaration_changes_nothing(ops):
    ops.measure("interrupt", f"segment={ops.segment}")
    published, usual = Notice.objects.count(), {"title": "Fault", "cuts": "nobody"}
    for fields, complaint in (
        ({"cuts": "some"}, "required"),
        ({"cuts": "all", "firms": ["MUSTER"]}, "Tick firms only if"),
        ({"delete_orders": "on"}, "No firm is cut off"),
        ({"title": "Fault at MUSTER"}, "must not name the member"),
        ({"reason": "Musterbank (fictional) floods us"}, "must not name the member"),
        ({"segments": [ops.segment]}, "valid choice"),
    ):
        assert complaint in ops.post(ADD, **usual | fields)
    assert staff_in(StaffGroup.ADMISSION).client.post(f"/admin/{ADD}", usual | {"reason": "x"}).status_code == 403
    assert (Incident.objects.count(), Notice.objects.count()) == (0, published)
