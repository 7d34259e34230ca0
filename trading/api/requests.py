"""What members send. Pages validate their forms with these too."""

from typing import Any
from uuid import uuid4

from rest_framework import serializers

from portal.core.api.parsing import FlagField, QuickSerializer, TextField, WholeNumberField, WordField
from trading import extras
from trading.api.fields import (
    DayField,
    InstrumentField,
    MomentField,
    OffsetField,
    PriceField,
    QuantityField,
    ShortCodeField,
)
from trading.engine import vocabulary as v
from trading.engine.commands import MAX_REFILL_TICKS, Amendment
from trading.engine.prices import MAX_VALUE
from trading.engine.terms import MAX_CLIENT_ORDER_ID_LENGTH
from trading.services import NewOrder

MAX_BATCH = 500
MAX_MARK = 64


class IdsSerializer(QuickSerializer):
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
    peak_quantity = QuantityField(required=False, help_text="How much of an iceberg is published.")
    peg_to = WordField(v.PegTo, required=False)
    peg_side = WordField(v.PegSide, required=False)
    peg_offset = OffsetField(required=False, help_text="Added to the price that a pegged order follows.")
    stop_price = PriceField(required=False, help_text="Makes a market or limit order a stop.")
    stop_trigger = WordField(v.StopTrigger, required=False)
    min_quantity = QuantityField(required=False)
    provider = TextField(max_length=20, required=False, help_text="The member code of the one provider to ask.")
    prevent_self_match = FlagField(required=False)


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
    client_firm = TextField(
        max_length=20, required=False, help_text="Your client, if a notification has a limit for it."
    )
    market_making = FlagField(required=False, help_text="The order is one side of a quote (Equiduct § 14(1)).")
    client_code = ShortCodeField(required=False, help_text="Your short code for the client.")
    decision_code = ShortCodeField(required=False, help_text="Your short code for who decided to invest.")
    execution_code = ShortCodeField(required=False, help_text="Your short code for who decided on the execution.")
    restriction = WordField(v.Restriction, required=False, help_text="The part of the day that it is confined to.")
    second_price = PriceField(
        required=False, help_text="The limit after a one-cancels-other order's stop, or of a volume discovery."
    )
    trail_amount = PriceField(required=False, help_text="A trailing stop's distance.")
    trail_percent = PriceField(required=False, help_text="The same in percent.")
    event_source = TextField(max_length=4, required=False, help_text="The MIC that an on-event order watches.")
    event_direction = WordField(v.Direction, required=False)
    event_price = PriceField(required=False)
    self_match_id = TextField(
        max_length=MAX_MARK, required=False, help_text="Only orders that share it are kept apart."
    )
    request_id = TextField(max_length=MAX_MARK, required=False, help_text="Accepts the answer to this request.")
    skip_checks = FlagField(required=False, help_text="Waives the pre-trade check (Munich § 9(3)).")

    def validate(self, attrs: dict[str, Any]) -> NewOrder:
        instrument, client_order_id = attrs.pop("instrument"), attrs.pop("client_order_id", None)
        ids = _take_ids(attrs)
        terms = extras.terms_of(attrs)
        if contradictions := terms.contradictions():
            raise serializers.ValidationError(contradictions)
        return NewOrder(instrument, client_order_id or uuid4().hex, terms, **ids)


class _ListSerializer(QuickSerializer):
    """Has one field, a list, which may also be sent bare."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        (name,) = self.fields
        return super().run_validation({name: data} if isinstance(data, list) else data)


class BatchSerializer(_ListSerializer):
    """A bare list of orders does as well."""

    orders = serializers.ListField(child=NewOrderSerializer(), min_length=1, max_length=MAX_BATCH)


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
    bid_quantity = QuantityField(least=0, help_text="0 makes the side indicative, where the market model allows it.")
    ask = PriceField()
    ask_quantity = QuantityField(least=0)
    spot = FlagField(required=False, help_text="A quote for spot trading, beside the other (Exchange Rules § 34).")
    refill_ticks = WholeNumberField(min_value=1, max_value=MAX_REFILL_TICKS, required=False)


class NewQuotesSerializer(_ListSerializer):
    """A bare list of quotes does as well."""

    quotes = serializers.ListField(child=NewQuoteSerializer(), min_length=1, max_length=MAX_BATCH)


class NewOffsetReportSerializer(IdsSerializer):
    instrument = InstrumentField()
    price = PriceField(help_text="The home market's auction price.")
    bought = WholeNumberField(min_value=0, max_value=MAX_VALUE, required=False, help_text="Default: 0.")
    sold = WholeNumberField(min_value=0, max_value=MAX_VALUE, required=False, help_text="Default: 0.")


class TradeFilterSerializer(serializers.Serializer[Any]):
    instrument = InstrumentField(required=False)


class OrderFilterSerializer(TradeFilterSerializer):
    status = WordField(v.OrderStatus, required=False)
    side = WordField(v.Side, required=False)
    client_order_id = TextField(max_length=MAX_CLIENT_ORDER_ID_LENGTH, required=False, trim_whitespace=False)
    dea_client = TextField(max_length=20, required=False)
    algorithm = TextField(max_length=20, required=False)
