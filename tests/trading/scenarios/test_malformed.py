import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.trading.scenarios.replays import ABC, DEPTH, order, play, provider, replay_file
from trading.scenarios.expectations import KEYS
from trading.scenarios.kinds import KINDS
from trading.scenarios.source import MAX_FILE_BYTES, MAX_LINE_BYTES

ORDER = order("a1", "buy", 10, "10.00")
XYZ = ABC | {"symbol": "XYZ"}
BOOK = {"do": "reference_book", "market": "XETR"}
NOTIFICATION = {"do": "vbbo_notification", "provider": "LP", "firm": "A"}
WHOLE = "Must be a whole number from 1 to 1,000,000,000."
DECIMAL = 'Must be a decimal number with a point, such as "10.05".'
NAME = "Must be 1 to 64 printable characters."
TOO_DEEP = "Lists and objects may be nested at most 8 deep."


def fault(tmp_path, step):
    """The message for a faulty third line, after two sound ones that would print something."""
    result = play(tmp_path, ABC, DEPTH, step)
    assert (result.code, result.out) == (2, "")
    (message,) = result.errors
    assert message.startswith("line 3: ")
    return message.removeprefix("line 3: ")


def order_with(field, literal):
    return json.dumps(ORDER | {field: "?"}).replace('"?"', literal)


@pytest.mark.parametrize("literal", ["0", "-1", "1000000001", "1.5", "1e2", "true", '"10"', "NaN", "[]", "9" * 5000])
def test_a_quantity_is_a_whole_number_within_bounds(tmp_path, literal):
    assert fault(tmp_path, order_with("quantity", literal)) == f"quantity: {WHOLE}"


def test_the_largest_quantity_is_allowed(tmp_path):
    assert play(tmp_path, ABC, ORDER | {"quantity": 10**9, "expect": {"bids": [[10, 10**9]]}}).code == 0


@pytest.mark.parametrize(
    ("literal", "message"),
    [
        *((literal, DECIMAL) for literal in ("NaN", "-Infinity", "1e999", "1e99999999999999999999", "true", '"10,5"')),
        ("0", "Must be above zero."),
        ('"-1"', "Must be above zero."),
        ("1e9", "Must be below 1,000,000,000."),
        ("10.000000000000000001", "Must have at most six decimals."),
    ],
)
def test_a_price_is_an_exact_decimal_within_bounds(tmp_path, literal, message):
    assert fault(tmp_path, order_with("price", literal)) == f"price: {message}"


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ('{"do": "depth"', "Is not JSON: Expecting ',' delimiter at column 15."),
        ("[]", 'A line holds one object, such as {"do": "depth"}.'),
        ('{"do": "depth", "do": "depth"}', "do: Is given twice."),
        ({}, "do: Is required."),
        (ORDER | {"side": None}, "side: Is required."),
        (ORDER | {"side": "BUY"}, 'side: Must be one of buy, sell, not "BUY".'),
        (ORDER | {"side": ["buy"]}, "side: Must be one of buy, sell."),
        (ORDER | {"qantity": 1}, 'qantity: Unknown field. Did you mean "quantity"?'),
        (ORDER | {"x" * 65: 1}, f"{'x' * 64}…: Unknown field."),
        (ORDER | {"firm": " "}, f"firm: {NAME}"),
        (ORDER | {"firm": "A\x1b[2J"}, f"firm: {NAME}"),
        (ORDER | {"client_order_id": "x" * 65}, f"client_order_id: {NAME}"),
        (ORDER | {"client_order_id": 1}, "client_order_id: Must be a string."),
        (ORDER | {"prevent_self_match": 1}, "prevent_self_match: Must be true or false."),
        (ORDER | {"type": "market"}, "price: Applies only to a limit order."),
        (ORDER | {"validity": "gtd"}, "expire_date: Required for a good-till-date order."),
        (ORDER | {"expire_date": "2026-02-30"}, 'expire_date: Must be a date such as "2026-03-02".'),
        (ORDER | {"instrument": "XYZ"}, "instrument: No earlier step declares XYZ."),
        (ORDER | {"expect": []}, "expect: Must be an object."),
        (ORDER | {"expect": {"trade": []}}, 'expect.trade: Unknown field. Did you mean "trades"?'),
        (ORDER | {"expect": {"trades": [["10", 1]]}}, "expect.trades[0]: Must be [price, quantity, buy, sell]."),
        (ORDER | {"expect": {"rejected": 1}}, "expect.rejected: Must be a refusal code, true or false."),
        (ABC, "symbol: ABC is declared already."),
        (XYZ | {"instrument": "ABC"}, "instrument: Must be the symbol that this step declares."),
        (XYZ | {"tick": None}, "tick: An instrument needs either tick or liquidity_band."),
        (XYZ | {"liquidity_band": 1}, "tick: An instrument needs either tick or liquidity_band."),
        (XYZ | {"liquidity_band": 7}, "liquidity_band: Must be a whole number from 1 to 6."),
        (XYZ | {"reference_markets": "XETR"}, "reference_markets: Must be a list."),
        (BOOK | {"bids": [["9", 1], ["8", 0]]}, f"bids[1].quantity: {WHOLE}"),
        (BOOK | {"asks": [["9", 1]] * 201}, "asks: May have at most 200 entries."),
        (NOTIFICATION | {"max_quantity": 5, "min_quantity": 6}, "min_quantity: Must not exceed max_quantity."),
        ({"do": "price_improvement", "firm": "A", "amount": -1}, "amount: Must not be negative."),
        ({"do": "price_improvement", "firm": "A", "amount": 0}, "firm: No earlier market_maker step names A in ABC."),
        (
            {"do": "amend", "firm": "A", "client_order_id": "a1"},
            "An amendment needs a field to change, such as quantity or price.",
        ),
        (
            {"do": "clock", "at": "2026-03-02T08:59:59Z"},
            "at: The clock stands at 2026-03-02T10:00:00+01:00 and cannot go backwards.",
        ),
        (
            {"do": "clock", "at": "2026-03-02T11:00:00"},
            'at: Must be a time with its offset, such as "2026-03-02T10:00:00+01:00".',
        ),
        ({"do": "clock", "at": "9999-12-31T23:59:59Z"}, "at: Must lie in the years 1970 to 9998."),
    ],
)
def test_a_fault_names_its_line_and_field_and_nothing_runs(tmp_path, step, message):
    assert fault(tmp_path, step) == message


def test_an_unknown_step_is_told_the_known_ones(tmp_path):
    assert fault(tmp_path, {"do": "buy"}) == f'do: Must be one of {", ".join(KINDS)}, not "buy".'


def test_a_setting_of_another_model_is_never_ignored(tmp_path):
    assert fault(tmp_path, XYZ | {"watch_seconds": 5}) == "watch_seconds: The model equiduct has no such setting."


def test_only_firm_and_clock_steps_can_come_before_an_instrument(tmp_path):
    clock = {"do": "clock", "at": "2026-03-03T10:00:00+01:00"}
    assert play(tmp_path, {"do": "firm", "firm": "A"}, clock, as_json=False).code == 0
    for step in (ORDER, clock | {"expect": {"bids": []}}):
        assert play(tmp_path, step).errors == ["line 1: instrument: No instrument is declared yet."]


def test_a_byte_order_mark_crlf_blank_lines_and_a_missing_last_line_break_are_fine(tmp_path):
    path = tmp_path / "windows.jsonl"
    path.write_bytes(f"{json.dumps(ABC)}\r\n\r\n \t\r\n{json.dumps(ORDER)}".encode("utf-8-sig"))
    result = replay_file(path)
    assert (result.code, [(event["step"], event["event"]) for event in result.events]) == (0, [(4, "accepted")])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "Has no steps."),
        (b'\n{"do": "depth", "note": "B\xf6rse"}', "line 2: Is not UTF-8 text."),
        (json.dumps(ABC).encode("utf-16"), "line 1: Is not UTF-8 text."),
        (b'{"note": ' + b"[" * 7 + b"]" * 7 + b"}", "line 1: do: Is required."),
        (b'{"note": ' + b"[" * 8 + b"]" * 8 + b"}", f"line 1: {TOO_DEEP}"),
        (b"[" * 100_000, f"line 1: {TOO_DEEP}"),
        (b"{}".ljust(MAX_LINE_BYTES), "line 1: do: Is required."),
        (b"{}".ljust(MAX_LINE_BYTES + 1), "line 1: A line may be at most 256 KB."),
    ],
    ids=["empty", "latin-1", "utf-16", "8 deep", "9 deep", "very deep", "longest line", "too long"],
)
def test_a_file_has_limits(tmp_path, content, message):
    path = tmp_path / "scenario.jsonl"
    path.write_bytes(content)
    result = replay_file(path)
    assert (result.code, result.errors) == (2, [message])


def test_a_file_that_is_too_large_or_no_file_is_refused(tmp_path):
    path = tmp_path / "large.jsonl"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert replay_file(path).errors == ["A scenario may be at most 32 MB."]
    assert replay_file(tmp_path).code == 2


SOUND = [
    XYZ,
    *provider("LP"),
    NOTIFICATION | {"max_quantity": 5},
    BOOK | {"bids": [["9", 1]]},
    order("a1", "buy", 10, route="vbbo", validity="gfd"),
    {"do": "amend", "firm": "A", "client_order_id": "a1", "quantity": 20},
    {"do": "clock", "at": "2026-03-02T11:00:00+01:00"},
]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 10) | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(list(KEYS)), inner, max_size=2),
    max_leaves=6,
)


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_any_value_in_any_field_ends_in_an_exit_code_and_harmless_output(tmp_path_factory, data):
    steps = list(SOUND)
    index = data.draw(st.integers(0, len(steps) - 1))
    kind = KINDS[steps[index]["do"]]
    field = data.draw(st.sampled_from([*kind.required, *kind.optional, "do", "instrument", "note", "expect"]))
    steps[index] = steps[index] | {field: data.draw(JSON)}
    result = play(tmp_path_factory.getbasetemp(), *steps, as_json=False)
    assert bool(result.errors) == bool(result.code)
    assert bool(result.out) == (result.code != 2)
    assert "".join([*result.out.split("\n"), *result.errors]).isprintable()
