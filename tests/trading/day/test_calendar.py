"""Equiduct §§ 16(2), 47 and Exchange Rules § 25(3): staff edit the calendar, and the public reads it."""

from datetime import date

from portal.core.models import AuditEntry
from portal.core.staff import StaffGroup
from tests.harness.exchange import MUSTER
from tests.harness.operations import HOURS, MONDAY, SATURDAY, TUESDAY, notice, staff_in
from trading.models import Holiday, Schedule


def published(ops, day):
    return ops.exchange.public.get(f"instruments/SAP/schedule/?day={day}").json()


def times(ops, day):
    return {step["step"]: step["at"][11:16] for step in published(ops, day)["steps"]}


def test_times_that_do_not_make_a_day_are_refused(ops):
    usual = {"segment": ops.segment, "weekdays": ["0"], **HOURS}
    for faulty, complaint in [
        ({"closing": "08:00"}, "Must be later than “Cut-off for the closing”"),
        ({"opening": ""}, "Needed with “Cut-off for the opening”"),
        ({"auction": "13:00"}, "Needed with “Intraday auction”"),
        ({"close": "25:00"}, "Enter a valid time"),
        ({"weekdays": []}, "required"),
        ({"reason": ""}, "required"),
    ]:
        assert complaint in ops.post("trading/schedule/add/", **(usual | faulty))
    assert "This day has passed" in ops.post("trading/holiday/add/", day="2030-06-30", name="Late")
    assert "valid choice" in ops.post("trading/specialday/add/", day=TUESDAY, **usual)
    assert not Schedule.objects.exists()


def test_a_change_that_moves_the_phase_at_once_says_so_and_needs_a_tick(ops):
    ops.exchange[MUSTER].order("buy", 1, "235.00")
    complaint = ops.post("trading/schedule/add/", segment=ops.segment, weekdays=["0"], **HOURS)
    assert "from “Continuous trading” to “Closed” at once" in complaint
    assert "Open orders: 1." in complaint


def test_todays_times_can_be_changed_even_after_the_close(ops):
    ops.schedule()
    ops.at(MONDAY, "18:00")
    later = {"closing_cut_off": "", "closing": "", "post_trading": "", "close": "20:00", "confirmed": "on"}
    assert ops.edit(f"trading/specialday/add/?segment={ops.segment}&day={MONDAY}", **later) == ""
    assert "End of the day: 20:00" in notice()
    assert AuditEntry.objects.first().action == "specialday.enter"
    for day, time, phase in (
        (MONDAY, "18:01", "continuous"),
        (MONDAY, "20:00", "closed"),
        (TUESDAY, "18:00", "closed"),
    ):
        ops.at(day, time)
        assert ops.phase() == phase


def test_a_half_day_closes_early_and_prevails_over_a_holiday(ops):
    ops.schedule()
    ops.do("trading/holiday/add/", day=TUESDAY, name="A feast")
    assert (published(ops, TUESDAY)["trading_day"], published(ops, TUESDAY)["holiday"]) == (False, "A feast")
    assert "a holiday already" in ops.post("trading/holiday/add/", day=TUESDAY, name="Again")
    ops.do("trading/specialday/add/", segment=ops.segment, day=TUESDAY, continuous="09:00", close="14:00")
    assert times(ops, TUESDAY) == {"continuous": "07:00", "close": "12:00"}
    for time, phase in (("13:59", "continuous"), ("14:00", "closed")):
        ops.at(TUESDAY, time)
        assert ops.phase() == phase


def test_times_are_those_of_berlin_across_daylight_saving(ops):
    ops.schedule(weekdays=list("0123456"), pre_trading="02:30")
    # The clocks go back on 27 October 2030, and forward on 30 March 2031.
    days = ["2030-10-26", "2030-10-27", "2031-03-29", "2031-03-30"]
    assert [times(ops, day)["continuous"] for day in days] == ["07:00", "08:00", "08:00", "07:00"]
    assert [times(ops, day)["pre_trading"] for day in days] == ["00:30", "00:30", "01:30", "01:30"]
    for moment, phase in (("07:45", "pre_trading"), ("08:00", "continuous")):
        ops.time_machine.move_to(f"2030-10-27T{moment}:00Z")
        ops.exchange.settle()
        assert ops.phase() == phase


def test_one_click_adds_the_german_exchange_holidays_once(ops):
    for _ in range(2):
        ops.do("trading/holiday/german/")
    days = list(Holiday.objects.filter(day__year=2031).order_by("day").values_list("day", flat=True))
    # Easter is on 13 April. The exchanges trade on Whit Monday and on 3 October.
    expected = [(1, 1), (4, 11), (4, 14), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)]
    assert days == [date(2031, *each) for each in expected]
    assert "Good Friday" in notice()


def test_the_days_times_are_public(ops, client):
    assert (published(ops, SATURDAY)["scheduled"], published(ops, SATURDAY)["trading_day"]) == (False, True)
    ops.schedule()
    ops.do("trading/holiday/add/", day="2030-12-24", name="Christmas Eve")
    saturday = published(ops, SATURDAY)
    assert (saturday["steps"], saturday["next_trading_day"]) == ([], "2030-07-08")
    page = client.get("/hours/").text
    assert ("08:55" in page, "No trading: Christmas Eve" in page, 'id="TEST"' in page) == (True, True, False)
    for day in ("tomorrow", "9999-12-31", "0001-01-01"):
        assert ops.exchange.public.get(f"instruments/SAP/schedule/?day={day}").status_code == 400
    assert ops.exchange.public.get("instruments/NONE/schedule/").status_code == 404


def test_other_staff_only_read(ops, signed_in):
    ops.schedule()
    schedule = f"trading/schedule/{Schedule.objects.get().pk}"
    read = [
        "trading/board/",
        "trading/board/live/",
        "trading/holiday/",
        f"{schedule}/change/",
        "admission/exchangerate/",
    ]
    write = [
        *(f"trading/{name}/add/" for name in ("schedule", "holiday", "specialday", "corporateaction")),
        *(f"{schedule}/{view}/" for view in ("change", "delete")),
        "admission/exchangerate/add/",
        "trading/holiday/german/",
        "trading/board/interrupt/?instrument=SAP",
        "trading/board/providers/PROBE/unavailable/",
    ]
    for group in (StaffGroup.ADMISSION, StaffGroup.SURVEILLANCE):
        client = staff_in(group).client
        assert {client.get(f"/admin/{path}").status_code for path in read} == {200}
        assert {client.post(f"/admin/{path}", {"reason": "No"}).status_code for path in write} == {403}
    member = signed_in(MUSTER)
    assert {member.post(f"/admin/{path}").url.split("?")[0] for path in read + write} == {"/admin/login/"}


def test_no_holiday_is_announced_for_a_segment_that_would_trade_on_it(ops):
    holiday = {"day": TUESDAY, "name": "A feast", "segment": ops.segment}
    assert "has no schedule" in ops.post("trading/holiday/add/", **holiday)
    ops.schedule()
    ops.do("trading/holiday/add/", **holiday)
    assert published(ops, TUESDAY)["trading_day"] is False
