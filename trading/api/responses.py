"""What members read. The context names the `firm` that is reading."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from portal.core.api.parsing import TimeField
from trading import extras
from trading.engine.terms import EXTRA_TYPES
from trading.models import Order, Trade

_NO_EXTRAS = dict.fromkeys(sorted(extras.NAMES)) | {name: False for name, kind in EXTRA_TYPES.items() if kind is bool}


class OptionalText(serializers.CharField):
    """Null where the row has nothing. Amounts come out as they are held, exactly."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, **kwargs)

    def to_representation(self, value: Any) -> Any:
        return str(value) or None


def _extra_field(kind: Any) -> serializers.Field[Any, Any, Any, Any]:
    if kind is bool:
        return serializers.BooleanField()
    return serializers.IntegerField(allow_null=True) if kind is int else OptionalText()


class _OfARow(serializers.Serializer[Any]):
    """Reads a model's attributes without DRF's search for mappings and callables, which costs more than the rest."""

    @cached_property
    def _plan(self) -> list[tuple[str, Callable[[Any], Any], Callable[[Any], Any]]]:
        return [
            (name, attrgetter(*field.source_attrs) if field.source_attrs else lambda row: row, field.to_representation)
            for name, field in self.fields.items()
            if name not in extras.NAMES
        ]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return {name: None if (value := get(instance)) is None else show(value) for name, get, show in self._plan}


class TradeSerializer(_OfARow):
    id = serializers.IntegerField()
    instrument = serializers.CharField(source="instrument_id")
    time = TimeField()
    price = serializers.CharField()
    quantity = serializers.IntegerField()
    kind = serializers.CharField()
    side = serializers.SerializerMethodField(help_text="`buy`, `sell`, or `both` where the firm traded with itself.")
    buy_order = serializers.SerializerMethodField(help_text="Only where it is the firm's own.")
    sell_order = serializers.SerializerMethodField(help_text="Only where it is the firm's own.")
    counterparty = serializers.SerializerMethodField(help_text="Named for VBBO and negotiated trades only.")
    status = serializers.CharField(help_text="`standing`, `cancelled` or `amended`. Only a standing trade binds.")
    traded_at = TimeField(source="trading_time", help_text="Before `time` for a negotiated trade or an amendment.")
    flags = serializers.SerializerMethodField()
    corrects = serializers.IntegerField(source="corrects_id", allow_null=True, help_text="The trade that it replaces.")
    replaced_by = serializers.IntegerField(allow_null=True)
    negotiation = serializers.IntegerField(allow_null=True, help_text="The report behind a negotiated trade.")
    suffixes = serializers.ListField(source="suffix_list", child=serializers.CharField(), help_text="A specialist's.")
    non_member = serializers.SerializerMethodField(help_text="The other party, where it is not a member.")

    def get_non_member(self, trade: Trade) -> str | None:
        return trade.non_member.name if trade.non_member else None

    def get_flags(self, trade: Trade) -> list[str]:
        return trade.flags.split()

    def get_side(self, trade: Trade) -> str:
        return trade.side_of(self.context["firm"])

    def get_buy_order(self, trade: Trade) -> int | None:
        return trade.buy_order_id if trade.buyer_id == self.context["firm"] else None

    def get_sell_order(self, trade: Trade) -> int | None:
        return trade.sell_order_id if trade.seller_id == self.context["firm"] else None

    def get_counterparty(self, trade: Trade) -> str | None:
        role = trade.disclosed_to(self.context["firm"])
        return getattr(trade, f"{role}_id") if role else None


class OrderSerializer(_OfARow):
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
    peak_quantity = serializers.IntegerField(allow_null=True)
    peg_to = OptionalText()
    peg_side = OptionalText()
    peg_offset = OptionalText()
    stop_price = OptionalText()
    stop_trigger = OptionalText()
    market_making = serializers.BooleanField()
    client_code = serializers.IntegerField(allow_null=True)
    decision_code = serializers.IntegerField(allow_null=True)
    execution_code = serializers.IntegerField(allow_null=True)
    working_stop = OptionalText(help_text="The stop that a trailing stop has reached. Null until it has moved.")
    working_type = serializers.CharField(help_text="What it works as now, such as `safe` for a triggered market stop.")
    working_price = OptionalText(help_text="The limit that it has now, such as a peg's. Null for none.")
    triggered = serializers.BooleanField(allow_null=True, help_text="Null unless the order is a stop.")
    triggered_at = TimeField(allow_null=True)
    trigger_price = OptionalText(help_text="The price that set the stop off.")
    matched_quantity = serializers.IntegerField(
        allow_null=True, help_text="How much of a MOO or MOC order stands after the cut-off, if not all."
    )
    cancel_reason = OptionalText()
    code = OptionalText(help_text="Why the order was refused, on entry or on its trigger. With `rule` and `detail`.")
    rule = OptionalText()
    detail = OptionalText()
    created_at = TimeField()
    updated_at = TimeField()
    trades = TradeSerializer(many=True)

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        return super().get_fields() | {name: _extra_field(kind) for name, kind in EXTRA_TYPES.items()}

    def to_representation(self, instance: Any) -> dict[str, Any]:
        document = super().to_representation(instance)
        document.update(_NO_EXTRAS)
        return document if instance.extras is None else document | extras.document(instance.extras)


def order_document(firm: str, order: Order | None) -> dict[str, Any]:
    return _orders_of(firm).to_representation(order)


@lru_cache(256)
def _orders_of(firm: str) -> OrderSerializer:
    return OrderSerializer(context={"firm": firm})


class ReportSerializer(serializers.Serializer[Any]):
    """Has further fields by its `event`: the order's terms, a trade's price and quantity, or a reason."""

    event = serializers.CharField()
    time = TimeField()
    order_id = serializers.IntegerField(allow_null=True)
    instrument = serializers.CharField()
    status = serializers.CharField(help_text="The order's, after this event.")
    trader = serializers.CharField(required=False)
    dea_client = serializers.CharField(required=False)
    algorithm = serializers.CharField(required=False)


@extend_schema_field({"type": "integer", "nullable": True, "enum": [None]})
class _NoIdField(serializers.IntegerField):
    """Always null, which tells this answer from an order."""


class UnrecordedOrderSerializer(serializers.Serializer[Any]):
    """An order of a batch that has no record: it was `rejected` before it got one, or its outcome is `unknown`."""

    id = _NoIdField(allow_null=True)
    client_order_id = serializers.CharField()
    instrument = serializers.CharField()
    status = serializers.CharField()
    code = serializers.CharField()
    rule = OptionalText()
    detail = serializers.CharField()


class CancelledSerializer(serializers.Serializer[Any]):
    cancelled = serializers.IntegerField()
    orders = serializers.ListField(child=serializers.IntegerField())
    still_open = serializers.ListField(
        child=serializers.IntegerField(),
        help_text="Those that remain, as their book is locked or their holding time runs. They can still trade.",
    )


class QuoteSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField(source="instrument_id")
    bid = OptionalText()
    bid_quantity = serializers.IntegerField()
    ask = OptionalText()
    ask_quantity = serializers.IntegerField()
    updated_at = TimeField(allow_null=True)
    trades = TradeSerializer(many=True, required=False, help_text="The firm's trades that a new quote caused.")


class QuoteResultSerializer(QuoteSerializer):
    """An `accepted` quote as it now stands. One that is `rejected` or `unknown` has `code`, `rule` and `detail`."""

    status = serializers.CharField()
    code = serializers.CharField()
    rule = OptionalText()
    detail = serializers.CharField()

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        fields = super().get_fields()
        for name, field in fields.items():
            field.required = name in ("instrument", "status")
        return fields


class QuoteResultsSerializer(serializers.Serializer[Any]):
    results = QuoteResultSerializer(many=True)


class OffsetOrderSerializer(serializers.Serializer[Any]):
    side = serializers.CharField(help_text="The provider's.")
    price = OptionalText(help_text="Null for the surplus of market orders.")
    quantity = serializers.IntegerField()


class OffsetVolumeSerializer(serializers.Serializer[Any]):
    price = serializers.CharField()
    bought = serializers.IntegerField()
    sold = serializers.IntegerField()


class OffsetReportSerializer(OffsetVolumeSerializer):
    instrument = serializers.CharField()


class OffsetsSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField(source="instrument_id")
    session = serializers.CharField(help_text="`opening` or `closing`.")
    offsets = OffsetOrderSerializer(many=True)
    report = OffsetVolumeSerializer(allow_null=True, help_text="Your report. It lapses when the offsets change.")
