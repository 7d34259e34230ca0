"""What members read. The context names the `firm` that is reading."""

from typing import Any

from rest_framework import serializers

from portal.core.api.parsing import TimeField
from trading.models import Trade


class OptionalText(serializers.CharField):
    """Null where the row has nothing. Amounts come out as they are held, exactly."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, **kwargs)

    def to_representation(self, value: Any) -> Any:
        return str(value) or None


class TradeSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    instrument = serializers.CharField(source="instrument_id")
    time = TimeField()
    price = serializers.CharField()
    quantity = serializers.IntegerField()
    kind = serializers.CharField()
    side = serializers.SerializerMethodField(help_text="`buy`, `sell`, or `both` where the firm traded with itself.")
    buy_order = serializers.SerializerMethodField(help_text="Only where it is the firm's own.")
    sell_order = serializers.SerializerMethodField(help_text="Only where it is the firm's own.")
    counterparty = serializers.SerializerMethodField(help_text="Named for VBBO trades. The book is anonymous.")

    def get_side(self, trade: Trade) -> str:
        return trade.side_of(self.context["firm"])

    def get_buy_order(self, trade: Trade) -> int | None:
        return trade.buy_order_id if trade.buyer_id == self.context["firm"] else None

    def get_sell_order(self, trade: Trade) -> int | None:
        return trade.sell_order_id if trade.seller_id == self.context["firm"] else None

    def get_counterparty(self, trade: Trade) -> str | None:
        role = trade.disclosed_to(self.context["firm"])
        return getattr(trade, f"{role}_id") if role else None


class OrderSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    client_order_id = serializers.CharField()
    instrument = serializers.CharField(source="instrument_id")
    trader = serializers.CharField()
    dea_client = OptionalText()
    algorithm = OptionalText()
    status = serializers.CharField(help_text="`open`, `filled`, `cancelled`, `expired` or `rejected`.")
    side = serializers.CharField()
    quantity = serializers.IntegerField()
    filled_quantity = serializers.IntegerField()
    type = serializers.CharField()
    price = OptionalText()
    validity = OptionalText()
    expire_date = serializers.DateField(allow_null=True)
    expire_time = TimeField(allow_null=True)
    condition = OptionalText()
    min_quantity = serializers.IntegerField(allow_null=True)
    route = serializers.CharField()
    provider = OptionalText()
    capacity = serializers.CharField()
    prevent_self_match = serializers.BooleanField()
    client_firm = OptionalText()
    cancel_reason = OptionalText()
    code = OptionalText(help_text="Why a rejected order was refused, with `rule` and `detail`.")
    rule = OptionalText()
    detail = OptionalText()
    created_at = TimeField()
    updated_at = TimeField()
    trades = TradeSerializer(many=True)


class ReportSerializer(serializers.Serializer[Any]):
    """Has further fields by its `event`: the order's terms, a trade's price and quantity, or a reason."""

    event = serializers.CharField()
    time = TimeField()
    order_id = serializers.IntegerField(allow_null=True)
    instrument = serializers.CharField()
    trader = serializers.CharField(required=False)
    dea_client = serializers.CharField(required=False)
    algorithm = serializers.CharField(required=False)


class UnrecordedOrderSerializer(serializers.Serializer[Any]):
    """An order of a batch that has no record: it was `rejected` before it got one, or its outcome is `unknown`."""

    id = serializers.IntegerField(allow_null=True)
    client_order_id = serializers.CharField()
    instrument = serializers.CharField()
    status = serializers.CharField()
    code = serializers.CharField()
    rule = OptionalText()
    detail = serializers.CharField()


class CancelledSerializer(serializers.Serializer[Any]):
    cancelled = serializers.IntegerField()
    orders = serializers.ListField(child=serializers.IntegerField())


class QuoteSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField(source="instrument_id")
    bid = OptionalText()
    bid_quantity = serializers.IntegerField()
    ask = OptionalText()
    ask_quantity = serializers.IntegerField()
    updated_at = TimeField(allow_null=True)
    trades = TradeSerializer(many=True, required=False, help_text="The firm's trades that a new quote caused.")
