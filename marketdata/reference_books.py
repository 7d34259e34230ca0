"""The reference markets' own books (Equiduct § 29). The public sees others' data only by a setting."""

from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from admission.models import Instrument
from marketdata.api.instruments import PublicView
from marketdata.delay import past
from marketdata.delay.sight import Sight, is_insider, sight_of
from marketdata.models import Policy
from portal.core import clock
from portal.core.api.problems import Problem
from portal.core.templatetags.parts import amount
from trading import instruments
from trading.engine.prices import format_price
from trading.runtime import gateway
from trading.runtime.sources import Sources, SourcesQuestion

LEVELS = 10
_LEVELS_ON_THE_PAGE = 5
_NOT_PUBLIC = _("This exchange does not show the reference markets' books to the public.")
_STATUSES = {"continuous": _("Not in use"), "auction": _("Auction"), "halted": _("Halted"), "closed": _("Closed")}


def may_see(user: Any) -> bool:
    """Members find these books on their receipts anyway."""
    return Policy.current().public_reference_books or is_insider(user)


def _books(instrument: Instrument, sight: Sight) -> list[dict[str, Any]]:
    """The home market first."""
    if sight.delay:
        sources = past.sources([instrument.pk], sight.moment)[instrument.pk]
    elif answer := gateway.vbbo_sources({instrument.partition: SourcesQuestion([instrument.pk])})[instrument.partition]:
        sources = answer.sources.get(instrument.pk, Sources())
    else:
        raise Problem(503, "engine_unreachable", str(_("The engine is not answering. Try again in a moment.")))
    return [
        {
            "market": book.market,
            "home": book.market == instrument.home_market,
            "status": book.status,
            "in_use": book.market in sources.in_use,
            "received": clock.rfc3339(clock.to_datetime(book.received)),
            "simulated": book.simulated,
            "bids": [[format_price(price), quantity] for price, quantity in book.bids[:LEVELS]],
            "asks": [[format_price(price), quantity] for price, quantity in book.asks[:LEVELS]],
        }
        for book in sorted(sources.references, key=lambda book: book.market != instrument.home_market)
    ]


@login_not_required
def fragment(request: HttpRequest, name: str) -> HttpResponse:
    sight = sight_of(request)
    if (instrument := sight.instruments().visible_to(request.user).with_state().named(name)) is None:
        raise Http404
    if not may_see(request.user):
        raise PermissionDenied(_NOT_PUBLIC)
    try:
        books = _books(instrument, sight)
    except Problem as problem:
        return render(request, "market/reference_tables.html", {"problem": problem.detail})
    decimals = instruments.decimals(instrument)
    for book in books:
        sides = (
            [(amount(Decimal(price), decimals), amount(size)) for price, size in book[side][:_LEVELS_ON_THE_PAGE]]
            for side in ("bids", "asks")
        )
        book |= {"rows": list(zip_longest(*sides, fillvalue=("", ""))), "why_not": _STATUSES[book["status"]]}
    return render(request, "market/reference_tables.html", {"books": books})


def _levels() -> serializers.ListField:
    level = serializers.ListField(min_length=2, max_length=2)
    return serializers.ListField(child=level, help_text="Up to ten [price, quantity], in the instrument's currency.")


class MarketBookSerializer(serializers.Serializer[Any]):
    market = serializers.CharField()
    home = serializers.BooleanField()
    status = serializers.CharField()
    in_use = serializers.BooleanField(help_text="False if it is stale, not continuous, or a substitute at rest.")
    received = serializers.CharField()
    simulated = serializers.BooleanField()
    bids = _levels()
    asks = _levels()


class MarketBooksSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    books = MarketBookSerializer(many=True)


class ReferenceBooks(PublicView):
    @extend_schema(responses=MarketBooksSerializer)
    def get(self, request: Request, name: str) -> Response:
        """The books that the VBBO draws on. For members and staff, and for the public where staff allow it."""
        instrument = self.get_object()
        if not may_see(request.user):
            raise Problem(403, "not_public", str(_NOT_PUBLIC))
        return Response({"instrument": instrument.pk, "books": _books(instrument, self.sight)})
