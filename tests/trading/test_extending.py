"""Names each place that docs/extending.md lists, if an order type, a term or a market model is missing from it."""

from pathlib import Path

import pytest

from admission.models import OrderFeature, Segment
from portal.demo.listings import VENUES
from trading import extras, labels
from trading.api.requests import NewOrderSerializer
from trading.api.responses import OrderSerializer
from trading.baskets.rows import Reader
from trading.engine import vocabulary as v
from trading.engine.models import MODELS
from trading.engine.terms import EXTRA_TYPES, Terms
from trading.models import Order
from trading.pages.ticket import _ROWS, Ticket
from trading.scenarios.kinds import KINDS

DOCS = Path(__file__).resolve().parents[2] / "docs"
TERMS = [name for name in Terms.__struct_fields__ if name != "extras"]
OF_A_TYPE = {name for fields in v.TYPE_FIELDS.values() for name in (*fields.required, *fields.optional)}
LABELS = {
    v.Side: labels.sides,
    v.PegTo: labels.peg_targets,
    v.PegSide: labels.peg_sides,
    v.StopTrigger: labels.stop_triggers,
    v.Validity: labels.validities,
    v.Condition: labels.conditions,
    v.Route: labels.routes,
    v.Restriction: labels.restrictions,
    v.Direction: labels.directions,
    v.Capacity: labels.capacities,
    v.CancelReason: labels.cancel_reasons,
    v.TradeKind: labels.trade_kinds,
    v.Suffix: labels.suffixes,
    v.Phase: labels.phases,
    v.AuctionReason: labels.auction_reasons,
}


def documented(word, *pages):
    return {f"docs/{page}": f"`{word}`" in (DOCS / page).read_text("utf-8") for page in pages}


def require(word, places):
    missing = [place for place, has_it in places.items() if not has_it]
    assert not missing, f"{word} is missing from " + "; ".join(missing)


@pytest.mark.parametrize("kind", v.OrderType)
def test_an_order_type_is_in_every_place(kind):
    places = {
        "TYPE_FIELDS in trading/engine/vocabulary.py": kind in v.TYPE_FIELDS,
        "the Offer of a model in trading/engine/models/": any(kind in model.offer.types for model in MODELS.values()),
        "order_types in trading/labels.py": kind in dict(labels.order_types()),
        "OrderFeature in admission/models/firms.py": kind in OrderFeature.values,
    }
    require(kind, places | documented(kind, "api.md", "scenarios.md"))
    assert len(kind) <= Order._meta.get_field("type").max_length


@pytest.mark.parametrize("name", sorted({*TERMS, *EXTRA_TYPES, *OF_A_TYPE}))
def test_a_term_is_in_every_place(name):
    step = KINDS["order"]
    places = {
        "Extras in trading/engine/terms.py": name in EXTRA_TYPES or name in TERMS,
        "NewOrderSerializer in trading/api/requests.py": name in NewOrderSerializer().fields,
    }
    if name in TERMS:
        places["Order in trading/models/orders.py"] = hasattr(Order, name)
        places["OrderSerializer in trading/api/responses.py"] = name in OrderSerializer().fields
        places["trading/scenarios/kinds.py"] = name in {*step.required, *step.optional}
    else:
        places["extras in trading/labels.py"] = name in labels.extras()
    if name in OF_A_TYPE:
        places["_fields in trading/baskets/rows.py"] = any(column.key == name for column in Reader().columns)
        places["Ticket in trading/pages/ticket.py"] = name in Ticket.base_fields
        places["_ROWS in trading/pages/ticket.py"] = any(name in row for row in _ROWS)
    require(name, places | documented(name, "api.md", "scenarios.md"))


@pytest.mark.parametrize("kind", v.TYPE_FIELDS)
def test_a_type_needs_its_required_fields_and_takes_no_others(kind):
    def faults(*names):
        fields = {"side": v.Side.BUY, "quantity": 1, "type": kind, **dict.fromkeys(names, 1)}
        return extras.terms_of(fields).contradictions()

    required, optional = v.TYPE_FIELDS[kind]
    least = {*required, *(["trail_amount"] if kind is v.OrderType.TRAILING_STOP else [])}
    # Whether these go with a type is for each market model to say.
    left_to_the_model = {"stop_price", *(v.TYPE_FIELDS[v.OrderType.PEGGED].optional if kind in v.PEGS else ())}
    checks = {f"{name} is required": name in faults(*least - {name}) for name in required}
    checks |= {f"{name} is optional": name not in faults(*least, name) for name in {*optional} - {"trail_percent"}}
    for name in OF_A_TYPE - {*required, *optional, *left_to_the_model}:
        checks[f"{name} does not apply"] = faults(*least, name) != {}
    assert faults(*least) == {}
    broken = [rule for rule, holds in checks.items() if not holds]
    assert not broken, f"_check_extras in trading/engine/terms.py does not see to it that {', '.join(broken)}"


@pytest.mark.parametrize("words", LABELS, ids=lambda words: words.__name__)
def test_every_word_has_a_label(words):
    assert set(words) == set(dict(LABELS[words]())), f"See {LABELS[words].__name__} in trading/labels.py"


@pytest.mark.parametrize("name", MODELS)
def test_a_market_model_is_in_every_place(name):
    places = {"Segment.Model in admission/models/segments.py": name in Segment.Model.values}
    if name != "equiduct":
        places["VENUES in portal/demo/listings.py"] = any(venue.model == name for venue in VENUES)
        places[f"docs/models/{name}.md"] = (DOCS / "models" / f"{name}.md").exists()
    require(name, places | documented(name, "market-models.md"))
