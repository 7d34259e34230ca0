from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import IsMarketMaker
from admission.models import Instrument
from trading import services
from trading.api.base import FirmView
from trading.api.requests import IdsSerializer, NewQuoteSerializer
from trading.api.responses import QuoteSerializer
from trading.models import Quote, Trade


class _Quotes(FirmView):
    permission_classes = [IsMarketMaker]
    serializer_class = QuoteSerializer

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if self.sender.dea_client:
            self.permission_denied(request, "A firm's quotes are not its DEA clients' business.", "wrong_role")

    def get_queryset(self) -> QuerySet[Quote]:
        return Quote.objects.filter(firm=self.firm).order_by("instrument_id")

    def standing(self, instrument: Instrument, trade_ids: list[int]) -> Response:
        gone = Quote(instrument=instrument, bid_quantity=0, ask_quantity=0)
        quote: Any = self.get_queryset().filter(instrument=instrument).first() or gone
        quote.trades = sorted(Trade.objects.of(self.firm).in_bulk(trade_ids).values(), key=lambda trade: trade.id)
        return Response(self.get_serializer(quote).data)


class QuoteList(ListModelMixin, _Quotes):
    @extend_schema(responses=QuoteSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's quotes."""
        return self.list(request)

    @extend_schema(request=NewQuoteSerializer, responses={200: QuoteSerializer})
    def post(self, request: Request) -> Response:
        """Replaces your firm's quote in an instrument, and returns it as it then stands."""
        return self.standing(*services.enter_quote(self.sender, **self.arguments(NewQuoteSerializer)))


class QuoteDetail(_Quotes):
    @extend_schema(parameters=[IdsSerializer], responses=QuoteSerializer)
    def delete(self, request: Request, name: str) -> Response:
        """Withdraws your firm's quote, if it has one."""
        instrument = Instrument.objects.named(name)
        if instrument is None:
            raise NotFound("There is no such instrument.")
        services.withdraw_quote(self.sender, instrument, **self.arguments(IdsSerializer))
        return self.standing(instrument, [])
