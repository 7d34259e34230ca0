"""One partition's writer: commits, faults and recovery."""

import threading

import pytest
from django.db import DatabaseError

from admission.models import Instrument
from portal.core import clock
from tests.harness.exchange import BEISPIEL, MUSTER
from trading.engine import commands
from trading.engine.engine import Engine
from trading.engine.terms import Terms
from trading.engine.vocabulary import Side
from trading.models import JournalEntry, Order, Partition, ReferenceEntry, Snapshot
from trading.runtime import journal, recovery, snapshots
from trading.runtime.books import Books
from trading.runtime.lease import Deposed, Lease
from trading.runtime.messages import Failure, Request
from trading.runtime.verification import verify


@pytest.fixture
def inbox(exchange):
    return exchange.inboxes[Instrument.objects.get(pk="SAP").partition]


def buy(client_order_id):
    return commands.EnterOrder("SAP", "MUSTER", client_order_id, Terms(Side.BUY, 10, price=235_000_000))


def request(*sent, seconds=5):
    return Request("r", clock.now() + seconds * 1_000_000, list(sent))


def test_a_failed_commit_leaves_nothing_behind(exchange, inbox, monkeypatch):
    exchange[BEISPIEL].order("sell", 10, "235.00")
    with monkeypatch.context() as patch:
        patch.setattr(Books, "store", lambda *_: (_ for _ in ()).throw(DatabaseError("disk full")))
        with pytest.raises(DatabaseError):
            inbox.ledger.process([request(buy("a"))])
    inbox.start()
    assert (Order.objects.count(), exchange.depth()) == (1, ([], [["235.00", 10, 1]]))
    assert exchange[MUSTER].order("buy", 10, "235.00", client_order_id="a")["status"] == "filled"
    assert verify().differences == []


def test_a_command_that_raises_is_refused_and_its_batch_goes_on(exchange, inbox, monkeypatch):
    apply = Engine.apply

    def faulty(engine, command, now):
        events = apply(engine, command, now)
        if command == buy("bad"):
            raise ZeroDivisionError
        return events

    monkeypatch.setattr(Engine, "apply", faulty)
    reply = inbox.ledger.process([request(buy("a"), buy("bad"), buy("b"))])["r"]
    assert [events is None for events in reply.events] == [False, True, False]
    assert exchange.depth() == ([["235.00", 20, 2]], [])
    assert verify().differences == []


def test_a_deposed_writer_cannot_commit(inbox):
    assert Lease.acquire(inbox.partition) is None
    Lease.acquire(inbox.partition, at_once=True)
    with pytest.raises(Deposed):
        inbox.ledger.process([request(buy("a"))])
    assert not Order.objects.exists()


def test_an_order_that_waited_too_long_is_not_traded_late(inbox):
    assert inbox.ledger.process([request(buy("a"), seconds=-1)])["r"].failure is Failure.LATE
    assert not Order.objects.exists()


def test_reference_books_are_conflated_unless_an_order_lies_between(inbox):
    books = [commands.SetReferenceBook("SAP", "XETR", bids=((200_000_000, n),)) for n in (1, 2, 3, 4)]
    inbox.ledger.process([request(books[0], books[1], buy("a"), books[2], books[3])])
    journalled = [record.command for record in journal.all_records(inbox.partition, 0)]
    assert journalled[-3:] == [books[1], buy("a"), books[3]]
    assert books[0] not in journalled
    assert ReferenceEntry.objects.count() == 1


def test_a_writer_keeps_its_lease_while_a_snapshot_loads(exchange, inbox, monkeypatch):
    inbox.ledger.close()
    renewed, load = threading.Event(), snapshots.load
    monkeypatch.setattr(snapshots, "load", lambda snapshot: renewed.wait(10) and load(snapshot))
    engine, _ = recovery.recover(Partition.objects.get(id=inbox.ledger.partition), renewed.set)
    assert "SAP" in engine.markets


def test_a_damaged_snapshot_falls_back_on_an_earlier_one(exchange, inbox, settings):
    settings.SNAPSHOT_EVERY_COMMANDS = 2
    for _ in range(7):
        exchange[MUSTER].order("buy", 1, "235.00")
    newest = Snapshot.objects.filter(partition=inbox.partition).latest("sequence")
    Snapshot.objects.filter(pk=newest.pk).update(content=b"damaged")
    inbox.start()
    assert len(exchange[BEISPIEL].order("sell", 9, "235.00")["trades"]) == 7


@pytest.mark.parametrize("which", [0, 1, 2])
def test_a_journal_with_a_gap_does_not_start(exchange, inbox, which):
    for _ in range(3):
        exchange[MUSTER].order("buy", 1, "235.00")
    JournalEntry.objects.filter(partition=inbox.partition).order_by("-sequence")[which].delete()
    with pytest.raises(journal.Damaged):
        inbox.start()


def test_a_later_releases_journal_is_left_alone(exchange, inbox, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(journal, "FORMAT_VERSION", journal.FORMAT_VERSION + 1)
        exchange[MUSTER].order("buy", 1, "235.00")
    with pytest.raises(journal.Damaged, match="later release"):
        inbox.start()
