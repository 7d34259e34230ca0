from msgspec import msgpack

from tests.trading.engine.venue import START, Venue, px, trades, vbbo_venue
from trading.engine import state
from trading.engine.commands import Tick
from trading.engine.context import Context


def test_a_restart_keeps_the_queue_the_last_price_the_ids_and_the_timers():
    venue = Venue()
    venue.sell("a1", 100, "10.00")
    venue.sell("b1", 100, "10.00")
    venue.buy("c1", 10, "10.00")
    venue.amend("a1", validity="gtt", expire_time=START + 5)
    venue.restart()
    assert venue.market.last_price == px("10.00")
    assert venue.buy("c1", 10, "10.00") == ["resent c1"]
    assert venue.buy("c2", 110, "10.00") == ["accepted c2", "book 100 @ 10.00 c2/b1", "book 10 @ 10.00 c2/a1"]
    assert (venue.events[0].order_id, venue.events[-1].sequence, venue.events[-1].seller.filled) == (400, 3, 20)
    venue.now += 5
    assert venue.send(Tick()) == ["expired a1"]


def test_the_order_in_which_a_snapshot_lists_grants_decides_nothing():
    venue = vbbo_venue(None)
    for provider in ("LPB", "LPA"):
        venue.provider(provider)
        venue.notify(provider, 100, changed=1)
    snapshot = msgpack.encode(state.capture(venue.engine), order="deterministic")
    before = trades(venue.buy("bank1", 100, route="vbbo"))
    venue.engine = state.restore(msgpack.decode(snapshot, type=state.EngineState))
    assert trades(venue.buy("bank1", 100, route="vbbo")) == before == ["vbbo 100 @ 10.01 bank1/LPA"]


def test_partitions_never_give_out_the_same_id():
    contexts = [Context(partition=partition) for partition in (0, 1, 99)]
    assert len({context.next_order_id() for context in contexts for _ in range(200)}) == 600
