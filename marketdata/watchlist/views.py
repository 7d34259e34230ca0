"""Changing one's watch list, from the desk or by API."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST
from drf_spectacular.utils import extend_schema
from rest_framework.mixins import ListModelMixin
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import firm_of, holds
from marketdata.api.instruments import InstrumentSerializer, PublicView
from marketdata.watchlist import services
from portal.core.api.authentication import IsPerson
from portal.core.api.problems import Problem
from portal.core.models import Role
from trading.pages import live


@require_POST
def change(request: HttpRequest, name: str) -> HttpResponse:
    firm_of(request.user, Role.TRADER)
    instrument = live.instrument_or_404(name)
    try:
        (services.unwatch if "remove" in request.POST else services.watch)(request.user, instrument)
    except Problem as problem:
        messages.error(request, problem.explanation)
    return redirect("desk", instrument.pk)


class _IsTrader(BasePermission):
    code = "wrong_role"
    message = "This needs the role of a trader."

    def has_permission(self, request: Request, view: Any) -> bool:
        return holds(request.user, Role.TRADER)


class _OwnList(PublicView):
    permission_classes = [IsPerson, _IsTrader]


class WatchList(ListModelMixin, _OwnList):
    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        watched = self.visible().filter(pk__in=services.watched_by(self.request.user).values("pk"))
        return watched.order_by("symbol").prefetch_related("reference_markets")

    @extend_schema(responses=InstrumentSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The instruments on your own watch list."""
        return self.list(request)


class WatchListEntry(_OwnList):
    @extend_schema(request=None, responses={204: None})
    def put(self, request: Request, name: str) -> Response:
        """Adds an instrument, unless it is there already."""
        services.watch(request.user, self.get_object())
        return Response(status=204)

    def delete(self, request: Request, name: str) -> Response:
        services.unwatch(request.user, self.get_object())
        return Response(status=204)
