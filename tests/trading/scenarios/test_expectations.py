import pytest

from tests.trading.scenarios.replays import ABC, DEPTH, order, play, provider

BOOK = [ABC, order("a1", "sell", 10, "10.00"), order("a2", "sell", 20, "10.10"), order("a3", "sell", 5, "10.20")]
TRADES = '[["10.00", 10, "b1", "a1"], ["10.10", 20, "b1", "a2"]]'


def buy(tmp_path, expect, price="10.10"):
    return play(tmp_path, *BOOK, order("b1", "buy", 50, price, condition="ioc", expect=expect))


def test_every_key_can_hold_at_once_and_prices_compare_as_numbers(tmp_path):
    expect = {
        "trades": [[10, 10, "b1", "a1"], ["10.1000", 20, "b1", "a2"]],
        "price": 10.1,
        "volume": 30,
        "filled": {"b1": 30, "a2": 20, "a3": 0},
        "rejected": False,
        "removed": ["b1"],
        "bids": [],
        "asks": [["10.2", 5]],
        "phase": "continuous",
    }
    result = buy(tmp_path, expect)
    assert (result.code, result.errors) == (0, [])


@pytest.mark.parametrize(
    ("expect", "message"),
    [
        ({"trades": []}, f"trades: expected [], got {TRADES}"),
        (
            {"trades": [["10.10", 20, "b1", "a2"], ["10.00", 10, "b1", "a1"]]},
            f'trades: expected [["10.10", 20, "b1", "a2"], ["10.00", 10, "b1", "a1"]], got {TRADES}',
        ),
        ({"price": "10"}, 'price: expected "10.00", got "10.10"'),
        ({"volume": 0}, "volume: expected 0, got 30"),
        ({"filled": {"a1": 9}}, 'filled: expected {"a1": 9}, got {"a1": 10}'),
        ({"rejected": True}, "rejected: expected true, got false"),
        ({"rejected": "no_provider"}, 'rejected: expected "no_provider", got false'),
        ({"removed": []}, 'removed: expected [], got ["b1"]'),
        ({"bids": [["10.10", 20]]}, 'bids: expected [["10.10", 20]], got []'),
        ({"asks": []}, 'asks: expected [], got [["10.20", 5]]'),
        ({"phase": "auction"}, 'phase: expected "auction", got "continuous"'),
    ],
)
def test_a_failure_names_the_line_what_was_expected_and_what_happened(tmp_path, expect, message):
    result = buy(tmp_path, expect)
    assert (result.code, result.errors) == (1, [f"line 5: {message}"])


@pytest.mark.parametrize(
    ("expect", "errors"),
    [
        (None, []),
        ({"rejected": True}, []),
        ({"rejected": "price_not_on_tick"}, []),
        ({"rejected": "fair_usage"}, ['line 5: rejected: expected "fair_usage", got "price_not_on_tick"']),
        ({}, ['line 5: rejected: expected false, got "price_not_on_tick"']),
        ({"trades": []}, ['line 5: rejected: expected false, got "price_not_on_tick"']),
    ],
)
def test_a_refusal_fails_only_a_step_whose_expectation_leaves_it_out(tmp_path, expect, errors):
    result = buy(tmp_path, expect, price="10.001")
    assert (result.code, result.errors) == (1 if errors else 0, errors)


def test_removed_orders_may_be_named_in_any_order(tmp_path):
    next_day = {"do": "clock", "at": "2026-03-03T09:00:00+01:00", "expect": {"removed": ["a3", "a1", "a2"]}}
    assert play(tmp_path, *BOOK, next_day).code == 0


def test_filled_counts_this_step_only(tmp_path):
    steps = [order(name, "buy", 4, "10.00", expect={"filled": {"a1": 4}}) for name in ("b1", "b2")]
    assert play(tmp_path, *BOOK, *steps).code == 0


def test_the_run_goes_on_after_a_failure_and_the_output_stays_json(tmp_path):
    failing = DEPTH | {"expect": {"volume": 1}}
    result = play(tmp_path, ABC, failing, failing, DEPTH)
    assert (result.code, result.errors) == (1, [f"line {line}: volume: expected 1, got 0" for line in (2, 3)])
    assert [event["step"] for event in result.events] == [2, 3, 4]


QUOTED = [ABC | {"model": "tradegate"}, *provider("SP")]


@pytest.mark.parametrize(
    ("bids", "code"), [([["9.50", 10], ["9.00", 500]], 0), ([["9.50", 10]], 0), ([["9.00", 500]], 1), ([], 1)]
)
def test_where_only_the_best_bid_is_published_the_top_ten_can_be_expected_too(tmp_path, bids, code):
    result = play(tmp_path, *QUOTED, order("a1", "buy", 10, "9.50"), DEPTH | {"expect": {"bids": bids}})
    assert (result.code, result.events[-1]["bids"]) == (code, [["9.50", 10, 1]])


def test_a_price_without_turnover_can_be_expected(tmp_path):
    end = {"do": "phase", "phase": "post_trading", "expect": {"price": "10", "volume": 0, "trades": []}}
    assert play(tmp_path, *QUOTED, {"do": "phase", "phase": "closing"}, end).errors == []
