"""The routes that add a firm's trades of today up."""

from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import IsFirmUser
from trading import totals
from trading.api.base import FirmView
from trading.api.quotes import IsMarketMakerOrReading
from trading.api.responses import OptionalText


class TotalSerializer(serializers.Serializer[Any]):
    trades = serializers.IntegerField()
    quantity = serializers.IntegerField()
    value = serializers.CharField()


class AveragedTotalSerializer(TotalSerializer):
    average_price = OptionalText(source="average", help_text="Rounded to 0.0001.")


class PositionSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField(source="instrument.pk")
    currency = serializers.CharField(source="instrument.currency")
    bought = AveragedTotalSerializer()
    sold = AveragedTotalSerializer()
    net = serializers.IntegerField(help_text="Bought less sold.")
    last_price = OptionalText()
    result = OptionalText(help_text="If the net quantity were closed at the last price, before any cost.")


class FillsSerializer(serializers.Serializer[Any]):
    firm = serializers.CharField(source="firm.pk")
    currency = serializers.CharField()
    bought = TotalSerializer()
    sold = TotalSerializer()


def whole_list(name: str, serializer: Any) -> Any:
    return inline_serializer(name, {"results": serializer(many=True), "next": OptionalText(help_text="Always null.")})


class Positions(FirmView):
    permission_classes = [IsFirmUser]

    @extend_schema(responses=whole_list("Positions", PositionSerializer))
    def get(self, request: Request) -> Response:
        """What your firm has bought and sold today, by instrument."""
        rows = totals.positions(self.firm, self.sender.dea_client)
        return Response({"results": PositionSerializer(rows, many=True).data, "next": None})


class VbboFills(FirmView):
    permission_classes = [IsMarketMakerOrReading]

    @extend_schema(responses=whole_list("VbboFills", FillsSerializer))
    def get(self, request: Request) -> Response:
        """What your firm has bought and sold today as a liquidity provider, by firm and currency."""
        return Response({"results": FillsSerializer(totals.vbbo_fills(self.firm), many=True).data, "next": None})
