"""The book that the records give, against the engine's own, after every command of seeded runs."""

import os
from collections import Counter
from functools import partial

import pytest

from tests.trading.engine.simulation.compared import Comparison
from tests.trading.engine.simulation.invariants import WatchedVenue
from tests.trading.engine.simulation.models import UnrulyModel
from tests.trading.engine.simulation.unruly import Unruly
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.book import Place
from trading.engine.models import MODELS
from trading.engine.vocabulary import SIGN, Side
from trading.surveillance.records.entries import REFUSALS, Act, Origin, Security
from trading.surveillance.records.pen import Pen
from trading.surveillance.records.scribe import Scribe
from trading.surveillance.records.shadow import Shadow

SEEDS = 4 * int(os.environ.get("PARKETT_TESTS_DEPTH", 1))


def follow(run, seed, monkeypatch):
    pen, shadow, send = Pen(0, 0, {}), Shadow(Security("ABC")), WatchedVenue.send

    def send_and_record(venue, command):
        lines = send(venue, command)
        if isinstance(command, c.SetListing):
            shadow.notes.listing = command.listing
        if venue.events:
            pen.time, start = venue.now, len(pen.written)
            Scribe(pen, shadow, command).record(venue.events)
            assert_same_fills(pen.written[start:], venue.events)
            assert_same_book(shadow, venue.market)
        return lines

    with monkeypatch.context() as patch:
        patch.setattr(WatchedVenue, "send", send_and_record)
        run(seed).run(steps=500)
    return pen.written


def assert_same_fills(entries, events):
    trades = [event for event in events if isinstance(event, e.Traded)]
    assert [(each.fill.trade_id, each.order.firm, each.fill.quantity) for each in entries if each.fill] == [
        (trade.trade_id, party.firm, trade.quantity) for trade in trades for party in (trade.buyer, trade.seller)
    ]


def rank(side, order):
    """The engine keeps a hidden order in its turn, and passes it over when it trades."""
    return order.price is not None, -SIGN[side] * (order.price or 0), order.type == "hidden"


def assert_same_book(shadow, market):
    assert shadow.notes.phase is market.phase
    for side in Side:
        ours = [(o.firm, o.client_order_id or None, o.price, o.remaining, o.hidden) for o in shadow.queue(side)]
        theirs = [
            (o.firm, o.client_order_id, o.price, o.remaining, o.remaining if o.type == "hidden" else o.hidden)
            for o in sorted(market.sides[side].orders(), key=partial(rank, side))
        ]
        if market.listing.model == "gettex":
            # No event says that an auction has put the quote behind the orders.
            ours, theirs = (sorted(each, key=lambda order: order[1] is None) for each in (ours, theirs))
        assert ours == theirs
    waiting = {order.id: order.place for order in market.orders.values() if order.place is not Place.BOOK}
    assert {order.key: order.place for order in shadow.waiting()} == waiting


@pytest.mark.parametrize("run", [Comparison, Unruly])
def test_the_records_give_the_engines_book_in_its_order_of_priority(run, monkeypatch):
    seen = Counter()
    for seed in range(8):
        last = {}
        for entry in follow(run, seed, monkeypatch):
            order = entry.order
            seen[entry.act] += 1
            if entry.act in REFUSALS or order.origin is Origin.PROVIDER:
                continue
            # Each id begins once, and nothing follows its end.
            assert (entry.act is Act.NEW) == (order.name not in last)
            assert last.get(order.name, 1) > 0
            if entry.fill:
                assert order.remaining == last[order.name] - entry.fill.quantity >= 0
            last[order.name] = order.remaining
    assert set(seen) == set(Act) - {Act.REQUESTED, Act.ANSWERED}


@pytest.mark.parametrize("model", sorted(set(MODELS) - {"equiduct"}))
def test_the_records_give_the_engines_book_under_the_other_market_models(model, monkeypatch):
    for seed in range(SEEDS):
        assert follow(partial(UnrulyModel, model), seed, monkeypatch)
