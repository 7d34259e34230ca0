from random import Random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from marketdata import candles
from tests.harness.exchange import BEISPIEL, MUSTER
from trading.models import CorporateAction


@pytest.fixture
def trade(time_machine, request):
    """Makes a trade at a UTC time. Summer time ends in the night to Sunday 27 October 2030."""
    time_machine.move_to("2030-10-25T06:00:00Z", tick=False)
    exchange = request.getfixturevalue("exchange")

    def trade(at, price, quantity, instrument="SAP"):
        time_machine.move_to(f"2030-10-{at}Z", tick=False)
        exchange[MUSTER].order("buy", quantity, price, instrument=instrument)
        exchange[BEISPIEL].order("sell", quantity, price, instrument=instrument)

    trade.public = exchange.public
    return trade


def figures(trade, interval, limit=100):
    rows, path = [], f"instruments/SAP/candles/?interval={interval}&limit={limit}"
    while path:
        page = trade.public.get(path).json()
        rows, path = rows + page["results"], page["next"]
    return [
        (row["start"][8:16], *(row[n] for n in ("open", "high", "low", "close", "volume", "turnover"))) for row in rows
    ]


@pytest.mark.parametrize("folded", range(5))
def test_a_candle_is_the_same_however_many_of_its_trades_are_folded(trade, folded):
    prints = [
        ("10:04:00", "235.00", 1),
        ("10:04:59", "236.00", 2),
        ("10:05:00", "234.00", 3),
        ("10:09:59", "235.50", 4),
    ]
    for count, (at, price, quantity) in enumerate(prints, 1):
        trade(f"25T{at}", price, quantity)
        if count <= folded:
            candles.fold()
            candles.fold()
    assert figures(trade, "5m") == [
        ("25T10:05", "234.00", "235.50", "234.00", "235.50", 7, "1644.00"),
        ("25T10:00", "235.00", "236.00", "235.00", "236.00", 3, "707.00"),
    ]
    assert figures(trade, "1h") == [("25T10:00", "235.00", "236.00", "234.00", "235.50", 10, "2351.00")]


@pytest.mark.parametrize("fold", [False, True])
def test_a_day_is_a_berlin_day_even_with_25_hours(trade, fold):
    for at, quantity in (
        ("26T21:59:59", 1),
        ("26T22:00:00", 2),
        ("27T00:30:00", 4),
        ("27T01:30:00", 8),
        ("27T22:59:59", 16),
        ("27T23:00:00", 32),
    ):
        trade(at, "235.00", quantity)
    if fold:
        candles.fold()
    assert [(row[0], row[5]) for row in figures(trade, "1d", 1)] == [
        ("27T23:00", 32),
        ("26T22:00", 30),
        ("25T22:00", 1),
    ]
    assert len(figures(trade, "1h")) == 6


def test_pages_of_any_size_hold_each_trade_once(trade):
    dice, volumes = Random(7), {}
    for minute in sorted(dice.sample(range(120), 40)):
        quantity = dice.randint(1, 99)
        trade(f"25T{10 + minute // 60}:{minute % 60:02}:00", "235.00", quantity)
        volumes[minute // 5] = volumes.get(minute // 5, 0) + quantity
        if minute < 100:
            candles.fold()
    for limit in (1, 3):
        assert [row[5] for row in figures(trade, "5m", limit)] == list(volumes.values())[::-1]


def test_the_change_is_from_the_last_close_and_not_across_a_corporate_action(trade):
    def change():
        day = trade.public.get("instruments/SAP/day/").json()
        return day["previous_close"], day["change_percent"]

    assert change() == ("235.00", None)
    trade("25T10:00:00", "200.00", 1)
    trade("28T10:00:00", "203.00", 1)
    candles.fold()
    assert change() == ("200.00", "1.50")
    CorporateAction.objects.create(instrument_id="SAP", kind="split", ex_day="2030-10-29", status="effective")
    trade("30T10:00:00", "50.00", 1)
    candles.fold()
    assert change() == (None, None)
    trade("31T10:00:00", "49.00", 1)
    assert change() == ("50.00", "-2.00")


def test_the_overview_ranks_by_change_and_leaves_test_trades_out(trade, client):
    for symbol, price in (("SAP", "237.35"), ("BMW", "90.20"), ("ALV", "323.00"), ("TEST1", "200.00")):
        trade("25T10:00:00", price, 10, symbol)
    candles.fold()
    page = client.get("/?sort=-change")
    assert [row.record.pk for row in page.context["table"].paginated_rows][:4] == ["BMW", "SAP", "ALV", "1NBA"]
    leaders = [[instrument.pk for instrument, _ in rows] for _, rows in page.context["leaders"]]
    assert leaders == [["BMW", "SAP"], ["ALV"], ["ALV", "BMW", "SAP"]]
    for figure in ("+10.00%", "+1.00%", "−5.00%", "3,230"):
        assert figure in page.text
    assert b"Allianz,ALV" in b"".join(client.get("/?export=csv").streaming_content)


def test_the_overviews_queries_do_not_grow_with_its_rows(trade, client):
    trade("25T10:00:00", "235.00", 1)
    candles.fold()

    def queries(path):
        with CaptureQueriesContext(connection) as captured:
            client.get(path)
        return len(captured)

    assert queries("/?q=SAP") == queries("/")
