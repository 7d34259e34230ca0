"""A market maker's routes: quotes, and the offset orders of the opening and the closing."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.mixins import ListModelMixin
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response

from admission.models import Instrument
from portal.core.api.parsing import validated
from trading import services
from trading.api import requests, responses, results
from trading.api.base import FirmView
from trading.models import Offsets, Quote


class IsMarketMakerOrReading(BasePermission):
    code = "wrong_role"
    message = "This needs the role of a market maker, and is not for a DEA client. Compliance users may only read."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(view.sender.may_read_quotes if request.method in SAFE_METHODS else view.sender.may_quote)


def _either(name: str, *serializers: Any) -> PolymorphicProxySerializer:
    return PolymorphicProxySerializer(name, list(serializers), resource_type_field_name=None, many=False)


class _Quotes(FirmView):
    permission_classes = [IsMarketMakerOrReading]
    serializer_class = responses.QuoteSerializer

    def get_queryset(self) -> QuerySet[Quote]:
        return Quote.objects.filter(firm=self.firm).order_by("instrument_id")


class QuoteList(ListModelMixin, _Quotes):
    @extend_schema(responses=responses.QuoteSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's quotes."""
        return self.list(request)

    @extend_schema(
        request=_either("QuoteOrQuotes", requests.NewQuoteSerializer, requests.NewQuotesSerializer),
        responses={200: _either("QuoteOrResults", responses.QuoteSerializer, responses.QuoteResultsSerializer)},
    )
    def post(self, request: Request) -> Response:
        """Replaces your firm's quote in an instrument, and returns it as it then stands.

        A list, bare or as `quotes`, gets a result for each. If one is malformed, none is entered.
        """
        body: Any = request.data
        if isinstance(body, list) or (isinstance(body, dict) and "quotes" in body):
            quotes = validated(requests.NewQuotesSerializer, body)["quotes"]
            return Response(results.of_quotes(self.firm, services.enter_quotes(self.sender, quotes)))
        entry = services.enter_quote(self.sender, **self.arguments(requests.NewQuoteSerializer))
        return Response(results.of_quote(self.firm, entry))


class QuoteDetail(_Quotes):
    @extend_schema(parameters=[requests.IdsSerializer], responses={200: responses.QuoteSerializer})
    def delete(self, request: Request, name: str) -> Response:
        """Withdraws your firm's quote, if it has one."""
        instrument = Instrument.objects.named(name)
        if instrument is None:
            raise NotFound("There is no such instrument.")
        services.withdraw_quote(self.sender, instrument, **self.arguments(requests.IdsSerializer))
        return Response(results.of_quote(self.firm, services.QuoteEntry(instrument.pk)))


class OffsetList(ListModelMixin, FirmView):
    permission_classes = [IsMarketMakerOrReading]
    serializer_class = responses.OffsetsSerializer

    def get_queryset(self) -> QuerySet[Offsets]:
        return Offsets.objects.filter(firm=self.firm).order_by("instrument_id")

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(**self.filters(requests.TradeFilterSerializer))

    @extend_schema(parameters=[requests.TradeFilterSerializer], responses=responses.OffsetsSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's offset orders in each opening or closing that is under way (Equiduct § 19(3))."""
        return self.list(request)

    @extend_schema(request=requests.NewOffsetReportSerializer, responses={200: responses.OffsetReportSerializer})
    def post(self, request: Request) -> Response:
        """Reports how much of them your firm takes at the home market's price (Equiduct § 19(5))."""
        return Response(services.report_offsets(self.sender, **self.arguments(requests.NewOffsetReportSerializer)))
