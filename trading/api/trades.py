from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import IsFirmUser
from trading.api.base import FirmView
from trading.api.requests import TradeFilterSerializer
from trading.api.responses import TradeSerializer
from trading.models import Trade
from trading.receipts import receipt


class _Trades(FirmView):
    permission_classes = [IsFirmUser]
    serializer_class = TradeSerializer

    def get_queryset(self) -> QuerySet[Trade]:
        return Trade.objects.of(self.firm, self.sender.dea_client)


class TradeList(ListModelMixin, _Trades):
    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(**self.filters(TradeFilterSerializer))

    @extend_schema(parameters=[TradeFilterSerializer], responses=TradeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's trades, newest first."""
        return self.list(request)


class TradeDetail(_Trades):
    def get(self, request: Request, id: int) -> Response:
        return Response(self.get_serializer(self.get_object()).data)


class Receipt(_Trades):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int) -> Response:
        """The books behind a VBBO trade, the levels that went into its price, and the providers' shares."""
        document = receipt(self.get_object(), self.firm)
        if document is None:
            raise NotFound("Only a trade at the VBBO has a receipt.")
        return Response(document)
