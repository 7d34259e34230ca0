"""A venue whose trades are settled."""

import csv
import io
from decimal import Decimal

import pytest

from admission import services
from admission.models import Instrument
from tests.harness.exchange import BEISPIEL, MUSTER
from trading.models import Trade
from trading.posttrade import prints
from trading.settlement import tasks


def content(response):
    assert response.status_code == 200, response.content
    return b"".join(response.streaming_content)


def table(response):
    return list(csv.DictReader(io.StringIO(content(response).decode("utf-8-sig"))))


class BackOffice:
    def __init__(self, ops):
        self.ops, self.exchange = ops, ops.exchange

    def at(self, day, time):
        """Moves to a time in Berlin, where beat then runs twice."""
        self.ops.at(day, time)
        tasks.confirm_and_instruct()
        tasks.confirm_and_instruct()

    def list(self, symbol, isin, **fields):
        listing = {"name": f"{symbol} (fictional)", "segment_id": self.ops.segment, "starting_price": Decimal(100)}
        services.enter(Instrument(symbol=symbol, isin=isin, **listing | fields), actor="test")

    def trade(self, quantity, price, buyer=MUSTER, seller=BEISPIEL, instrument="SAP"):
        self.exchange[buyer].order("buy", quantity, price, instrument=instrument)
        (trade,) = self.exchange[seller].order("sell", quantity, price, instrument=instrument)["trades"]
        return trade["id"]

    def correct(self, trade, amended=None):
        prints.correct(Trade.objects.get(pk=trade), amended)
        self.exchange.settle()

    def confirmations(self, trade, email=MUSTER):
        return self.exchange[email].results(f"trades/{trade}/confirmation/")

    def instructions(self, *names, email=MUSTER):
        """Oldest first: whole, or these fields of each."""
        found = self.exchange[email].results("firm/instructions/?limit=1000")[::-1]
        return [tuple(each[name] for name in names) for each in found] if names else found

    def files(self, email=MUSTER):
        api = self.exchange[email]
        paths = [
            path
            for each in api.results("firm/settlement/")
            for path in (
                f"firm/settlement/{each['id']}/instructions.csv",
                f"firm/settlement/{each['id']}/trades.csv",
                f"firm/confirmations/{each['day']}.csv",
            )
        ]
        return [content(api.get(path)) for path in paths]


@pytest.fixture
def office(ops, monkeypatch):
    """The demo on Monday 1 July 2030 at six in the morning. It trades at all hours, and settles on T+2."""
    monkeypatch.setattr(tasks, "SECONDS", 600)
    return BackOffice(ops)
