"""Equiduct § 7."""

from datetime import timedelta

import pytest

from tests.trading.engine.venue import SECOND, START, TODAY, Venue
from trading.engine.commands import StartDay, Tick

REFUSED = ["validity_not_allowed: Equiduct § 7(1)"]


def day(offset):
    return TODAY + timedelta(days=offset)


def tick(venue, time):
    venue.now = time
    return venue.send(Tick())


def test_each_validity_ends_on_its_day():
    venue = Venue()
    venue.buy("a1", 10, "9.00")
    venue.buy("a2", 10, "9.01", validity="gfd")
    venue.buy("a3", 10, "9.02", validity="gtd", expire_date=day(0))
    venue.buy("a4", 10, "9.03", validity="gtd", expire_date=day(1))
    venue.buy("a5", 10, "9.04", validity="gtt", expire_time=START + 3 * 86400 * SECOND)
    venue.buy("a6", 10, "9.05", validity="gtc")
    assert venue.send(StartDay(day(1))) == ["expired a1", "expired a2", "expired a3", "expired a5"]
    assert venue.send(StartDay(day(400))) == ["expired a4"]
    assert venue.book() == (["10 @ 9.05"], [])


@pytest.mark.parametrize("offset", [0, -1])
def test_a_day_that_has_begun_ends_nothing(offset):
    venue = Venue()
    venue.buy("a1", 10, "9.00")
    assert venue.send(StartDay(day(offset))) == []


def test_quotes_last_one_day():
    venue = Venue()
    venue.licence("MM")
    venue.quote("MM", 10, "9.00", 10, "11.00")
    assert venue.send(StartDay(day(1))) == ["quote MM - / -"]
    assert venue.book() == ([], [])


def test_good_till_time_ends_at_that_microsecond_earliest_first():
    venue = Venue()
    for order, lifetime in (("a1", 30), ("a2", 20), ("a3", 10)):
        venue.buy(order, 10, "9.00", validity="gtt", expire_time=START + lifetime)
    assert venue.engine.next_timer() == START + 10
    assert tick(venue, START + 9) == []
    assert tick(venue, START + 10) == ["expired a3"]
    assert tick(venue, START + 99) == ["expired a2", "expired a1"]
    assert venue.engine.next_timer() is None


def test_a_timer_follows_what_became_of_its_order():
    venue = Venue()
    for order in ("a1", "a2", "a3", "a4"):
        venue.buy(order, 10, "9.00", validity="gtt", expire_time=START + 10)
    venue.amend("a1", expire_time=START + 20)
    venue.amend("a2", validity="gtc")
    venue.amend("a3", quantity=5)
    venue.cancel("a4")
    assert tick(venue, START + 10) == ["expired a3"]
    assert tick(venue, START + 20) == ["expired a1"]


def test_an_expiry_that_has_passed_is_refused():
    venue = Venue()
    assert venue.buy("a1", 10, "9.00", validity="gtd", expire_date=day(-1)) == REFUSED
    assert venue.buy("a2", 10, "9.00", validity="gtt", expire_time=START) == REFUSED
    assert venue.buy("a3", 10, "9.00", validity="gtt", expire_time=START + 1) == ["accepted a3"]


def test_the_engines_time_never_runs_backwards():
    venue = Venue()
    venue.now = START - SECOND
    assert venue.buy("a1", 10, "9.00", validity="gtt", expire_time=START) == REFUSED
