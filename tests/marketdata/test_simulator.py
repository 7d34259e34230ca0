from decimal import Decimal

import pytest

from marketdata import intake
from marketdata.simulator.simulation import Simulation
from portal.core.models import User
from portal.demo import cast
from tests.harness.exchange import MUSTER
from trading.models import MarketState, Order, Quote, Trade
from trading.runtime import gateway
from trading.runtime.verification import verify
from trading.surveillance import following
from trading.surveillance.models import Alert


@pytest.fixture
def simulation(exchange, monkeypatch):
    monkeypatch.setattr(intake, "_noted", {})
    makers = [User.objects.get(email=cast.simulated_email(firm)) for firm in cast.PROVIDERS]
    retail = User.objects.get(email=cast.simulated_email(cast.RETAIL_FIRM[0]))
    simulation = Simulation([share.symbol for share in cast.SHARES], makers, retail, seed=1)
    simulation.step()
    return simulation


def test_prices_move_and_a_trader_is_filled_in_every_share(simulation, exchange):
    questions = [(state.instrument.partition, state.pk, 1) for state in MarketState.objects.all()]
    bids = []
    for _ in range(25):
        simulation.step()
        bids.append([quote.bid for quote in gateway.vbbo_quotes(questions)])
    # A price moves in one step of four, so one share in a thousand would stand still.
    assert sum(len(set(of_share)) > 1 for of_share in zip(*bids, strict=True)) >= 18
    assert Trade.objects.filter(kind="vbbo").count() >= 20
    assert not Order.objects.filter(status="rejected").exists()
    for share in cast.SHARES:
        (trade,) = exchange[MUSTER].order("buy", 50, route="vbbo", instrument=share.symbol)["trades"]
        assert abs(Decimal(trade["price"]) / Decimal(share.starting_price) - 1) < Decimal("0.02")
    assert exchange.public.get("instruments/SAP/vbbo/").json()["simulated"] is True
    assert verify().differences == []
    assert following.catch_up()
    assert list(Alert.objects.values_list("kind", "firm", "count")) == [("self_trade", "SIMRETAIL", 1)]


def test_a_contested_trade_has_a_reference_price(simulation, exchange):
    (trade,) = exchange[MUSTER].order("buy", 50, route="vbbo")["trades"]
    case = exchange[MUSTER].post("firm/mistrades/", {"trade": trade["id"], "reason": "A slip"}).json()
    assert abs(Decimal(case["test"]["reference_price"]) - 235) < 1


def test_the_simulator_gives_way_to_a_real_feed(simulation, exchange):
    exchange.reference([["30.83", 5000]], [["30.85", 5000]])
    for _ in range(3):
        simulation.step()
    assert Quote.objects.filter(instrument="SAP", ask__lt=32).count() == 2
    assert [trade["price"] for trade in exchange[MUSTER].order("buy", 10, route="vbbo")["trades"]] == ["30.85"]
