import re
from pathlib import Path

import pytest

from tests.trading.engine.venue import ModelVenue, Venue
from trading.engine import commands as c
from trading.engine.models import MODELS
from trading.engine.options import Options
from trading.scenarios.model_fields import OPTIONS


@pytest.mark.parametrize("model", MODELS)
def test_a_firm_trades_only_on_its_systems(model):
    venue = ModelVenue(model, starting_price="10.00")
    venue.member("A", systems=[model])
    assert venue.buy("a1", 10, "9.00") == ["accepted a1"]
    assert venue.member("A", systems=[name for name in MODELS if name != model]) == ["cancelled a1 not_admitted"]
    assert venue.buy("a2", 10, "9.00")[0].startswith("not_admitted")


def test_equiduct_takes_nothing_that_belongs_to_another_model():
    venue, refused = Venue(starting_price=10_000_000), ["terms_not_allowed: Equiduct § 4(3)"]
    venue.buy("a0", 10, "9.00")
    for number, fields in enumerate(
        ({"type": "hidden"}, {"condition": "boc"}, {"route": "spot"}, {"skip_checks": True})
    ):
        assert venue.buy(f"a{number + 1}", 10, "9.00", **fields) == refused
    assert venue.send(c.FixPrice(instrument="ABC", firm="A")) == refused


def test_no_order_goes_over_to_another_model():
    venue = ModelVenue("xetra")
    venue.buy("a1", 10, "9.00", type="hidden")
    assert venue.relist(model="equiduct") == ["cancelled a1 not_tradable", "phase closed", "phase continuous"]


def test_every_option_belongs_to_a_model_and_can_be_set_in_a_scenario():
    offered = {name for model in MODELS.values() for name in model.offer.options}
    assert offered == set(Options.__struct_fields__) == set(OPTIONS)


@pytest.mark.parametrize("model", [name for name in MODELS if name != "equiduct"])
def test_a_models_page_names_all_its_test_files_and_settings(model):
    here = Path(__file__).resolve().parent
    page = (here.parents[2] / "docs" / "models" / f"{model}.md").read_text("utf-8")
    assert set(re.findall(r"`(test_\w+\.py)`", page)) == {path.name for path in (here / model).glob("test_*.py")}
    assert [name for name in MODELS[model].offer.options if f"`{name}`" not in page] == []
