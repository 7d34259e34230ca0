"""Equiduct § 10a, with a quota of 10 messages a second, slowed to 5 and eased to 8, and 2 s of calm for each step."""

from collections import Counter
from types import SimpleNamespace

import pytest

from admission.models import Firm
from portal.core.api.problems import Problem
from tests.harness.admission import refusal
from tests.harness.exchange import BEISPIEL, MUSTER
from trading.runtime import throttle
from trading.runtime.throttle import Level, Meter, Quota

QUOTA = Quota(10, 8, 5, 2)


def waits(meter, *times):
    return [round(meter.admit(QUOTA, 1, time), 6) for time in times]


def test_a_firm_within_its_quota_never_waits():
    assert set(waits(Meter(), *(100 + step / 9 for step in range(90)))) == {0}


def test_messages_beyond_it_go_at_the_slowed_rate_and_in_order():
    assert waits(Meter(), *[100] * 13) == [0] * 10 + [0.2, 0.4, 0.6]


def test_a_batch_counts_each_order():
    assert Meter().admit(QUOTA, 15, 100) == pytest.approx(1)


def test_the_rate_rises_in_two_steps_after_calm():
    meter = Meter()
    waits(meter, *[100] * 11)
    assert waits(meter, 102.5, 102.5) == [0, 0.2]
    assert waits(meter, 104, 104) == [0, 0.125]
    assert (waits(meter, 105.5, 105.5), meter.level) == ([0, 0], Level.FREE)


def test_a_firm_that_keeps_above_the_slowed_rate_stays_slowed():
    meter = Meter()
    waits(meter, *[100] * 11, *(101 + step / 6 for step in range(60)))
    assert meter.level is Level.SLOWED


def test_past_the_backlog_it_is_429_for_that_firm_alone(exchange, staff, monkeypatch):
    monkeypatch.setattr(throttle, "_meters", {})
    staff.act("firm", "MUSTER", "set_quota", message_quota=10, slow_percent=50, eased_percent=80, calm_seconds=2)
    batch = [{"instrument": "SAP", "side": "buy", "quantity": 1, "price": "230.00"}] * 36
    answer = exchange[MUSTER].post("orders/batch/", batch)
    assert refusal(answer) == (429, "over_quota", "Equiduct § 10a")
    assert "Retry-After" not in answer
    assert "A list of 36 can never fit" in answer.json()["detail"]
    assert exchange.depth() == ([], [])
    assert exchange[BEISPIEL].post("orders/batch/", batch).status_code == 200
    assert exchange[MUSTER].post("orders/batch/", batch[:35])["Retry-After"] == "5"


@pytest.mark.parametrize("before", [0, 5, 20, 35])
@pytest.mark.parametrize("calm_seconds", [1, 10])
def test_a_list_passes_after_the_stated_wait_and_one_that_never_can_gets_none(monkeypatch, before, calm_seconds):
    """At most 10 pass at once, and 25 more in five seconds."""
    firm = Firm(pk="MUSTER", message_quota=10, slow_percent=50, eased_percent=80, calm_seconds=calm_seconds)
    now = SimpleNamespace()
    monkeypatch.setattr(throttle, "time", SimpleNamespace(monotonic=lambda: now.second))

    def wait_for(messages):
        try:
            throttle.take_turn(firm, messages)
        except Problem as problem:
            return problem.members["retry_after"]
        return 0

    for messages in range(1, 36):
        monkeypatch.setattr(throttle, "_meters", {})
        now.second = 100
        assert wait_for(before) == 0
        now.second += wait_for(messages) + 0.001
        assert messages <= 35 - before or wait_for(messages) == 0, messages
    assert wait_for(36) is None


def test_with_too_many_threads_waiting_only_a_message_that_need_not_wait_passes(monkeypatch):
    monkeypatch.setattr(throttle, "_meters", {})
    monkeypatch.setattr(throttle, "_waiting", Counter(OTHERS=throttle.MAX_WAITING_OF_ALL_FIRMS))
    firm = Firm(pk="MUSTER", message_quota=10)
    throttle.wait_for_turn(firm, 10)
    with pytest.raises(Problem, match="quota of 10"):
        throttle.wait_for_turn(firm, 1)
    assert throttle._meters["MUSTER"].clear_at == 0
