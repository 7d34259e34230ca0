from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

from marketdata import candles, tasks
from tests.harness.admission import Staff
from tests.harness.exchange import BEISPIEL, MUSTER
from trading.engine.prices import parse_price
from trading.models import Trade
from trading.posttrade import prints


class Market:
    """An exchange whose clock stands still between steps, and whose beat tasks run after each."""

    def __init__(self, exchange, time_machine):
        self.exchange, self.public, self._time = exchange, exchange.public, time_machine

    def at(self, time, day=1):
        """A time in UTC on a day of July 2030, when Berlin is two hours ahead."""
        self.beat()
        self._time.move_to(datetime.fromisoformat(f"2030-07-{day:02}T{time}").replace(tzinfo=UTC), tick=False)

    def beat(self):
        candles.fold()
        tasks.record_for_the_delay()
        tasks.sample_best_prices()
        tasks.fold_quality()

    def set_policy(self, delay, **fields):
        response = Staff().client.post("/admin/marketdata/policy/", {"delay_seconds": delay, **fields})
        assert response.status_code == 302

    def trade(self, price, quantity, instrument="SAP"):
        self.exchange[MUSTER].order("buy", quantity, price, instrument=instrument)
        return self.exchange[BEISPIEL].order("sell", quantity, price, instrument=instrument)["trades"][0]["id"]

    def cancel(self, trade):
        prints.correct(Trade.objects.get(pk=trade))
        self.exchange.settle()

    def correct(self, trade, price):
        """Gives the trade that price, however often it has been corrected."""
        present = Trade.objects.get(pk=trade).present
        prints.correct(present, replace(prints.deal_of(present), price=parse_price(price)))
        self.exchange.settle()


@pytest.fixture
def market(time_machine, request, db):
    time_machine.move_to("2030-07-01T08:00:00Z", tick=False)
    return Market(request.getfixturevalue("exchange"), time_machine)
