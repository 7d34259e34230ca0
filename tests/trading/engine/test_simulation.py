from collections import Counter
from functools import cache
from typing import get_args

import pytest

from tests.trading.engine.simulation.compared import Comparison
from tests.trading.engine.simulation.models import UnrulyModel
from tests.trading.engine.simulation.unruly import Unruly
from trading.engine.events import Accepted, AuctionExtended, Event, Expired, Triggered
from trading.engine.models import MODELS
from trading.engine.refusals import Code
from trading.engine.vocabulary import CancelReason, Phase, TradeKind

SEEDS = range(40)
OTHER_MODELS = {name: 18 if name == "xetra" else 6 for name in MODELS if name != "equiduct"}
MODEL_RUNS = [(model, seed) for model, seeds in OTHER_MODELS.items() for seed in range(seeds)]


@cache
def compared(seed):
    return Comparison(seed).run(steps=700)


@cache
def unruly(seed):
    return Unruly(seed).run(steps=700)


@cache
def under(model, seed):
    return UnrulyModel(model, seed).run(steps=500)


@pytest.mark.parametrize(("model", "seed"), MODEL_RUNS)
def test_the_invariants_hold_under_every_other_market_model(model, seed):
    assert under(model, seed)[Accepted]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees_with_the_naive_venue_across_restarts(seed):
    assert compared(seed)["trade", "book"]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_invariants_hold_under_any_command_at_any_time(seed):
    assert unruly(seed)[Accepted]


def test_the_comparison_reaches_every_phase_and_kind_of_trade():
    seen = sum(map(compared, SEEDS), Counter())
    kinds = ("book", "vbbo", "sweep", "trade_through", "auction", "opening", "closing", "post_trading")
    wanted = [*(("trade", kind) for kind in kinds), *(("phase", phase) for phase in Phase)]
    assert [name for name in (*wanted, Triggered, Expired, AuctionExtended) if seen[name] < 5] == []


def test_the_runs_reach_every_event_refusal_and_cause_of_cancellation():
    seen = sum((compared(seed) + unruly(seed) for seed in SEEDS), Counter())
    seen = sum((under(*run) for run in MODEL_RUNS), seen)
    assert [kind for kind in TradeKind if not seen["trade", kind]] == ["negotiated"]
    wanted = [*(("refused", code) for code in Code), *(("cancelled", reason) for reason in CancelReason)]
    assert [name for name in (*wanted, *get_args(Event)) if not seen[name]] == [("refused", "unknown_instrument")]
