from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema, inline_serializer
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from admission.people.access import IsTraderOrReading
from portal.core import database
from portal.core.api.parsing import validated
from trading import services
from trading.api import requests, results
from trading.api.base import FirmView
from trading.api.responses import (
    CancelledSerializer,
    OrderSerializer,
    ReportSerializer,
    UnrecordedOrderSerializer,
    order_document,
)
from trading.models import Order
from trading.runtime import reports


class _Orders(FirmView):
    permission_classes = [IsTraderOrReading]
    serializer_class = OrderSerializer

    def get_queryset(self) -> QuerySet[Order]:
        orders = Order.objects.of(self.firm, self.sender.dea_client)
        return orders.with_trades() if self.request.method == "GET" else orders.select_related("instrument")


class OrderList(ListModelMixin, _Orders):
    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(**self.filters(requests.OrderFilterSerializer))

    @extend_schema(parameters=[requests.OrderFilterSerializer], responses=OrderSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's orders, newest first."""
        with database.consistent_reads():
            return self.list(request)

    @extend_schema(request=requests.NewOrderSerializer, responses={201: OrderSerializer, 200: OrderSerializer})
    def post(self, request: Request) -> Response:
        """Enters an order. The same client order id and terms again give 200 and the first order."""
        (entry,) = services.enter_orders(self.sender, [self.arguments(requests.NewOrderSerializer)])
        if entry.problem:
            raise entry.problem
        return Response(order_document(self.firm, entry.order), 200 if entry.resent else 201)


class OrderDetail(_Orders):
    def get(self, request: Request, id: int) -> Response:
        with database.consistent_reads():
            return Response(order_document(self.firm, self.get_object()))

    @extend_schema(request=requests.AmendmentSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Amends an open order, which loses its place in the queue (Equiduct § 12(4))."""
        order = self.get_object()
        arguments = self.arguments(requests.AmendmentSerializer)
        return Response(order_document(self.firm, services.amend_order(self.sender, order, **arguments)))

    @extend_schema(parameters=[requests.IdsSerializer], responses={200: OrderSerializer})
    def delete(self, request: Request, id: int) -> Response:
        """Cancels an open order."""
        order = services.cancel_order(self.sender, self.get_object(), **self.arguments(requests.IdsSerializer))
        return Response(order_document(self.firm, order))


class OrderEvents(_Orders):
    @extend_schema(responses=ReportSerializer(many=True))
    def get(self, request: Request, id: int) -> Response:
        """All that happened to an order, oldest first, with who sent each entry, amendment and cancellation."""
        page = self.paginate_queryset(self.get_object().reports.order_by("id")) or []
        return self.get_paginated_response([reports.document(report) for report in page])


_RESULTS = PolymorphicProxySerializer(
    component_name="BatchItem",
    serializers=[OrderSerializer, UnrecordedOrderSerializer],
    resource_type_field_name=None,
    many=True,
)


class OrderBatch(_Orders):
    @extend_schema(request=requests.BatchSerializer, responses=inline_serializer("BatchResult", {"results": _RESULTS}))
    def post(self, request: Request) -> Response:
        """Enters orders one by one, with a result for each. If one is malformed, none is entered."""
        orders = validated(requests.BatchSerializer, request.data)["orders"]
        return Response(results.of_orders(self.firm, orders, services.enter_orders(self.sender, orders)))


class CancelAll(_Orders):
    @extend_schema(request=requests.CancelAllSerializer, responses=CancelledSerializer)
    def post(self, request: Request) -> Response:
        """Cancels all your firm's open orders, or those of one instrument or side. Quotes stay."""
        arguments = self.arguments(requests.CancelAllSerializer)
        ids = services.cancel_all(self.sender, **arguments)
        return Response(results.of_cancel_all(ids, services.still_open(self.sender, self.firm, **arguments)))
