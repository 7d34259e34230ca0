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
from trading.api import requests
from trading.api.base import FirmView
from trading.api.responses import CancelledSerializer, OrderSerializer, UnrecordedOrderSerializer
from trading.engine.vocabulary import OrderStatus
from trading.models import Order


class _Orders(FirmView):
    permission_classes = [IsTraderOrReading]
    serializer_class = OrderSerializer

    def get_queryset(self) -> QuerySet[Order]:
        orders = Order.objects.of(self.firm)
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
        (entry,) = services.enter_orders(self.user, [validated(requests.NewOrderSerializer, request.data)])
        if entry.problem:
            raise entry.problem
        return Response(self.get_serializer(entry.order).data, 200 if entry.resent else 201)


class OrderDetail(_Orders):
    def get(self, request: Request, id: int) -> Response:
        with database.consistent_reads():
            return Response(self.get_serializer(self.get_object()).data)

    @extend_schema(request=requests.AmendmentSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Amends an open order, which loses its place in the queue (Equiduct § 12(4))."""
        order = self.get_object()
        amendment = validated(requests.AmendmentSerializer, request.data)
        return Response(self.get_serializer(services.amend_order(self.user, order, amendment)).data)

    @extend_schema(responses=OrderSerializer)
    def delete(self, request: Request, id: int) -> Response:
        """Cancels an open order."""
        return Response(self.get_serializer(services.cancel_order(self.user, self.get_object())).data)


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
        entries = services.enter_orders(self.user, orders)
        problems = [entry.problem for entry in entries if entry.problem and entry.problem.status == 503]
        if len(problems) == len(entries):
            raise max(problems, key=lambda problem: problem.members["outcome"] == "unknown")
        serializer = self.get_serializer()
        results = [
            serializer.to_representation(entry.order) if entry.order else _unrecorded(order, entry)
            for order, entry in zip(orders, entries, strict=True)
        ]
        return Response({"results": results})


class CancelAll(_Orders):
    @extend_schema(request=requests.CancelAllSerializer, responses=CancelledSerializer)
    def post(self, request: Request) -> Response:
        """Cancels all your firm's open orders, or those of one instrument or side. Quotes stay."""
        ids = services.cancel_all(self.user, **validated(requests.CancelAllSerializer, request.data))
        return Response({"cancelled": len(ids), "orders": ids})


def _unrecorded(order: services.NewOrder, entry: services.Entry) -> dict[str, Any]:
    problem = entry.problem
    assert problem is not None
    status = "unknown" if problem.members.get("outcome") == "unknown" else OrderStatus.REJECTED
    why = {"code": problem.code, "rule": problem.rule, "detail": problem.detail}
    return {
        "id": None,
        "client_order_id": order.client_order_id,
        "instrument": order.instrument,
        "status": status,
        **why,
    }
