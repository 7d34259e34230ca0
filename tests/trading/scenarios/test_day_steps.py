"""The steps and settings for the day, for staff and for other currencies reach the engine, and are told in words."""

import pytest

from tests.trading.scenarios.replays import ABC, order, play, provider

HOME = ABC | {"home_market": "XETR", "last_price": "10.00"}
XETR = {"do": "reference_book", "market": "XETR", "bids": [["9.99", 500]], "asks": [["10.01", 500]]}


@pytest.fixture
def passes(tmp_path):
    """Runs the steps for both outputs, and returns the events and the account."""

    def passes(*steps):
        as_json, as_text = (play(tmp_path, *steps, as_json=flag) for flag in (True, False))
        assert (as_json.code, as_json.errors, as_text.code) == (0, [], 0)
        return [
            {k: v for k, v in event.items() if k not in ("step", "instrument")} for event in as_json.events
        ], as_text.out

    return passes


def step(do, expect=None, **fields):
    return {"do": do, "expect": expect or {}, **fields}


def phase(name, **expect):
    return step("phase", expect, phase=name)


def clock(time, **expect):
    return step("clock", expect, at=f"2026-03-02T{time}+01:00")


def test_an_interruption_runs_on_the_clock(passes):
    events, account = passes(
        HOME | {"dynamic_corridor_percent": "1", "interruption_seconds": 60},
        order("a1", "sell", 10, "10.50"),
        order("b1", "buy", 10, expect={"phase": "auction", "indicative": ["10.5", 10]}),
        clock("10:01:00", phase="auction"),
        clock("10:02:00", phase="continuous", price="10.50", indicative=[]),
    )
    assert events[2:5] == [
        {"event": "phase", "phase": "auction"},
        {"event": "indicative", "price": "10.50", "volume": 10},
        {"event": "extended", "ends": "2026-03-02T10:02:00+01:00"},
    ]
    assert "auction, because a price would leave a corridor, until 2026-03-02T10:01:00+01:00." in account


def test_an_auction_without_a_length_waits_for_a_phase_step(passes):
    passes(
        HOME | {"static_corridor_percent": "1", "phase": "opening"},
        phase("continuous", phase="auction"),
        clock("11:00:00", phase="auction"),
        phase("continuous", phase="continuous"),
        order("a1", "sell", 10, "10.50"),
        order("b1", "buy", 10),
        clock("12:00:00", phase="auction"),
        phase("continuous", volume=10),
    )


def test_an_opening_with_a_cut_off_a_failure_and_a_report(passes):
    events, account = passes(
        HOME | {"phase": "pre_trading"},
        *provider("P", full_day=True),
        *provider("Q", full_day=True, offset_max_value="1000"),
        order("a1", "buy", 50, condition="moo"),
        order("b1", "sell", 20),
        order("c1", "buy", 30, "10.00"),
        step("cut_off", session="opening"),
        phase("opening"),
        step("provider_availability", firm="P", available=False),
        step("reference_trade", market="XETR", price="10.00", quantity=1, auction="opening"),
        step("offset_report", firm="Q", price="10.00", sold=25),
        phase("continuous", trades=[["10", 20, "a1", "b1"], ["10", 25, "c1", "Q"]], removed=["a1"]),
    )
    assert {"event": "trimmed", "firm": "A", "client_order_id": "a1", "quantity": 20} in events
    assert {"event": "offsets", "firm": "Q", "offsets": [["sell", "10.00", 30]]} in events
    assert "The offset orders of P are now: none." in account


def test_the_next_trading_day_is_the_next_weekday_unless_the_step_names_it(passes):
    dated = [order(f"a{day}", "buy", 1, "9", validity="gtd", expire_date=f"2026-03-{day:02}") for day in (8, 9, 10)]
    passes(
        ABC,
        step("clock", at="2026-03-06T17:00:00+01:00"),
        *dated,
        phase("closed", removed=["a8"]),
        phase("continuous"),
        phase("closed", removed=["a9"]) | {"next_day": "2026-03-10"},
    )


def test_staff_steps(passes):
    events, _ = passes(
        HOME,
        XETR,
        *provider("LP", pool_quantity=10),
        step("halt_vbbo"),
        order("a0", "buy", 1, route="vbbo", expect={"rejected": "vbbo_halted"}),
        *(order(name, "buy", 1, "9.50") for name in ("a1", "b1", "c1")),
        step("interrupt", {"phase": "interrupted"}),
        step("resume", {"phase": "auction"}, auction=True),
        phase("continuous"),
        step("call_auction", seconds=5),
        clock("10:00:05", phase="continuous"),
        step("delete_orders", {"removed": ["a1"]}, firm="A"),
        step("cancel_all", {"removed": ["b1"]}, firm="B", side="buy"),
        step("withdraw_quote", {"asks": []}, firm="LP"),
        step("corporate_action", {"removed": ["c1"]}, deduction="1", new_shares=2),
        order("d1", "buy", 1, "4.50"),
        step("suspend", {"phase": "suspended", "removed": ["d1"]}, delete_orders=True),
    )
    assert {"event": "last_price", "price": "4.50"} in events


def test_settings_and_rates_change_during_the_day(passes):
    _, account = passes(
        HOME,
        XETR,
        order("a1", "buy", 1, type="pegged", peg_offset="-0.01", expect={"bids": [["9.98", 1]]}),
        step("rates", rates={"GBP": "0.5"}),
        step("settings", {"bids": [["0.18", 1]]}, reference_currencies={"XETR": "GBX"}),
    )
    assert "One euro buys GBP 0.5" in account


def test_a_dea_client_has_its_own_orders_and_its_own_maximum(passes):
    key = {"firm": "A", "client_order_id": "a1"}
    passes(
        HOME,
        XETR,
        *provider("LP"),
        step("vbbo_notification", provider="LP", firm="A", max_quantity=5, client_limits={"K": 7}),
        order("a1", "buy", 10, "9.50", dea_client="K", algorithm="G", client_code=4711),
        step("amend", {"rejected": "unknown_order"}, **key, quantity=5, dea_client="L"),
        step("cancel", {"removed": ["a1"]}, **key, dea_client="K"),
        order("a2", "buy", 10, route="vbbo", dea_client="K", expect={"volume": 7}),
    )
