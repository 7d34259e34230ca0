"""The book of an instrument at a past moment, with its owners."""

from datetime import timedelta

from django.utils import timezone

from portal.core.staff import StaffGroup
from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from tests.harness.operations import MONDAY, TUESDAY, staff_in
from tests.trading.surveillance.helpers import columns, table
from trading.engine.engine import Engine
from trading.models import ReferenceEntry, Snapshot
from trading.surveillance import books
from trading.surveillance.models import BookMark

BOOKS = "/admin/surveillance/bookmark/"


def page(**query):
    return staff_in(StaffGroup.SURVEILLANCE).client.get(BOOKS, {"instrument": "SAP", **query})


def book(at):
    names = ("place", "side", "price", "remaining_quantity", "displayed_quantity", "trader")
    return [" ".join(row) for row in columns(table(page(at=at, export="csv")), *names)]


def test_the_book_at_each_moment_comes_from_the_events_alone(ops, monkeypatch):
    monkeypatch.setattr(books, "MARK_EVERY", 3)
    exchange, moments = ops.exchange, []
    ops.time_machine.move_to(f"{MONDAY}T08:00:00Z", tick=False)

    def later():
        ops.time_machine.shift(1)
        moments.append(timezone.now())

    later()
    exchange[MUSTER].order("buy", 250, "235.00", type="iceberg", peak_quantity=100, validity="gtc")
    exchange[PROBE].quote("235.00", "236.00")
    exchange[BEISPIEL].order("sell", 5, stop_price="200.00")
    later()
    exchange[BEISPIEL].order("sell", 100, "235.00")
    later()
    ops.measure("interrupt")
    exchange.settle()
    ops.time_machine.move_to(f"{TUESDAY}T08:00:00Z", tick=False)
    exchange[BEISPIEL].order("buy", 1, "1.00", instrument="BMW")
    exchange[BEISPIEL].post("orders/cancel-all/")
    Snapshot.objects.all().delete()
    ReferenceEntry.objects.all().delete()
    monkeypatch.delattr(Engine, "apply")

    bid, rest = "book buy 235.00 100 100 PROBE-1", ["book sell 236.00 100 100 PROBE-1", "stops sell  5 0 BEISPIEL-1"]
    entered = ["book buy 235.00 250 100 MUSTER-1", bid, *rest]
    tick = timedelta(microseconds=1)
    assert book((moments[0] - tick).isoformat()) == []
    assert book(moments[0].isoformat()) == book((moments[1] - tick).isoformat()) == entered
    # The new peak has gone to the back of its level. Berlin is two hours ahead.
    assert book(f"{MONDAY} 10:00:02") == [bid, "book buy 235.00 150 100 MUSTER-1", *rest]
    assert book("") == ["book buy 235.00 150 100 MUSTER-1"]
    assert [page(at=each.isoformat()).context["phase"] for each in moments[1:]] == ["Continuous trading", "Interrupted"]
    assert page(at="2020-01-01 10:00").context["phase"] == "Not yet listed"
    assert BookMark.objects.filter(instrument="SAP").count() > 3

    # One event at a time, also among those of one microsecond.
    shown, sizes = page(at=moments[0].isoformat()), []
    while shown.context["previous"]:
        shown = page(before=shown.context["previous"].pk)
        sizes.append(sum(count for _name, count, _rows in shown.context["parts"]))
    assert sizes == [3, 2, 1, 0]
    assert "Musterbank (fictional)" in page(after=shown.context["next"].pk).content.decode()


def test_a_moment_that_is_unclear_is_refused(exchange, time_machine):
    time_machine.move_to("2030-10-28T08:00:00Z")
    for query, words in (
        ({"at": "2030-10-27 02:30"}, "The clocks changed"),
        ({"at": "2030-03-31 02:30"}, "The clocks changed"),
        ({"at": "2030-10-29 02:30"}, "has not come yet"),
        ({"at": "0001-01-01 00:00+14:00"}, "too far off"),
        ({"at": "yesterday"}, "Give a day and a time"),
        ({"instrument": "NOSUCH"}, "No instrument has"),
        ({"after": "9" * 30}, "no such order record"),
    ):
        assert words in page(**query).content.decode()
    assert page(at="2030-10-27 02:30+01:00").context["moment"] == "2030-10-27 02:30:00.000000"
    assert staff_in(StaffGroup.MARKET_OPERATIONS).client.get(BOOKS).status_code == 403
