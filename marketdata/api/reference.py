"""The routes on which a feed sends other markets' books and trades."""

from contextlib import suppress
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from marketdata import intake
from portal.core.api.authentication import IsFeed
from portal.core.api.parsing import QuickSerializer, StrictSerializer, TextField, WordField, validated
from trading.api import fields
from trading.api.fields import known_price
from trading.engine.commands import MAX_REFERENCE_LEVELS, ReferenceCommand, ReportReferenceTrade, SetReferenceBook
from trading.engine.prices import MAX_QUANTITY
from trading.engine.vocabulary import ReferenceAuction, ReferenceStatus

MAX_OBJECTS = 2000

Levels = tuple[tuple[int, int], ...]


@extend_schema_field(
    {
        "type": "array",
        "maxItems": MAX_REFERENCE_LEVELS,
        "items": {"type": "array", "items": {}, "example": ["10.05", 200]},
    }
)
class LevelsField(serializers.Field[Levels, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> Levels:
        if not isinstance(data, list) or len(data) > MAX_REFERENCE_LEVELS:
            raise serializers.ValidationError(f"Must be a list of at most {MAX_REFERENCE_LEVELS} levels.")
        with suppress(TypeError, ValueError):
            sound = [
                (known_price(price), size) for price, size in data if type(size) is int and 0 <= size <= MAX_QUANTITY
            ]
            if len(sound) == len(data):
                return tuple(sound)
        # The slower way names the fault.
        levels = []
        for index, level in enumerate(data):
            try:
                levels.append(self._level(level))
            except serializers.ValidationError as error:
                raise serializers.ValidationError({str(index): error.detail}) from None
        return tuple(levels)

    def _level(self, level: Any) -> tuple[int, int]:
        if not isinstance(level, list) or len(level) != 2:
            raise serializers.ValidationError("Must be [price, quantity].")
        if type(level[1]) is not int or not 0 <= level[1] <= MAX_QUANTITY:
            raise serializers.ValidationError(f"The quantity must be a whole number from 0 to {MAX_QUANTITY:,}.")
        return fields.price(level[0]), level[1]


class _FromMarket(QuickSerializer):
    instrument = fields.InstrumentField()
    market = TextField(max_length=4, help_text="The MIC of one of the instrument's reference markets.")


class ReferenceBookSerializer(_FromMarket):
    bids = LevelsField(required=False)
    asks = LevelsField(required=False)
    status = WordField(ReferenceStatus, required=False)

    def validate(self, attrs: dict[str, Any]) -> SetReferenceBook:
        return SetReferenceBook(**attrs)


class ReferenceTradeSerializer(_FromMarket):
    price = fields.PriceField()
    quantity = fields.QuantityField()
    auction = WordField(ReferenceAuction, required=False)

    def validate(self, attrs: dict[str, Any]) -> ReportReferenceTrade:
        return ReportReferenceTrade(**attrs)


class AcceptedSerializer(serializers.Serializer[Any]):
    accepted = serializers.IntegerField()


def parse(serializer: type[StrictSerializer], data: Any) -> list[ReferenceCommand]:
    """One object, or a list of them."""
    if not isinstance(data, list):
        return [validated(serializer, data)]
    if len(data) > MAX_OBJECTS:
        raise serializers.ValidationError(f"A list has at most {MAX_OBJECTS:,} objects.")
    return list(serializers.ListField(child=serializer()).run_validation(data))


class _Intake(APIView):
    permission_classes = [IsFeed]

    def take(self, serializer: type[StrictSerializer]) -> Response:
        commands = parse(serializer, self.request.data)
        intake.take(commands)
        return Response({"accepted": len(commands)})


class ReferenceBooks(_Intake):
    @extend_schema(request=ReferenceBookSerializer, responses=AcceptedSerializer)
    def post(self, request: Request) -> Response:
        """Replaces a reference market's book. Takes one object or a list, all or nothing."""
        return self.take(ReferenceBookSerializer)


class ReferenceTrades(_Intake):
    @extend_schema(request=ReferenceTradeSerializer, responses=AcceptedSerializer)
    def post(self, request: Request) -> Response:
        """Reports a reference market's trade. Takes one object or a list, all or nothing."""
        return self.take(ReferenceTradeSerializer)
