"""Which fields the ticket has under a market model, and when each applies."""

from collections.abc import Mapping, Sequence

from trading.engine.offer import Offer
from trading.engine.terms import WITH_LIMIT
from trading.engine.vocabulary import (
    CONTINGENT,
    PLAIN_TYPES,
    VBBO_ROUTES,
    Capacity,
    Condition,
    OrderType,
    Route,
    StopTrigger,
    Validity,
)

# Holds while each of the fields named has one of these values.
Case = Mapping[str, Sequence[str]]

# The rows of the ticket, between the side and the part that is folded away.
ROWS = (
    ("route", "type"),
    ("quantity", "price"),
    ("peak_quantity",),
    ("peg_to",),
    ("peg_side", "peg_offset"),
    ("trail_amount", "trail_percent"),
    ("trails",),
    ("stop_trigger", "stop_price"),
    ("second_price",),
    ("event_source",),
    ("event_direction", "event_price"),
    ("duration", "capacity"),
    *((name,) for name in ("restriction", "min_quantity", "expire_date", "expire_time", "provider")),
    *((name,) for name in ("prevent_self_match", "self_match_id", "skip_checks")),
)


def shown_if(offer: Offer) -> dict[str, list[Case]]:
    """A field applies in any of its cases, and one without a case is left out. The page hides the rest by this too."""

    def among(field: str, offered: Sequence[str], *wanted: str) -> list[Case]:
        values = [value for value in wanted if value in offered]
        return [{field: values}] if values else []

    def of_type(*types: OrderType) -> list[Case]:
        return among("type", offer.types, *types)

    def named(field: str, cases: list[Case]) -> list[Case]:
        return cases if field in offer.fields else []

    trailing, oco, on_event = CONTINGENT
    always: list[Case] = [{}]
    # A model without marks keeps only a firm's orders for its own account apart.
    own_account: list[Case] = [{"capacity": [Capacity.PRINCIPAL]}]
    self_match = always if "self_match_id" in offer.fields else own_account
    at_midpoint = among("route", offer.routes, Route.MIDPOINT)
    return {
        "route": always if len(offer.routes) > 1 else [],
        "price": of_type(*WITH_LIMIT, on_event, *{trailing} & set(offer.limit_after_stop)),
        "peak_quantity": of_type(OrderType.ICEBERG, OrderType.VOLUME_DISCOVERY),
        **dict.fromkeys(("peg_to", "peg_side", "peg_offset"), of_type(OrderType.PEGGED)),
        **dict.fromkeys(("trail_amount", "trail_percent"), of_type(trailing)),
        "trails": of_type(trailing) if len(offer.stop_triggers) > 1 else [],
        "stop_trigger": of_type(*PLAIN_TYPES),
        "stop_price": [{"type": PLAIN_TYPES, "stop_trigger": list(StopTrigger)}, *of_type(trailing, oco)],
        "second_price": of_type(OrderType.VOLUME_DISCOVERY, *{oco} & set(offer.limit_after_stop)),
        **dict.fromkeys(("event_source", "event_direction", "event_price"), of_type(on_event)),
        "restriction": of_type(*PLAIN_TYPES, OrderType.VOLUME_DISCOVERY) if offer.restrictions else [],
        "min_quantity": named("min_quantity", at_midpoint or [{"duration": [Condition.IOC]}]),
        "expire_date": among("duration", offer.validities, Validity.GTD),
        "expire_time": among("duration", offer.validities, Validity.GTT),
        "provider": among("route", offer.routes, *VBBO_ROUTES, Route.BEST_SERVICE),
        "prevent_self_match": named("prevent_self_match", self_match),
        "self_match_id": named("self_match_id", [{"prevent_self_match": ["on"]}]),
        "skip_checks": named("skip_checks", always),
    }
