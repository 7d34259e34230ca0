from datetime import timedelta

import pytest
from django.utils import timezone

from tests.harness.exchange import BEISPIEL, MUSTER
from trading import tasks
from trading.models import JournalEntry, ReferenceEntry
from trading.runtime.verification import verify


def statuses(exchange):
    return {order["client_order_id"]: order["status"] for order in exchange[MUSTER].results("orders/")}


@pytest.fixture
def evening(time_machine, request):
    """Orders of Monday 1 July 2030, a minute before midnight in Berlin."""
    time_machine.move_to("2030-07-01T21:59:00Z")
    exchange = request.getfixturevalue("exchange")
    exchange[MUSTER].order("buy", 1, "235.00", client_order_id="day")
    exchange[MUSTER].order("buy", 1, "234.00", client_order_id="tuesday", validity="gtd", expire_date="2030-07-02")
    exchange[MUSTER].order("buy", 1, "233.00", client_order_id="open-ended", validity="gtc")
    return exchange


def test_day_orders_expire_at_midnight_in_berlin_and_only_once(evening, time_machine):
    tasks.end_the_day()
    assert set(statuses(evening).values()) == {"open"}
    time_machine.move_to("2030-07-01T22:00:01Z")
    tasks.end_the_day()
    assert statuses(evening) == {"day": "expired", "tuesday": "open", "open-ended": "open"}
    entries = JournalEntry.objects.count()
    tasks.end_the_day()
    assert JournalEntry.objects.count() == entries


def test_the_end_of_the_day_catches_up_after_downtime(evening, time_machine):
    time_machine.move_to("2030-07-04T08:00:00Z")
    evening.start()
    tasks.end_the_day()
    assert statuses(evening) == {"day": "expired", "tuesday": "expired", "open-ended": "open"}


def test_yesterdays_order_does_not_trade_if_beat_is_late(evening, time_machine):
    time_machine.move_to("2030-07-01T22:00:01Z")
    assert evening[BEISPIEL].order("sell", 1, "235.00")["trades"] == []


def test_old_reference_data_is_pruned_and_the_venue_still_recovers(exchange, settings, time_machine):
    settings.SNAPSHOT_EVERY_COMMANDS = 5
    exchange[MUSTER].order("buy", 1, "200.00")
    for quantity in range(1, 31):
        exchange.reference([["234.90", quantity]], [["235.00", quantity]])
    tasks.prune_reference_data()
    assert ReferenceEntry.objects.count() == 30
    time_machine.move_to(timezone.now() + timedelta(minutes=61))
    tasks.prune_reference_data()
    # What lies after the older of the two newest snapshots stays.
    assert 5 <= ReferenceEntry.objects.count() < 10
    exchange.start()
    assert verify().differences == []
    assert exchange.depth() == ([["200.00", 1, 1]], [])
