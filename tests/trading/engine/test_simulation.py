from collections import Counter
from functools import cache

import pytest

from tests.trading.engine.simulation import Simulation
from trading.engine.refusals import Code
from trading.engine.vocabulary import TradeKind

SEEDS = range(60)
# These need a listing or a member that the simulation does not have.
OUT_OF_REACH = {
    Code.UNKNOWN_INSTRUMENT,
    Code.INSTRUMENT_NOT_TRADABLE,
    Code.NOT_ADMITTED,
    Code.SPREAD_TOO_WIDE,
    Code.UNKNOWN_REFERENCE_MARKET,
}


@cache
def outcomes(seed):
    return Simulation(seed).run(steps=500)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees_with_the_naive_venue_across_restarts(seed):
    assert all(outcomes(seed)[kind] for kind in (TradeKind.BOOK, TradeKind.VBBO))


def test_the_runs_reach_every_kind_of_trade_and_refusal():
    seen = sum(map(outcomes, SEEDS), Counter())
    assert {name for name in (*TradeKind, *Code) if seen[name] < 5} == OUT_OF_REACH
