"""What a negotiated print and a correction do to the tape, the last price, the candles and the day's file."""

from decimal import Decimal

import pytest
from msgspec.structs import replace

from admission.models import Algorithm, Instrument
from marketdata import candles
from portal.core import clock
from portal.core.lifecycle import NotAllowed
from tests.admission.test_binding import approved_algorithm
from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from tests.marketdata.test_files import rows
from trading.engine import market
from trading.engine.commands import Deal
from trading.engine.events import Party
from trading.models import Report, Trade
from trading.posttrade import prints
from trading.runtime import reports
from trading.runtime.verification import verify


@pytest.fixture
def venue(time_machine, request, db):
    """Summer time ends in the night to Sunday 27 October 2030."""
    time_machine.move_to("2030-10-25T06:00:00Z", tick=False)
    exchange = request.getfixturevalue("exchange")

    def trade(at, price, quantity):
        time_machine.move_to(f"2030-10-{at}Z", tick=False)
        exchange[MUSTER].order("buy", quantity, price)
        return Trade.objects.get(pk=exchange[BEISPIEL].order("sell", quantity, price)["trades"][0]["id"])

    exchange.trade = trade
    return exchange


def cancel(venue, *trades):
    for trade in trades:
        prints.correct(trade)
    venue.settle()


def last_price(venue):
    return Decimal(venue.public.get("instruments/SAP/").json()["last_price"])


def figures(venue, interval):
    found = venue.public.results(f"instruments/SAP/candles/?interval={interval}")
    return [tuple(Decimal(row[name]) for name in ("open", "high", "low", "close", "volume")) for row in found]


def test_a_negotiated_print_and_its_amendment_leave_the_book_alone_and_survive_a_crash(venue, time_machine):
    venue.trade("25T10:00:00", "235", 10)
    stop = venue[MUSTER].order("buy", 5, "240", stop_price="236")
    deal = Deal(237_000_000, 100, "MUSTER", "BEISPIEL", clock.now(), ("NLIQ",), negotiation=1)
    time_machine.move_to("2030-10-25T10:01:00Z", tick=False)
    venue.crash()
    prints.publish(Instrument.objects.get(pk="SAP"), deal)
    venue.start()
    first = Trade.objects.get(negotiation=1)
    prints.correct(first, replace(deal, quantity=80))
    venue.settle()

    tape = venue.public.results("instruments/SAP/trades/")[::-1]
    assert [(p["sequence"], p["quantity"], p["flags"], p["corrects"], p["price_note"]) for p in tape] == [
        (1, 10, [], None, None),
        (2, 100, ["NLIQ"], None, "NT"),
        (3, 100, ["NLIQ", "CANC"], first.pk, "CT"),
        (4, 80, ["NLIQ", "AMND"], first.pk, "NT"),
    ]
    assert (last_price(venue), venue[MUSTER].get(f"orders/{stop['id']}/").json()["triggered"]) == (235, False)
    day = venue.public.get("instruments/SAP/day/").json()
    assert (day["high"], day["volume"]) == ("235.00", 10)
    assert day["negotiated"] == {"volume": 80, "turnover": "18960.00", "trades": 1}
    told = [reports.document(each) for each in Report.objects.filter(firm="BEISPIEL", order=None).order_by("id")]
    assert [(each["event"], each["side"], each["quantity"]) for each in told] == [
        ("trade", "sell", 100),
        ("trade_cancelled", "sell", 100),
        ("trade", "sell", 80),
    ]
    time_machine.move_to("2030-10-25T11:00:00Z", tick=False)
    filed = [
        (r["trading_time"][11:16], r["publication_time"][11:16], int(r["transaction_code"]), r["flags"])
        for r in rows(venue, "2030-10-25")
    ]
    assert filed[1:] == [
        ("10:00", "10:01", first.pk, "NLIQ"),
        ("10:00", "10:01", first.pk, "NLIQ CANC"),
        ("10:00", "10:01", tape[3]["id"], "NLIQ AMND"),
    ]
    assert verify().differences == []
    Trade.objects.filter(pk=first.pk).update(cancelled_at=None)
    assert verify().differences == [f"Trade {first.pk} and the journal differ on whether or when it was cancelled."]


@pytest.mark.parametrize("folded", ["never", "before", "after", "both"])
def test_cancelled_trades_vanish_from_every_candle(venue, folded):
    opening = venue.trade("27T00:30:00", "233", 1)
    venue.trade("27T00:30:10", "235", 2)
    high = venue.trade("27T00:30:20", "239", 4)
    venue.trade("27T01:30:00", "236", 8)
    close = venue.trade("27T22:59:00", "232", 16)
    venue.trade("27T23:00:00", "237", 32)
    if folded in ("before", "both"):
        candles.fold()
    cancel(venue, opening, high, close)
    if folded in ("after", "both"):
        candles.fold()
        assert Instrument.objects.get(pk="SAP").candles.filter(minutes=1440).latest("start").previous_close == 236
    single = [(*[price] * 4, volume) for price, volume in ((237, 32), (236, 8), (235, 2))]
    assert figures(venue, "1m") == figures(venue, "15m") == figures(venue, "1h") == single
    assert figures(venue, "1d") == [single[0], (235, 236, 235, 236, 10)]


def test_the_last_price_goes_back_to_the_last_trade_that_stands(venue):
    starting = last_price(venue)
    first, second, third, fourth = (venue.trade("25T10:00:00", price, 1) for price in ("231", "232", "233", "234"))
    cancel(venue, third)
    assert last_price(venue) == 234
    cancel(venue, fourth, second)
    assert last_price(venue) == 231
    cancel(venue, first)
    assert last_price(venue) == starting
    assert verify().differences == []


def test_a_trade_is_cancelled_once_even_before_the_engine_has_done_it(venue):
    trade = venue.trade("25T10:00:00", "235", 1)
    prints.correct(trade)
    for _ in range(2):
        with pytest.raises(NotAllowed, match="cancelled already"):
            prints.correct(trade)
        venue.settle()
    assert venue[MUSTER].get(f"orders/{trade.buy_order_id}/").json()["status"] == "filled"


def test_a_quote_by_an_algorithm_flags_its_trades_and_their_cancellation(venue, staff):
    approved_algorithm(venue, staff)
    Algorithm.objects.update(firm="PROBE")
    quote = {"instrument": "SAP", "bid": "234", "ask": "236", "bid_quantity": 100, "ask_quantity": 100}
    assert venue[PROBE].post("quotes/", quote | {"algorithm": "VWAP"}).status_code == 200
    cancel(venue, Trade.objects.get(pk=venue[MUSTER].order("buy", 5)["trades"][0]["id"]))
    assert [each["flags"] for each in venue.public.results("instruments/SAP/trades/")] == [["ALGO", "CANC"], ["ALGO"]]


def test_a_journal_from_before_prints_had_flags_still_opens_and_verifies(venue, staff, monkeypatch, time_machine):
    approved_algorithm(venue, staff)
    with monkeypatch.context() as earlier:
        earlier.setattr(market, "Party", lambda *fields, algorithm="": Party(*fields[:5]))
        venue[MUSTER].order("buy", 7, "235", algorithm="VWAP")
        id = venue[BEISPIEL].order("sell", 7, "235")["trades"][0]["id"]
    venue.crash()
    venue.start()
    assert (Trade.objects.get(pk=id).flags, verify().differences) == ("", [])
    cancel(venue, Trade.objects.get(pk=id))
    time_machine.shift(3600)
    assert [row["flags"] for row in rows(venue, "2030-10-25")] == ["ALGO", "ALGO CANC"]
