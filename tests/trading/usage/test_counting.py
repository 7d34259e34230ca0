"""What counts, for the fee (Munich § 4) and for the ratios (§ 3; Regulation (EU) 2017/566)."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from tests.harness.admission import act
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.operations import MONDAY, TUESDAY
from tests.harness.sockets import limit, quote
from tests.trading.engine.simulation.invariants import WatchedVenue
from tests.trading.engine.simulation.unruly import Unruly
from tests.trading.test_tethers import connect, do
from trading import tethers
from trading.engine import quotes
from trading.engine.entitlements import Entitlements
from trading.runtime import snapshots
from trading.runtime.journal import Record
from trading.usage import folding
from trading.usage.counting import Counter
from trading.usage.models import OpenOrder, Tally
from trading.usage.watching import State, Watcher


def test_the_fee_begins_with_the_201st_event_and_is_then_due_for_all(floor):
    assert floor.fee() == (0, 0, 0, "0.00")
    floor.rest(200)
    assert floor.fee() == (200, 0, 0, "0.00")
    assert floor.ratio("count_ratio", "volume_ratio", "standing") == (None, None, "near")
    floor.rest(1)
    assert floor.fee() == (201, 0, 201, "100.50")
    assert floor.ratio("standing") == ("exceeded",)
    floor.trade()
    assert floor.fee() == (202, 1, 187, "93.50")
    assert floor.fee(BEISPIEL) == (1, 1, 0, "0.00")


def test_each_execution_pays_for_fifteen_events_in_any_instrument(floor):
    floor.rest(14, BEISPIEL, side="sell", price="235.00")
    floor.exchange[MUSTER].order("buy", 14, "235.00")
    floor.rest(209, instrument="BMW", price="50.00")
    assert floor.fee() == (210, 14, 0, "0.00")
    floor.rest(1)
    assert floor.fee() == (211, 14, 1, "0.50")


def test_the_ratio_by_count_may_reach_200(floor):
    floor.trade()
    floor.rest(200)
    assert floor.ratio("count_ratio", "standing") == ("200.00", "near")
    floor.rest(1)
    assert floor.ratio("count_ratio", "standing") == ("201.00", "exceeded")


def test_the_ratio_by_volume_may_reach_10000_and_needs_an_execution(floor):
    floor.rest(1, quantity=20_000)
    assert floor.ratio("volume_ratio", "standing") == (None, "within")
    floor.trade(2)
    assert floor.ratio("volume_ratio", "standing") == ("10000.00", "near")
    floor.rest(1)
    assert floor.ratio("volume_ratio", "standing") == ("10000.50", "exceeded")


@pytest.mark.parametrize("folded", [False, True])
def test_an_amendment_counts_twice_with_the_volume_that_is_open(floor, folded):
    trader, step = floor.exchange[MUSTER], floor.beat if folded else lambda: None
    order = trader.order("buy", 100, "230.00")
    step()
    floor.exchange[BEISPIEL].order("sell", 30, "230.00")
    step()
    trader.patch(f"orders/{order['id']}/", {"quantity": 80})
    step()
    trader.delete(f"orders/{order['id']}/")
    step()
    assert floor.fee() == (4, 1, 0, "0.00")
    assert floor.ratio("orders", "order_volume", "traded_volume") == (4, 100 + 70 + 50 + 50, 30)
    assert not OpenOrder.objects.exists()


def test_stops_count_for_the_ratios_alone(floor):
    trader = floor.exchange[MUSTER]
    stop = trader.order("buy", 10, "240.00", stop_price="235.00")
    trader.patch(f"orders/{stop['id']}/", {"quantity": 20})
    floor.trade()
    assert trader.delete(f"orders/{stop['id']}/").json()["triggered"]
    assert (floor.fee()[0], floor.ratio("orders")) == (1, (5,))


def test_an_immediate_order_counts_twice_if_it_is_cancelled(floor):
    trader = floor.exchange[MUSTER]
    floor.exchange[BEISPIEL].order("sell", 15, "235.00")
    for condition, events in (("ioc", 1), ("fok", 3), ("ioc", 5)):
        trader.order("buy", 10, "235.00", condition=condition)
        assert floor.fee()[0] == events
    assert floor.ratio("order_volume", "traded_volume") == (10 + 20 + 15, 15)


def test_refusals_resends_tests_and_the_venues_own_deletions_do_not_count(floor):
    trader = floor.exchange[MUSTER]
    assert [trader.send("buy", 1, "100.00", client_order_id="a").status_code for _ in range(2)] == [201, 200]
    assert trader.send("buy", 1, "100.000001").status_code == 422
    trader.order("buy", 1, "100.00", instrument="TEST1")
    trader.order("buy", 1, "100.00", validity="gtt", expire_time=f"{MONDAY}T05:00:00Z")
    floor.at(MONDAY, "08:00")
    for email, op, fields in ((MUSTER, "order", limit("SAP")), (PROBE, "quote", quote("SAP"))):
        member = connect(email)
        do(member, op, fields)
        tethers.cut(member.tether)
    act(floor.exchange[MUSTER_ADMIN], "profile/kill")
    floor.exchange.settle()
    assert floor.exchange.depth() == ([], [])
    assert floor.fee()[0] == 3
    assert [each["orders"] for each in floor.get("usage/")["ratios"]] == [3]
    assert floor.ratio("orders", email=PROBE) == (2,)


def test_quotes_count_double_for_the_ratios_and_are_exempt_from_the_fee(floor):
    maker = floor.exchange[PROBE]
    maker.quote("230.00", "240.00", 300)
    floor.exchange[MUSTER].order("buy", 50, "240.00")
    maker.quote("231.00", "239.00", 200)
    assert maker.send_quote("241.00", "239.00").status_code in (400, 422)
    for _ in range(2):
        maker.delete("quotes/SAP/")
    maker.order("buy", 100, "230.00", market_making=True)
    maker.order("buy", 1, "200.00")
    assert floor.ratio("orders", "order_volume", email=PROBE) == (2 + 4 + 2 + 2, 600 + 550 + 400 + 400 + 101)
    assert floor.ratio("market_maker", "count_limit", email=PROBE) == (True, 500_000)
    assert floor.fee(PROBE) == (1, 1, 0, "0.00")
    assert floor.set_thresholds(exempts_quotes=False) == ""
    assert floor.fee(PROBE)[0] == 10


def test_figures_survive_pages_restarts_checkpoints_and_a_second_task(floor, monkeypatch, settings):
    monkeypatch.setattr(folding, "PAGE", 7)
    settings.SNAPSHOT_EVERY_COMMANDS = 5
    floor.rest(20, validity="gtc")
    rivals = list(folding.pending())
    floor.beat()
    assert [rival.store() for rival in rivals] == [False, False]
    floor.rest(10, validity="gtc")
    floor.exchange.reference([["235.00", 10]], [["235.10", 10]])
    floor.exchange.crash()
    floor.exchange.start()
    floor.rest(5, validity="gtc")
    floor.at(MONDAY, "12:00", beat=False)
    floor.rest(5, validity="gtc")
    assert sum(snapshots.prune(partition, timezone.now()) for partition in range(2)) == 1
    assert floor.fee()[0] == 40
    floor.at(TUESDAY, "09:00")
    floor.exchange[MUSTER].post("orders/cancel-all/", {})
    floor.beat()
    assert sorted((str(each.day), each.order_events) for each in Tally.objects.all()) == [(MONDAY, 40), (TUESDAY, 40)]


@pytest.mark.parametrize(
    ("day", "last", "first"),
    [
        ("2030-07-05", "2030-07-05T21:59:59.999Z", "2030-07-05T22:00:00Z"),
        ("2030-10-27", "2030-10-27T22:59:59.999Z", "2030-10-27T23:00:00Z"),
        ("2031-03-30", "2031-03-30T21:59:59.999Z", "2031-03-30T22:00:00Z"),
    ],
    ids=["weekend", "25 hours", "23 hours"],
)
def test_the_count_starts_afresh_at_midnight_in_berlin(floor, day, last, first):
    floor.at(day, "00:00")
    floor.rest(1)
    floor.at(*last.split("T"), beat=False)
    floor.rest(2)
    assert floor.fee()[0] == 3
    floor.at(*first.split("T"), beat=False)
    floor.rest(4)
    assert (floor.fee()[0], floor.fee(query=f"?day={day}")[0]) == (4, 3)


def test_queries_do_not_grow_with_rows_and_an_idle_task_writes_nothing(floor, signed_in):
    def queries():
        with CaptureQueriesContext(connection) as made:
            floor.get("usage/")
            assert client.get("/firm/usage/").status_code == 200
        return len(made)

    client = signed_in(MUSTER)
    floor.rest(1)
    floor.beat()
    queries()
    few = queries()
    for symbol in ("BMW", "ALV", "SIE", "ADS"):
        floor.rest(3, instrument=symbol)
    floor.beat()
    assert queries() == few
    with CaptureQueriesContext(connection) as made:
        floor.beat()
    assert {query["sql"].split()[0] for query in made} == {"SELECT"}


@pytest.mark.parametrize("seed", range(6))
def test_orders_and_quotes_are_followed_as_the_engine_has_them(seed, monkeypatch):
    watcher = Watcher(State(Entitlements()))
    counter, send = Counter(watcher), WatchedVenue.send

    def follow(venue, command):
        answer = send(venue, command)
        record = Record(0, venue.now, command, venue.events)
        counter.take(record, MONDAY)
        watcher.take(record)
        if (market := venue.engine.markets.get("ABC")) is None:
            return answer
        assert {id: (each.quantity, each.filled) for id, each in counter.orders.items()} == {
            id: (each.terms.quantity, each.filled) for id, each in market.orders.items()
        }
        assert watcher.state.markets["ABC"].phase is market.phase
        for firm, maker in watcher.state.markets["ABC"].makers.items():
            resting = [*quotes.sides_of(market, firm), *market.market_making.get(firm, {}).values()]
            assert sorted((leg.side, leg.price, leg.remaining) for leg in [*maker.quote, *maker.orders.values()]) == (
                sorted((each.side, each.price, each.remaining) for each in resting)
            )
        return answer

    monkeypatch.setattr(WatchedVenue, "send", follow)
    Unruly(seed).run(steps=600)
    assert counter.tallies
