from functools import cache

import pytest

from tests.trading.engine.simulation import Simulation
from trading.engine.vocabulary import TradeKind

SEEDS = range(60)


@cache
def outcomes(seed):
    return Simulation(seed).run(steps=500)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees_with_the_naive_venue_across_restarts(seed):
    assert all(outcomes(seed)[kind] for kind in (TradeKind.BOOK, TradeKind.VBBO))
