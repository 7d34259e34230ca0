"""Negotiated trades and mistrades: firms act by API, and staff through Django admin's pages."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from portal.core.staff import StaffGroup
from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.operations import Operator, complaints, staff_in
from trading.posttrade.models import InstrumentRules, SegmentRules


class After(Operator):
    """The clock stands still between moves, so that a test can meet an edge exactly."""

    def at(self, day, time, beat=False):
        moment = datetime.fromisoformat(f"{day}T{time}").replace(tzinfo=ZoneInfo("Europe/Berlin"))
        self.time_machine.move_to(moment.astimezone(ZoneInfo("UTC")), tick=False)

    def segment_rules(self, **values):
        SegmentRules.objects.update_or_create(segment_id=self.segment, defaults=values)

    def instrument_rules(self, symbol="SAP", **values):
        InstrumentRules.objects.update_or_create(instrument_id=symbol, defaults=values)

    def decide(self, model, record, verb, group=StaffGroup.SURVEILLANCE, **fields):
        """What the page says in refusal; empty if the act went through."""
        path = "add/" if record is None else f"{record['id']}/act/{verb}/"
        post = staff_in(group).client.post
        return complaints(post(f"/admin/posttrade/{model}/{path}", {"reason": "Because of a test", **fields}))

    def tape(self, symbol="SAP"):
        found = self.exchange.public.results(f"instruments/{symbol}/trades/")[::-1]
        return [(each["price"], each["quantity"], " ".join(each["flags"])) for each in found]

    def report(self, quantity, price, by=MUSTER, **fields):
        terms = {"instrument": "SAP", "side": "sell", "quantity": quantity, "price": price, "agreed": True}
        party = {} if "non_member" in fields else {"counterparty": "BEISPIEL"}
        return self.exchange[by].post("firm/negotiated-trades/", terms | party | fields)

    def answer(self, by, record, verb, kind="negotiated-trades", **fields):
        return self.exchange[by].post(f"firm/{kind}/{record['id']}/{verb}/", {"reason": "As agreed", **fields})

    def reference_trades(self, *prices, market="XETR", instrument="SAP"):
        trades = [{"instrument": instrument, "market": market, "price": price, "quantity": 1} for price in prices]
        assert self.exchange.feed.post("reference/trades/", trades).status_code == 200

    def trade(self, quantity, price, instrument="SAP"):
        """Musterbank buys from Beispiel Broker. Gives the trade's number."""
        self.exchange[BEISPIEL].order("sell", quantity, price, instrument=instrument)
        return self.exchange[MUSTER].order("buy", quantity, price, instrument=instrument)["trades"][0]["id"]

    def contest(self, trade, by=MUSTER, **fields):
        return self.exchange[by].post("firm/mistrades/", {"trade": trade, "reason": "A slip of the finger", **fields})


def done(response):
    assert response.status_code in (200, 201), response.json()
    return response.json()


@pytest.fixture
def after(time_machine, request, db):
    """The demo on Thursday 24 October 2030 at ten. Summer time ends in the night to the Sunday."""
    time_machine.move_to("2030-10-24T08:00:00Z", tick=False)
    return After(request.getfixturevalue("exchange"), time_machine)
