"""Which fields the ticket has under a market model, and when each applies."""

from collections.abc import Mapping, Sequence

from trading.engine.offer import Offer
from trading.engine.vocabulary import (
    PLAIN_TYPES,
    TYPE_FIELDS,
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

_OF_A_TYPE = {kind: (*fields.required, *fields.optional) for kind, fields in TYPE_FIELDS.items()}
# What these take only where the model lets them become a limit order.
_LIMIT_AFTER_STOP = {OrderType.TRAILING_STOP: "price", OrderType.ONE_CANCELS_OTHER: "second_price"}


def shown_if(offer: Offer) -> dict[str, list[Case]]:
    """A field applies in any of its cases, and one without a case is left out. The page hides the rest by this too."""

    def among(field: str, offered: Sequence[str], *wanted: str) -> list[Case]:
        values = [value for value in wanted if value in offered]
        return [{field: values}] if values else []

    def of_type(*types: OrderType) -> list[Case]:
        return among("type", offer.types, *types)

    def taking(field: str) -> list[Case]:
        withheld = {kind for kind, limit in _LIMIT_AFTER_STOP.items() if limit == field} - {*offer.limit_after_stop}
        return of_type(*(kind for kind, fields in _OF_A_TYPE.items() if field in fields and kind not in withheld))

    def named(field: str, cases: list[Case]) -> list[Case]:
        return cases if field in offer.fields else []

    always: list[Case] = [{}]
    # A model without marks keeps only a firm's orders for its own account apart.
    own_account: list[Case] = [{"capacity": [Capacity.PRINCIPAL]}]
    self_match = always if "self_match_id" in offer.fields else own_account
    at_midpoint = among("route", offer.routes, Route.MIDPOINT)
    return {
        "route": always if len(offer.routes) > 1 else [],
        **{field: taking(field) for fields in _OF_A_TYPE.values() for field in fields},
        "trails": of_type(OrderType.TRAILING_STOP) if len(offer.stop_triggers) > 1 else [],
        "stop_trigger": of_type(*PLAIN_TYPES),
        "stop_price": [{"type": PLAIN_TYPES, "stop_trigger": list(StopTrigger)}, *taking("stop_price")],
        "restriction": of_type(*PLAIN_TYPES, OrderType.VOLUME_DISCOVERY) if offer.restrictions else [],
        "min_quantity": named("min_quantity", at_midpoint or [{"duration": [Condition.IOC]}]),
        "expire_date": among("duration", offer.validities, Validity.GTD),
        "expire_time": among("duration", offer.validities, Validity.GTT),
        "provider": among("route", offer.routes, *VBBO_ROUTES, Route.BEST_SERVICE),
        "prevent_self_match": named("prevent_self_match", self_match),
        "self_match_id": named("self_match_id", [{"prevent_self_match": ["on"]}]),
        "skip_checks": named("skip_checks", always),
    }
