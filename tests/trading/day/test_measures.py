"""Equiduct §§ 13(4), 19(4), 23(1), 31 and Exchange Rules § 27, as staff order them on the market board."""

import pytest

from admission import services
from admission.models import Firm, Instrument, Notice, Segment
from portal.core.models import AuditEntry, Message
from tests.harness.admission import refusal, subjects
from tests.harness.exchange import BEISPIEL, BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN, PROBE_ADMIN
from tests.harness.operations import MONDAY, notice
from trading.models import Trade
from trading.runtime.verification import verify


def cross(ops):
    ops.exchange[MUSTER].order("buy", 5, "235.00")
    ops.exchange[BEISPIEL].order("sell", 5, "235.00")


def board(ops, query=""):
    return ops.staff.client.get(f"/admin/trading/board/?{query}").context


def test_a_suspension_says_what_it_will_do_and_is_audited_and_published(ops):
    order = ops.exchange[MUSTER].order("buy", 1, "235.00")
    counts = dict(ops.staff.client.get("/admin/trading/board/suspend/?instrument=SAP").context["facts"])
    assert (counts["Instruments affected"], counts["Open orders in them"]) == ("1 of 1", "1")
    assert "required" in ops.post("trading/board/suspend/?instrument=SAP", orders="keep", reason="")
    ops.measure("suspend", orders="keep", reason="News is pending")
    assert (ops.phase(), ops.status(order)) == ("suspended", "open")
    assert refusal(ops.exchange[BEISPIEL].send("sell", 1, "235.00"))[1] == "book_locked"
    assert "Trading suspended\nNews is pending" in notice()
    entry = AuditEntry.objects.filter(action="instrument.suspend").get()
    assert (entry.subject_id, entry.user.email, entry.reason) == ("SAP", ops.staff.email, "News is pending")
    ops.measure("suspend", orders="delete")
    assert ops.status(order) == "cancelled"
    assert [subjects(each) for each in (MUSTER_ADMIN, BEISPIEL_ADMIN)] == [
        [f"{Instrument.objects.get(pk='SAP')}: Trading suspended"],
        [],
    ]
    ops.measure("resume")
    assert ops.phase() == "continuous"


def test_a_segment_is_interrupted_and_resumed_and_keeps_its_suspensions_unless_told(ops):
    segment, other = f"segment={ops.segment}", Instrument.objects.public().exclude(pk="SAP").first().pk
    ops.measure("suspend", f"instrument={other}", orders="keep")
    ops.measure("interrupt", segment)
    assert set(Instrument.objects.public().values_list("state__phase", flat=True)) == {"interrupted", "suspended"}
    cross(ops)
    ops.measure("resume", segment)
    assert (ops.phase(), ops.phase(other), ops.prints()) == ("auction", "suspended", [])
    assert f"\n{other} " not in notice()
    ops.measure("resume", segment, lift_suspensions="on")
    assert ops.phase(other) == "continuous"


def test_staff_call_and_end_an_auction_and_cannot_end_one_that_is_not_there(ops):
    notices = Notice.objects.count()
    assert "nothing was done" in ops.post("trading/board/end_auction/?instrument=SAP")
    assert Notice.objects.count() == notices
    ops.measure("call_auction")
    cross(ops)
    assert ops.prints() == []
    ops.measure("end_auction")
    assert (ops.phase(), ops.prints()) == ("continuous", [("235.00", 5)])


def test_the_vbbo_is_halted_and_freed(ops, priced):
    ops.measure("halt_vbbo")
    assert refusal(ops.exchange[MUSTER].send("buy", 1, route="vbbo"))[1] == "vbbo_halted"
    assert [row["instrument"].pk for row in board(ops, "only=vbbo_halted")["rows"]] == ["SAP"]
    ops.measure("free_vbbo")
    assert ops.exchange[MUSTER].order("buy", 1, route="vbbo")["status"] == "filled"


def test_a_firms_orders_are_deleted_and_only_the_firm_learns_why(ops):
    firm = Firm.objects.get(memberships__user__email=MUSTER)
    own, other = (ops.exchange[each].order("buy", 1, "235.00") for each in (MUSTER, BEISPIEL))
    assert "must not name" in ops.post("trading/board/interrupt/?instrument=SAP", reason=f"{firm.name} has a fault")
    ops.measure("delete_orders", f"segment={ops.segment}", firm=firm.pk, reason=f"{firm.name} has a fault")
    assert (ops.status(own), ops.status(other, BEISPIEL)) == ("cancelled", "open")
    assert "Orders deleted by the exchange" in notice()
    assert firm.pk.lower() not in notice().lower()
    assert "has a fault" in Message.objects.get(user__email=MUSTER_ADMIN).text
    assert subjects(BEISPIEL_ADMIN) == []


def test_a_measure_in_a_test_instrument_is_not_published(ops):
    notices, test = Notice.objects.count(), Instrument.objects.get(segment="TEST")
    ops.measure("interrupt", f"instrument={test.pk}")
    ops.measure("resume", "segment=TEST")
    assert Notice.objects.count() == notices
    ops.measure("interrupt", f"instrument={test.pk}&instrument=SAP")
    assert test.name not in notice()


def test_a_suspension_ordered_while_the_engine_is_down_binds_before_an_overdue_auction(ops):
    ops.measure("call_auction", seconds=60)
    cross(ops)
    ops.exchange.crash()
    ops.measure("suspend", orders="keep")
    down = board(ops)
    assert (down["engine_down"], sum(row["waiting"] for row in down["partitions"])) == (True, 1)
    ops.at(MONDAY, "07:00")
    ops.exchange.start()
    assert (ops.phase(), ops.prints()) == ("suspended", [])


def test_a_suspension_ordered_while_the_engine_is_down_binds_before_the_schedule_opens(ops):
    ops.schedule()
    cross(ops)
    ops.exchange.crash()
    ops.measure("suspend", f"segment={ops.segment}", orders="keep")
    ops.at(MONDAY, "10:00")
    ops.exchange.start()
    assert (ops.phase(), ops.prints()) == ("suspended", [])


def opening_sellers(ops):
    """Two buy orders get offset orders, which the available providers take in turn."""
    ops.schedule()
    for price in ("236.00", "237.00"):
        ops.exchange[MUSTER].order("buy", 10, price)
    ops.at(MONDAY, "08:55")
    trade = {"instrument": "SAP", "market": "XETR", "price": "235.00", "quantity": 1, "auction": "opening"}
    ops.exchange.feed.post("reference/trades/", trade)
    ops.at(MONDAY, "09:00")
    return list(Trade.objects.values_list("seller", flat=True))


def test_an_unavailable_provider_gets_no_offset_orders(ops):
    ops.do("trading/board/providers/PROBE/unavailable/")
    assert "probe" not in notice().lower()
    assert len(subjects(PROBE_ADMIN)) == 1
    assert "already" in ops.post("trading/board/providers/PROBE/unavailable/")
    assert opening_sellers(ops) == ["FABEL", "FABEL"]


def test_a_provider_that_is_available_again_takes_offsets_up_to_its_limit(ops, staff):
    for wanted in ("unavailable", "available"):
        ops.do(f"trading/board/providers/PROBE/{wanted}/")
    licence = Firm.objects.get(pk="PROBE").licences.get(kind="liquidity_provider")
    terms = {"segment": ops.segment, "pool_quantity": 0, "price_improvement": 0, "offset_max_value": "2500"}
    assert staff.client.post(f"/admin/admission/licence/{licence.pk}/change/", terms).status_code == 302
    assert sorted(opening_sellers(ops)) == ["FABEL", "PROBE"]


def test_the_board_shows_stale_feeds_and_survives_bad_input(ops):
    ops.exchange.reference([["235.00", 1]], [["235.10", 1]])
    ops.at(MONDAY, "06:11")
    ops.exchange.reference([["235.00", 1]], [["235.10", 1]], market="CEUX")
    shown = board(ops, "only=stale")
    assert [(feed["market"], feed["stale"]) for feed in shown["feeds"]] == [("CEUX", 0), ("XETR", 1)]
    assert [[mark.tone for mark in row["feeds"]] for row in shown["rows"]] == [["bad", "good", "warn"]]
    assert len(board(ops, "page=x&phase=x&segment=%00&q=%00")["rows"]) == Instrument.objects.count()
    for scope in ("", "segment=%00", "instrument=%00&instrument=NONE"):
        assert ops.staff.client.get(f"/admin/trading/board/suspend/?{scope}").url == "/admin/trading/board/"


def list_new(ops, symbol, segment=None):
    instrument = Instrument(symbol=symbol, isin="DE0005140008", name="New", segment_id=segment or ops.segment)
    services.enter(instrument, actor="test")
    ops.exchange.settle()


def halts(ops, symbol):
    depth = ops.exchange.public.get(f"instruments/{symbol}/depth/").json()
    return depth["phase"], depth["vbbo_halted_by_staff"]


@pytest.mark.parametrize(
    ("begin", "end", "halted"),
    [
        ("interrupt", "resume", ("interrupted", False)),
        ("suspend", "resume", ("suspended", False)),
        ("halt_vbbo", "free_vbbo", ("continuous", True)),
    ],
)
def test_a_segments_halt_binds_what_is_listed_restarted_or_moved_there_while_it_lasts(ops, begin, end, halted):
    segment, free = f"segment={ops.segment}", ("continuous", False)
    services.enter(Segment(code="OTHER", name="Other"), actor="test")
    ops.do("admission/instrument/SAP/act/stop_trading/")
    ops.measure(begin, segment, orders="keep")
    list_new(ops, "NEW")
    list_new(ops, "MOVED", "OTHER")
    assert halts(ops, "MOVED") == free
    ops.set_instrument("MOVED", segment=ops.segment)
    ops.do("admission/instrument/SAP/act/start_trading/")
    ops.exchange.settle()
    assert [halts(ops, each) for each in ("NEW", "MOVED", "SAP")] == [halted] * 3

    ops.measure(end, "instrument=NEW")
    ops.set_instrument("NEW", lot=10)
    ops.exchange.settle()
    assert halts(ops, "NEW") == free
    ops.measure(end, segment, lift_suspensions="on")
    list_new(ops, "LATER")
    assert [halts(ops, each) for each in ("LATER", "MOVED", "SAP")] == [free] * 3
    assert verify().differences == []


def test_a_suspension_outlasts_stopping_and_starting_the_instrument(ops):
    ops.measure("suspend", orders="keep")
    ops.do("admission/instrument/SAP/act/stop_trading/")
    ops.do("admission/instrument/SAP/act/start_trading/")
    ops.exchange.settle()
    assert (ops.phase(), ops.exchange[MUSTER].send("buy", 1, "235.00").status_code) == ("suspended", 422)
    ops.measure("resume")
    assert (ops.phase(), verify().differences) == ("continuous", [])


def test_a_segments_suspension_stands_and_shows_until_it_is_ended_for_the_segment(ops):
    services.enter(Segment(code="OTHER", name="Other"), actor="test")
    list_new(ops, "NEW", "OTHER")
    ops.measure("suspend", "segment=OTHER", orders="keep")
    ops.measure("resume", "instrument=NEW")
    assert "nothing was done" in ops.post("trading/board/resume/?segment=OTHER")
    assert "New listings too: Suspended" in ops.staff.client.get("/admin/trading/board/").text
    ops.measure("resume", "segment=OTHER", lift_suspensions="on")
    assert "Other: Trading resumed" in notice()
    assert "New listings too" not in ops.staff.client.get("/admin/trading/board/").text


def test_cancel_all_says_which_orders_a_locked_book_keeps(ops, signed_in):
    muster = ops.exchange[MUSTER]
    kept, gone = muster.order("buy", 1, "235.00"), muster.order("buy", 1, "82.00", instrument="BMW")
    ops.exchange[BEISPIEL].order("buy", 1, "235.00")
    ops.measure("suspend", orders="keep")
    answer = muster.post("orders/cancel-all/", {}).json()
    assert answer == {"cancelled": 1, "orders": [gone["id"]], "still_open": [kept["id"]]}
    for narrowed in ({"side": "sell"}, {"instrument": "BMW"}):
        assert muster.post("orders/cancel-all/", narrowed).json()["still_open"] == []
    assert "1 order is still open" in signed_in(MUSTER).post("/orders/cancel-all/", follow=True).text
