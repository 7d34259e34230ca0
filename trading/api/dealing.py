"""Requests for quotes, and what market makers and specialists do besides quoting."""

from enum import StrEnum
from typing import Any, NamedTuple

from django.conf import settings
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from admission.people.access import IsTraderOrReading
from portal.core.api.parsing import FlagField, TextField, WholeNumberField, WordField
from trading import services
from trading.api.base import FirmView
from trading.api.fields import InstrumentField, MomentField, PriceField, QuantityField
from trading.api.quotes import IsMarketMakerOrReading
from trading.api.requests import MAX_MARK, IdsSerializer, TradeFilterSerializer
from trading.api.responses import OptionalText
from trading.api.totals import whole_list
from trading.engine import commands as c
from trading.engine.prices import format_optional
from trading.engine.vocabulary import Side, Suffix
from trading.runtime import dealing, gateway


class Note(StrEnum):
    """The suffixes that are the specialist's to add."""

    NOTICE = Suffix.NOTICE.value
    DRAWING = Suffix.DRAWING.value


class _InAnInstrument(IdsSerializer):
    instrument = InstrumentField()


class NewRequestSerializer(_InAnInstrument):
    quantity = QuantityField()
    side = WordField(Side, required=False, help_text="Left out, either side can accept the answer.")
    request_id = TextField(max_length=MAX_MARK, required=False, help_text="Your name for it. Generated if left out.")


class OnRequestSerializer(_InAnInstrument):
    request = WholeNumberField(min_value=1, max_value=2**63 - 1, help_text="The exchange's number for it.")


class NewAnswerSerializer(OnRequestSerializer):
    bid = PriceField()
    ask = PriceField()
    quantity = QuantityField()


class NewBestServiceSerializer(_InAnInstrument):
    improvement = PriceField(help_text="For each share, on the book's average price.")
    max_quantity = QuantityField(help_text="Of one order.")
    total_quantity = QuantityField(least=0, help_text="0 ends the service.")


class NewFixingSerializer(_InAnInstrument):
    price = PriceField(required=False, help_text="Left out, that of the auction inside the quote.")
    quantity = QuantityField(least=0, required=False, help_text="The most that you take of the surplus.")
    trigger_stops = FlagField(required=False, help_text="With nothing to execute, trades one unit with yourself.")
    notes = serializers.ListField(child=WordField(Note), max_length=len(Note), required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs | {"notes": tuple(dict.fromkeys(map(Suffix, attrs.get("notes", ()))))}


class NewKnockOutSerializer(_InAnInstrument):
    price = PriceField(help_text="The redemption price.")
    at = MomentField(required=False, help_text="When the barrier was reached. Default: now.")


class Step(NamedTuple):
    command: type[c.DealingCommand]
    serializer: type[IdsSerializer]
    summary: str


# By the socket's `op`. The route's name has hyphens.
STEPS = {
    "answer_request": Step(
        c.AnswerRequest, NewAnswerSerializer, "Answers a request. On Xetra a second answer confirms."
    ),
    "decline_request": Step(c.DeclineRequest, OnRequestSerializer, "Declines a request, or its confirmation."),
    "withdraw_from_trade": Step(
        c.WithdrawFromTrade, OnRequestSerializer, "Cancels the trade on a request (Düsseldorf § 40(5))."
    ),
    "best_service": Step(c.SetBestService, NewBestServiceSerializer, "Sets your Best Service (Frankfurt § 91(2))."),
    "fix_price": Step(c.FixPrice, NewFixingSerializer, "Fixes a price (Düsseldorf § 34)."),
    "knock_out": Step(c.KnockOut, NewKnockOutSerializer, "Reports a knock-out (Munich § 12(3))."),
}


class AnswerSerializer(serializers.Serializer[Any]):
    bid = serializers.CharField()
    ask = serializers.CharField()
    quantity = serializers.IntegerField()


class OpenRequestSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    request = serializers.IntegerField()
    request_id = OptionalText(help_text="Null for a market maker.")
    side = OptionalText()
    quantity = serializers.IntegerField()
    obligatory = serializers.BooleanField(help_text="Whether it is within the guaranteed volume.")
    awaits = serializers.CharField(help_text="`answer`, `acceptance`, `confirmation` or `withdrawal`.")
    due = serializers.CharField(help_text="When the time for that ends.")
    answer = AnswerSerializer(allow_null=True)


class ShownSerializer(serializers.Serializer[Any]):
    order = serializers.IntegerField()
    side = serializers.CharField()
    quantity = serializers.IntegerField()
    price = OptionalText()
    stop_price = OptionalText()
    due = serializers.CharField()


class SpecialistsBookSerializer(serializers.Serializer[Any]):
    bids = serializers.ListField(child=serializers.ListField(), help_text="[price, quantity]; null for market orders.")
    asks = serializers.ListField(child=serializers.ListField())
    shown = ShownSerializer(many=True, help_text="The orders that are waiting to be executed.")
    price = OptionalText(help_text="What a fixing without a price would give.")
    volume = serializers.IntegerField()


class BestServiceSerializer(serializers.Serializer[Any]):
    improvement = serializers.CharField()
    max_quantity = serializers.IntegerField()
    total_quantity = serializers.IntegerField(help_text="What is left.")


class DealingsSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    requests = OpenRequestSerializer(many=True)
    book = SpecialistsBookSerializer(allow_null=True)
    best_service = BestServiceSerializer(allow_null=True)


class DealtSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    reports = serializers.ListField(child=serializers.DictField(), help_text="Each has an `event`, as on the socket.")


def document(found: dealing.Dealings) -> dict[str, Any]:
    book = found.book and {
        "bids": [[format_optional(price), quantity] for price, quantity in found.book.bids],
        "asks": [[format_optional(price), quantity] for price, quantity in found.book.asks],
        "shown": [_shown(dealing.document(each)) for each in found.book.shown],
        "price": format_optional(found.book.price),
        "volume": found.book.volume,
    }
    return {
        "instrument": found.instrument,
        "requests": [{"instrument": found.instrument, **dealing.document(each)} for each in found.requests],
        "book": book,
        "best_service": found.best_service and dealing.document(found.best_service),
    }


def _shown(fields: dict[str, Any]) -> dict[str, Any]:
    return {"order": fields.pop("order_id"), **fields}


class _Dealings(FirmView):
    def ask(self, *, own: bool) -> list[dict[str, Any]]:
        listing = self.filters(TradeFilterSerializer).get("instrument")
        question = dealing.DealingQuestion(self.firm, [listing.pk] if listing else None, own, self.sender.dea_client)
        partitions = [listing.partition] if listing else range(settings.PARTITIONS)
        return [document(each) for each in gateway.dealings(partitions, question)]


class QuoteRequests(_Dealings):
    permission_classes = [IsTraderOrReading]

    @extend_schema(parameters=[TradeFilterSerializer], responses=whole_list("QuoteRequests", OpenRequestSerializer))
    def get(self, request: Request) -> Response:
        """Your firm's open requests for quotes, with their answers."""
        return Response({"results": [each for found in self.ask(own=True) for each in found["requests"]], "next": None})

    @extend_schema(request=NewRequestSerializer, responses={201: OpenRequestSerializer})
    def post(self, request: Request) -> Response:
        """Asks for a quote. An order with the same `request_id` accepts the answer."""
        return Response(services.request_quote(self.sender, **self.arguments(NewRequestSerializer)), 201)


class Dealings(_Dealings):
    permission_classes = [IsMarketMakerOrReading]

    @extend_schema(parameters=[TradeFilterSerializer], responses=whole_list("DealingList", DealingsSerializer))
    def get(self, request: Request) -> Response:
        """By instrument: the requests to answer, the specialist's book, and what is left of your Best Service."""
        return Response({"results": self.ask(own=False), "next": None})


def _route(op: str, step: Step) -> URLPattern:
    class Deal(FirmView):
        permission_classes = [IsMarketMakerOrReading]

        @extend_schema(request=step.serializer, responses={200: DealtSerializer}, description=step.summary)
        def post(self, request: Request) -> Response:
            return Response(services.deal(self.sender, step.command, **self.arguments(step.serializer)))

    return path(f"dealing/{op.replace('_', '-')}/", Deal.as_view())


ROUTES = [
    path("quote-requests/", QuoteRequests.as_view()),
    path("dealing/", Dealings.as_view()),
    *(_route(op, step) for op, step in STEPS.items()),
]
