"""What members send. Pages validate their forms with these too."""

from typing import Any
from uuid import uuid4

from rest_framework import serializers

from portal.core.api.parsing import FlagField, StrictSerializer, TextField, WholeNumberField, WordField
from trading.api.fields import DayField, InstrumentField, MomentField, PriceField, QuantityField
from trading.engine import vocabulary as v
from trading.engine.commands import MAX_REFILL_TICKS, Amendment
from trading.engine.terms import MAX_CLIENT_ORDER_ID_LENGTH, Terms
from trading.services import NewOrder

MAX_BATCH = 500


class IdsSerializer(StrictSerializer):
    dea_client = TextField(max_length=20, required=False, help_text="A DEA client's key fills it in.")
    algorithm = TextField(max_length=20, required=False, help_text="An algorithm's key fills it in.")


def _take_ids(attrs: dict[str, Any]) -> dict[str, str]:
    return {name: attrs.pop(name) for name in ("dea_client", "algorithm") if name in attrs}


class _Changeable(IdsSerializer):
    type = WordField(v.OrderType, required=False)
    price = PriceField(required=False)
    validity = WordField(v.Validity, required=False)
    expire_date = DayField(required=False)
    expire_time = MomentField(required=False)
    condition = WordField(v.Condition, required=False)
    route = WordField(v.Route, required=False)
    capacity = WordField(v.Capacity, required=False)


class NewOrderSerializer(_Changeable):
    instrument = InstrumentField()
    side = WordField(v.Side)
    quantity = QuantityField()
    client_order_id = TextField(
        max_length=MAX_CLIENT_ORDER_ID_LENGTH,
        required=False,
        trim_whitespace=False,
        help_text="Makes it safe to send the order again. Generated if left out.",
    )
    min_quantity = QuantityField(required=False)
    provider = TextField(max_length=20, required=False, help_text="The member code of the one provider to ask.")
    prevent_self_match = FlagField(required=False)
    client_firm = TextField(
        max_length=20, required=False, help_text="Your client, if a notification has a limit for it."
    )

    def validate(self, attrs: dict[str, Any]) -> NewOrder:
        instrument, client_order_id = attrs.pop("instrument"), attrs.pop("client_order_id", None)
        ids = _take_ids(attrs)
        terms = Terms(**attrs)
        if contradictions := terms.contradictions():
            raise serializers.ValidationError(contradictions)
        return NewOrder(instrument, client_order_id or uuid4().hex, terms, **ids)


class BatchSerializer(StrictSerializer):
    """A bare list of orders does as well."""

    orders = serializers.ListField(child=NewOrderSerializer(), min_length=1, max_length=MAX_BATCH)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        data = {"orders": data} if isinstance(data, list) else data
        # DRF would read every item before it looks at the length.
        if isinstance(data, dict) and isinstance(data.get("orders"), list) and len(data["orders"]) > MAX_BATCH:
            raise serializers.ValidationError({"orders": [f"A batch has at most {MAX_BATCH} orders."]})
        return super().run_validation(data)


class AmendmentSerializer(_Changeable):
    quantity = QuantityField(required=False, help_text="The new total, including what has traded.")
    side = WordField(v.Side, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        ids = _take_ids(attrs)
        if not attrs:
            raise serializers.ValidationError("Name at least one field to change.")
        return {"amendment": Amendment(**attrs), **ids}


class CancelAllSerializer(IdsSerializer):
    instrument = InstrumentField(required=False)
    side = WordField(v.Side, required=False)


class NewQuoteSerializer(IdsSerializer):
    instrument = InstrumentField()
    bid = PriceField()
    bid_quantity = QuantityField()
    ask = PriceField()
    ask_quantity = QuantityField()
    refill_ticks = WholeNumberField(min_value=1, max_value=MAX_REFILL_TICKS, required=False)


class TradeFilterSerializer(serializers.Serializer[Any]):
    instrument = InstrumentField(required=False)


class OrderFilterSerializer(TradeFilterSerializer):
    status = WordField(v.OrderStatus, required=False)
    side = WordField(v.Side, required=False)
    client_order_id = TextField(max_length=MAX_CLIENT_ORDER_ID_LENGTH, required=False, trim_whitespace=False)
    dea_client = TextField(max_length=20, required=False)
    algorithm = TextField(max_length=20, required=False)
