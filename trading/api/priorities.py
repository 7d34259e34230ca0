"""The routes for a firm's order of providers (Equiduct § 26)."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from admission import priorities
from admission.access import IsFirmUser, as_member
from admission.models import Instrument, Priority
from portal.core.api.parsing import StrictSerializer, TextField, WordField, validated
from trading import previews
from trading.engine.prices import MAX_QUANTITY
from trading.engine.vocabulary import Side


class RankingSerializer(StrictSerializer):
    providers = serializers.ListField(child=TextField(max_length=20), max_length=200, help_text="Empty removes it.")


class PrioritySerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField(allow_null=True)
    providers = serializers.ListField(child=serializers.CharField(), help_text="As stored.")
    order = serializers.ListField(child=serializers.CharField(), help_text="All providers, in the order asked.")
    instruments = serializers.ListField(child=serializers.CharField(), help_text="Those with a priority of their own.")


class PreviewQuerySerializer(StrictSerializer):
    side = WordField(Side, default=Side.BUY)
    quantity = serializers.IntegerField(min_value=1, max_value=MAX_QUANTITY)
    providers = TextField(max_length=4000, required=False, help_text="An order to try out, separated by commas.")


class ShareSerializer(serializers.Serializer[Any]):
    provider = serializers.CharField(allow_null=True)
    name = serializers.CharField()
    quantity = serializers.IntegerField()
    basis = serializers.CharField()
    passed_over = serializers.CharField(allow_null=True)
    why = serializers.CharField()


class PreviewSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    shares = ShareSerializer(many=True)
    unallocated = serializers.IntegerField()
    halted = serializers.CharField(allow_null=True)


class _View(generics.GenericAPIView[Any]):
    permission_classes = [IsFirmUser]
    serializer_class: Any = PrioritySerializer

    @property
    def firm(self) -> str:
        return as_member(self.request.user).firm or ""

    def instrument(self) -> Instrument | None:
        if "name" not in self.kwargs:
            return None
        if (instrument := Instrument.objects.named(self.kwargs["name"])) is None:
            raise NotFound("No instrument has this symbol or ISIN.")
        return instrument


class General(_View):
    def get(self, request: Request, **_: str) -> Response:
        """The order in which your providers are asked."""
        instrument, special = self.instrument(), Priority.objects.filter(firm=self.firm).exclude(instrument=None)
        return Response(
            {
                "instrument": instrument and instrument.pk,
                "providers": priorities.stored(self.firm, instrument) or [],
                "order": [provider.pk for provider in priorities.providers(self.firm, instrument)],
                "instruments": sorted(special.values_list("instrument_id", flat=True)),
            }
        )

    @extend_schema(request=RankingSerializer)
    def put(self, request: Request, **_: str) -> Response:
        """Ranks them. It applies from the next order on."""
        priorities.require_role(as_member(request.user))
        priorities.rank(
            as_member(request.user), self.instrument(), validated(RankingSerializer, request.data)["providers"]
        )
        return self.get(request)


@extend_schema_view(
    get=extend_schema(operation_id="firm_priorities_of_instrument"),
    put=extend_schema(operation_id="firm_priorities_rank_for_instrument"),
)
class OfInstrument(General):
    pass


class AllocationPreview(_View):
    serializer_class = PreviewSerializer

    @extend_schema(parameters=[PreviewQuerySerializer])
    def get(self, request: Request, name: str) -> Response:
        """Who would get how much of a market order now, and why. Nothing is sent."""
        asked, instrument = validated(PreviewQuerySerializer, request.query_params.dict()), self.instrument()
        assert instrument is not None
        order = asked["providers"].split(",") if "providers" in asked else None
        return Response(previews.preview(self.firm, instrument, asked["side"], asked["quantity"], order))
