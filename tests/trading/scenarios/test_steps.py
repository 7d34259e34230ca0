"""Each step reaches the engine with its fields. The scenarios carry their own expectations."""

import pytest

from tests.trading.scenarios.replays import ABC, order, play, provider

HOME = ABC | {"home_market": "XETR"}
XETR = {"do": "reference_book", "market": "XETR", "bids": [["9.99", 500]], "asks": [["10.01", 500]]}


@pytest.fixture
def passes(tmp_path):
    def passes(*steps):
        result = play(tmp_path, *steps)
        assert (result.code, result.errors) == (0, [])

    return passes


def notification(provider, **fields):
    return {"do": "vbbo_notification", "provider": provider, "firm": "BANK", **fields}


def vbbo_buy(name, quantity, *trades, **fields):
    return order(name, "buy", quantity, **{"route": "vbbo", "expect": {"trades": trades}} | fields)


def clock(at, *removed):
    return {"do": "clock", "at": at, "expect": {"removed": removed}}


def test_an_instrument_takes_its_ladder_lot_and_last_price(passes):
    instrument = {"do": "instrument", "symbol": "ABC", "liquidity_band": 1, "lot": 10, "last_price": "12.30"}
    passes(
        instrument | {"model": "equiduct", "phase": "continuous", "opening_session": True},
        order("a1", "buy", 10, "10.05", expect={"rejected": "price_not_on_tick"}),
        order("a2", "buy", 5, "10.10", expect={"rejected": "quantity_not_round_lot"}),
        order("a3", "buy", 10),
        {"do": "phase", "phase": "continuous", "expect": {"phase": "continuous", "trades": []}},
        order("b1", "sell", 10, expect={"price": "12.30"}),
    )


def test_an_instrument_takes_its_limits_on_quotes(passes):
    quote = {"do": "quote", "firm": "MM", "bid": "9.95", "bid_quantity": 50, "ask": "10.05", "ask_quantity": 50}
    passes(
        ABC | {"min_quote_quantity": 50, "max_spread_percent": 1.0},
        quote | {"expect": {"rejected": "not_market_maker"}},
        {"do": "market_maker", "firm": "MM", "full_day": True},
        quote | {"bid_quantity": 49, "expect": {"rejected": "quote_too_small"}},
        quote | {"bid": "9.94", "expect": {"rejected": "spread_too_wide"}},
        quote | {"refill_ticks": 4},
        order("a1", "buy", 1, expect={"asks": [["10.09", 50]]}),
    )


def test_an_instrument_takes_its_limits_on_the_vbbo(passes):
    passes(
        HOME | {"reference_markets": [], "reference_max_age_seconds": 60, "fair_usage_max_value": "1001"},
        *provider("LP", pool_quantity=500),
        XETR,
        XETR | {"market": "CEUX", "expect": {"rejected": "unknown_reference_market"}},
        {
            "do": "reference_trade",
            "market": "XETR",
            "price": "10",
            "quantity": 5,
            "auction": "opening",
            "expect": {},
        },
        vbbo_buy("a1", 101, expect={"rejected": "fair_usage"}),
        clock("2026-03-02T09:01:00Z"),
        vbbo_buy("a2", 100, ["10.01", 100, "a2", "LP"]),
        clock("2026-03-02T09:01:00.000001Z"),
        # Fair usage comes first, and now values the order at the provider's ask of 11.00.
        vbbo_buy("a3", 91, expect={"rejected": "vbbo_halted"}),
    )


def test_without_a_list_of_reference_markets_any_counts(passes):
    other = XETR | {"market": "ANY", "asks": [["10.00", 10]]}
    passes(HOME, *provider("LP", pool_quantity=10), XETR, other, vbbo_buy("a1", 10, ["10", 10, "a1", "LP"]))


def test_a_repeated_notification_changes_it_and_makes_it_the_newest(passes):
    passes(
        HOME,
        XETR,
        *provider("P"),
        *provider("Q"),
        notification("P", max_quantity=10),
        notification("Q", max_quantity=10),
        notification("P", max_quantity=20, min_quantity=5),
        vbbo_buy("bank1", 50, ["10.01", 10, "bank1", "Q"], ["10.01", 20, "bank1", "P"]),
        vbbo_buy("bank2", 14, ["10.01", 10, "bank2", "Q"]),
        notification("Q", active=False),
        vbbo_buy("bank3", 10, ["10.01", 10, "bank3", "P"]),
    )


def test_a_firms_choice_on_a_halt_and_its_priority_do_not_undo_each_other(passes):
    passes(
        HOME,
        XETR,
        *provider("P"),
        *provider("Q"),
        notification("P", max_quantity=10),
        notification("Q", max_quantity=10),
        {"do": "priority", "firm": "BANK", "providers": ["Q"]},
        {"do": "firm", "firm": "BANK", "on_vbbo_halt": "book"},
        vbbo_buy("bank1", 10, ["10.01", 10, "bank1", "Q"]),
        {"do": "priority", "firm": "BANK", "providers": []},
        {"do": "reference_book", "market": "XETR", "status": "halted"},
        vbbo_buy("bank2", 10, ["11.00", 10, "bank2", "P"]),
    )


def test_a_market_maker_fills_without_the_promise_until_it_says_otherwise_and_keeps_its_improvement(passes):
    passes(
        HOME,
        XETR,
        *provider("LP", pool_quantity=10),
        {"do": "price_improvement", "firm": "LP", "amount": "0.001"},
        vbbo_buy("a1", 10, ["10.009", 10, "a1", "LP"], route="vbbo_no_promise"),
        *provider("LP", pool_quantity=10, no_promise_sides=["sell"]),
        vbbo_buy("a2", 10, route="vbbo_no_promise", expect={"rejected": "no_provider"}),
        vbbo_buy("a3", 10, ["10.009", 10, "a3", "LP"]),
    )


def test_a_step_concerns_the_last_instrument_declared_unless_it_names_one(passes):
    passes(
        ABC,
        *provider("LP"),
        ABC | {"symbol": "XYZ"},
        provider("LP")[1] | {"expect": {"rejected": "not_market_maker"}},
        order("a1", "buy", 10, "11.00", instrument="ABC", expect={"volume": 10, "asks": [["11.00", 490]]}),
        order("a1", "buy", 10, "11.00", expect={"volume": 0, "asks": []}),
    )


def test_orders_are_amended_and_cancelled_by_their_client_order_id(passes):
    key = {"firm": "A", "client_order_id": "a1"}
    passes(
        ABC,
        order("a1", "buy", 10, "9.00", condition=None),
        {"do": "amend", **key, "price": "9.10", "quantity": 20, "expect": {"bids": [["9.10", 20]]}},
        {"do": "amend", **key, "side": "sell", "expect": {"rejected": "amendment_not_allowed"}},
        {"do": "cancel", **key, "expect": {"removed": ["a1"], "bids": []}},
        {"do": "cancel", **key, "expect": {"rejected": "unknown_order"}},
    )


def test_the_clock_fires_timers_and_ends_days_at_midnight_in_berlin(passes):
    passes(
        ABC,
        order("a0", "buy", 1, "9", validity="gtd", expire_date="2026-03-01", expect={"rejected": True}),
        order("a1", "buy", 1, "9", validity="gtt", expire_time="2026-03-02T10:00:01+01:00"),
        order("a2", "buy", 1, "9"),
        order("a3", "buy", 1, "9", validity="gtd", expire_date="2026-07-01"),
        clock("2026-03-02T10:00:00+01:00"),
        clock("2026-03-02T09:00:01Z", "a1"),
        clock("2026-03-02T22:59:59Z"),
        clock("2026-03-02T23:00:00Z", "a2"),
        clock("2026-07-01T21:59:59Z"),
        clock("2026-07-01T22:00:00Z", "a3"),
    )


def test_json_numbers_are_read_exactly(passes):
    head = '{"do": "order", "firm": "A", "side": "buy", "quantity": 1'
    passes(
        '{"do": "instrument", "symbol": "ABC", "tick": 1e-6}',
        head + ', "client_order_id": "a1", "price": 999999999.999999}',
        head + ', "client_order_id": "a2", "price": 0.29}',
        '{"do": "depth", "expect": {"bids": [["999999999.999999", 1], [2.9E-1, 1]]}}',
    )


def test_draws_are_the_same_in_every_run(tmp_path):
    orders = [order(f"a{n}", "buy", 1, route="vbbo") for n in range(30)]
    steps = [HOME, XETR, *provider("P", pool_quantity=1), *provider("Q", pool_quantity=1), *orders]
    first, second = play(tmp_path, *steps), play(tmp_path, *steps)
    assert first == second
    assert {event["seller"] for event in first.events if event["event"] == "trade"} == {"P", "Q"}


def test_a_validity_together_with_a_condition_is_refused(passes):
    refused = {"rejected": "terms_not_allowed", "bids": []}
    passes(ABC, order("a1", "buy", 10, "10.00", validity="gtc", condition="ioc", expect=refused))


def test_a_notification_may_set_only_a_minimum(passes):
    passes(
        HOME,
        XETR,
        *provider("LP"),
        notification("LP", min_quantity=100),
        vbbo_buy("bank1", 99, expect={"rejected": "no_provider"}),
        vbbo_buy("bank2", 500, ["10.01", 500, "bank2", "LP"]),
    )


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"min_quantity": 5}, "amendment_not_allowed"),
        ({"provider": "LP"}, "amendment_not_allowed"),
        ({"prevent_self_match": True}, "amendment_not_allowed"),
        ({"prevent_self_match": False}, False),
        ({"quantity": 0}, "quantity_below_filled"),
    ],
)
def test_the_engine_answers_an_amendment_of_what_cannot_change(passes, change, code):
    amend = {"do": "amend", "firm": "A", "client_order_id": "a1", "expect": {"rejected": code}}
    passes(ABC, order("a1", "buy", 10, "10.00"), amend | change)


def test_a_timer_sees_the_market_of_its_own_time_however_far_the_clock_jumps(passes):
    passes(
        HOME | {"reference_max_age_seconds": 30, "safe_order_retry_seconds": 5},
        XETR,
        *provider("LP"),
        notification("LP", max_quantity=100),
        vbbo_buy("bank1", 150, ["10.01", 100, "bank1", "LP"], validity="gfd"),
        {"do": "clock", "at": "2026-03-02T11:00:00+01:00", "expect": {"trades": [["10.01", 50, "bank1", "LP"]]}},
    )


def test_a_peg_follows_the_markets_that_go_stale_within_one_jump_of_the_clock(passes):
    passes(
        HOME | {"reference_markets": ["CEUX"], "reference_max_age_seconds": 30},
        XETR,
        clock("2026-03-02T10:00:10+01:00"),
        XETR | {"market": "CEUX", "bids": [["9.95", 500]]},
        order("a1", "buy", 10, type="pegged", expect={"bids": [["9.99", 10]]}),
        {"do": "clock", "at": "2026-03-02T11:00:00+01:00", "expect": {"bids": [["9.95", 10]]}},
    )
