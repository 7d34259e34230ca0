"""The public routes."""

from typing import Any

from django.db.models import QuerySet
from django.utils.cache import patch_cache_control
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import NotFound
from rest_framework.mixins import ListModelMixin
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from admission.models import Instrument, Segment
from admission.models.instruments import InstrumentQuerySet
from marketdata import public
from marketdata.delay import past
from marketdata.delay.sight import Sight, sight_of
from portal.core.api.parsing import TextField, validated
from portal.core.models import Venue
from trading import cursors, instruments
from trading.api.responses import OptionalText
from trading.engine.prices import MAX_QUANTITY
from trading.engine.views import VbboQuote
from trading.runtime import gateway


class InstrumentSerializer(serializers.Serializer[Instrument]):
    symbol = serializers.CharField()
    isin = serializers.CharField()
    name = serializers.CharField()
    kind = serializers.CharField()
    currency = serializers.CharField()
    segment = serializers.CharField(source="segment_id")
    model = serializers.CharField(source="segment.model")
    phase = serializers.SerializerMethodField()
    last_price = serializers.SerializerMethodField()
    tick_size = serializers.SerializerMethodField(help_text="At the last price.")
    lot = serializers.IntegerField()
    min_quote_quantity = serializers.IntegerField(source="in_force.min_quote_quantity", allow_null=True)
    home_market = OptionalText()
    reference_markets = serializers.ListField(source="reference_mics", child=serializers.CharField())
    simulated = serializers.SerializerMethodField(help_text="True in a demo venue, whose prices are not real.")

    def get_phase(self, instrument: Instrument) -> str:
        return instruments.state_of(instrument).phase

    def get_last_price(self, instrument: Instrument) -> str | None:
        price = instruments.state_of(instrument).last_price
        return None if price is None else str(price)

    def get_tick_size(self, instrument: Instrument) -> str:
        return str(instruments.tick_size(instrument))

    def get_simulated(self, instrument: Instrument) -> bool:
        return bool(self.context["demo"])


def _levels() -> serializers.ListField:
    level = serializers.ListField(min_length=3, max_length=3)
    return serializers.ListField(child=level, help_text="Up to ten [price, quantity, orders], best first.")


class PublicQuoteSerializer(serializers.Serializer[Any]):
    bid = serializers.CharField()
    bid_quantity = serializers.IntegerField(help_text="0 if the side is indicative.")
    ask = serializers.CharField()
    ask_quantity = serializers.IntegerField()


class SurplusSerializer(serializers.Serializer[Any]):
    side = serializers.CharField()
    quantity = serializers.IntegerField()


class PriceSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    time = serializers.CharField()
    kind = serializers.CharField(help_text="`valuation`, `price_fixed` or `knock_out`.")
    price = OptionalText()
    suffixes = serializers.ListField(child=serializers.CharField())


class DepthSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    sequence = serializers.IntegerField()
    phase = serializers.CharField()
    bids = _levels()
    asks = _levels()
    indicative_price = OptionalText(help_text="In an auction: its price if it ended now. Null if nothing would trade.")
    indicative_volume = serializers.IntegerField(allow_null=True, help_text="Null outside an auction.")
    auction_reason = OptionalText(help_text="Such as `scheduled`, `opening`, `volatility`, `staff` or `resumption`.")
    auction_ends = OptionalText(help_text="Null unless a timer ends the auction.")
    vbbo_halted_by_staff = serializers.BooleanField(help_text="`vbbo/` knows the other causes of a halt too.")
    quote = PublicQuoteSerializer(required=False, help_text="Where one firm's quote bounds the prices.")
    spot_quote = PublicQuoteSerializer(required=False)
    surplus = SurplusSerializer(required=False, help_text="In market balancing, at `indicative_price`.")
    suffix = serializers.CharField(required=False, help_text="Stands for a specialist's price during a halt.")
    redemption_price = serializers.CharField(required=False, help_text="The only price after a knock-out.")


class PrintSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    sequence = serializers.IntegerField()
    id = serializers.IntegerField()
    time = serializers.CharField()
    price = serializers.CharField()
    quantity = serializers.IntegerField()
    kind = serializers.CharField()
    flags = serializers.ListField(child=serializers.CharField(), help_text="Of Regulation (EU) 2017/587.")
    corrects = serializers.IntegerField(allow_null=True, help_text="With CANC or AMND: the `id` of the earlier print.")
    traded_at = serializers.CharField(help_text="Before `time` for a negotiated trade or a correction.")
    price_note = serializers.CharField(allow_null=True, help_text="NT, O or CT (Exchange Rules § 37l).")
    sets_price = serializers.BooleanField(help_text="Whether the last price and the candles count it.")
    suffixes = serializers.ListField(child=serializers.CharField(), help_text="A specialist's (Düsseldorf § 33).")
    cursor = serializers.CharField(help_text="As `since`, it makes /ws/market/ go on after this print.")


class VbboSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    quantity = serializers.IntegerField()
    bid = OptionalText(help_text="What a seller gets.")
    ask = OptionalText(help_text="What a buyer pays.")
    halted = OptionalText(help_text="Why there is no VBBO, if there is none.")
    crossed = serializers.BooleanField()
    simulated = serializers.BooleanField()
    bid_shortfall = serializers.IntegerField(
        help_text="The quantity beyond all displayed bids, at the last one's price."
    )
    ask_shortfall = serializers.IntegerField(
        help_text="The quantity beyond all displayed asks, at the last one's price."
    )


class SearchSerializer(serializers.Serializer[Any]):
    q = TextField(required=False, allow_blank=True, max_length=120, help_text="Part of a name, symbol or ISIN.")
    test = serializers.BooleanField(required=False, help_text="Lists the test segments instead, for members.")


class QuantitySerializer(serializers.Serializer[Any]):
    quantity = serializers.IntegerField(
        required=False, min_value=1, max_value=MAX_QUANTITY, help_text="Default: a lot."
    )


class Delayable(generics.GenericAPIView[Any]):
    permission_classes: Any = [AllowAny]

    @property
    def sight(self) -> Sight:
        return sight_of(self.request)

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        if response.status_code == 200:
            response["Data-Delay-Seconds"] = self.sight.delay
            # A proxy must not hand a member's live answer to the public.
            patch_cache_control(response, private=True)
        return super().finalize_response(request, response, *args, **kwargs)


class PublicView(Delayable):
    serializer_class = InstrumentSerializer
    queryset = Instrument.objects.none()

    def get_serializer_context(self) -> dict[str, Any]:
        return {} if getattr(self, "swagger_fake_view", False) else {"demo": Venue.is_demo()}

    def visible(self) -> InstrumentQuerySet:
        return self.sight.instruments().visible_to(self.request.user).with_state()

    def get_object(self) -> Instrument:
        instrument = self.visible().named(self.kwargs["name"])
        if instrument is None:
            raise NotFound("No instrument has this symbol or ISIN.")
        return instrument


class InstrumentList(ListModelMixin, PublicView):
    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        filters = validated(SearchSerializer, self.request.query_params.dict())
        search = filters.get("q", "")
        tests = self.visible().filter(segment__kind=Segment.Kind.TEST).matching(search).order_by("symbol")
        listings = tests if filters.get("test") else public.instruments(search, self.sight)
        return listings.prefetch_related("reference_markets")

    @extend_schema(parameters=[SearchSerializer], responses=InstrumentSerializer(many=True))
    def get(self, request: Request) -> Response:
        """All listings, by symbol."""
        return self.list(request)


class InstrumentDetail(PublicView):
    def get(self, request: Request, name: str) -> Response:
        """One listing, by its symbol or as the primary listing of an ISIN."""
        return Response(self.get_serializer(self.get_object()).data)


class Depth(PublicView):
    @extend_schema(responses=DepthSerializer)
    def get(self, request: Request, name: str) -> Response:
        """The best ten levels a side (Exchange Rules § 38a)."""
        return Response(public.depth(instruments.state_of(self.get_object())))


class Prints(PublicView):
    @extend_schema(responses=PrintSerializer(many=True))
    def get(self, request: Request, name: str) -> Response:
        """The trades, newest first (Exchange Rules § 39a)."""
        trades = self.paginate_queryset(self.sight.among(self.get_object().trades.order_by("-sequence"))) or []
        prints = [
            public.trade_print(trade) | {"cursor": cursors.encode({trade.partition: trade.id})} for trade in trades
        ]
        return self.get_paginated_response(prints)


class Prices(PublicView):
    @extend_schema(responses=PriceSerializer(many=True))
    def get(self, request: Request, name: str) -> Response:
        """The prices without turnover, newest first: valuations, a specialist's notes and knock-outs."""
        prices = self.paginate_queryset(self.sight.among(self.get_object().prices.order_by("-id"))) or []
        return self.get_paginated_response([public.price(each) for each in prices])


class Listings(ListModelMixin, PublicView):
    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return public.listings_of(self.get_object(), self.sight).prefetch_related("reference_markets")

    @extend_schema(responses=InstrumentSerializer(many=True))
    def get(self, request: Request, name: str) -> Response:
        """All listings of this one's ISIN."""
        return self.list(request)


class Vbbo(PublicView):
    @extend_schema(parameters=[QuantitySerializer], responses=VbboSerializer)
    def get(self, request: Request, name: str) -> Response:
        """The average price of a quantity in the consolidated book (Equiduct § 30)."""
        instrument = self.get_object()
        quantity = validated(QuantitySerializer, request.query_params.dict()).get("quantity", instrument.lot)
        if self.sight.delay:
            sources = past.sources([instrument.pk], self.sight.moment)[instrument.pk]
            return Response(public.vbbo(instrument.pk, sources.quote(quantity)))
        (quote,) = gateway.vbbo_quotes([(instrument.partition, instrument.pk, quantity)])
        return Response(public.vbbo(instrument.pk, quote or VbboQuote(quantity, halted="The listing is not in force.")))
