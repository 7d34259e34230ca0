"""The admitted firms, and what each makes markets in (Exchange Rules §§ 12, 37d, 37e). No measure against one shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import django_tables2 as tables
from django.contrib.auth.decorators import login_not_required
from django.db.models import Q, QuerySet
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import NotFound
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from admission.models import Firm, Instrument, Licence
from admission.models.instruments import InstrumentQuerySet
from portal.core.api.parsing import TextField, validated
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount


@dataclass
class Member:
    code: str
    name: str
    lei: str
    admitted_on: Any
    # The symbols for which it is admitted in each role.
    market_maker: set[str] = field(default_factory=set)
    full_day: set[str] = field(default_factory=set)
    liquidity_provider: set[str] = field(default_factory=set)


def _firms(search: str = "") -> QuerySet[Firm]:
    found = Q(name__icontains=search) | Q(code__iexact=search) | Q(lei__iexact=search)
    return Firm.objects.filter(found, status__in=Firm.ADMITTED).order_by("name", "code")


def _listings() -> InstrumentQuerySet:
    return Instrument.objects.public().exclude(status=Instrument.Status.DELISTED)


def _members(firms: Sequence[Firm]) -> list[Member]:
    members = {firm.pk: Member(firm.pk, firm.name, firm.lei, firm.admitted_on) for firm in firms}
    segments = dict(_listings().values_list("symbol", "segment"))
    licences = Licence.objects.filter(firm__in=members, status__in=Licence.HELD)
    named, excepted = (_symbols(licences, relation) for relation in ("instruments", "excepted"))
    for licence in licences:
        whole = {symbol for symbol, segment in segments.items() if segment == licence.segment_id}
        covered = (whole | (named[licence.pk] & segments.keys())) - excepted[licence.pk]
        member = members[licence.firm_id]
        (member.liquidity_provider if licence.provides else member.market_maker).update(covered)
        if licence.full_day:
            member.full_day |= covered
    for member in members.values():
        # A provider acts only where it is a market maker (Exchange Rules § 37e(1)).
        member.liquidity_provider &= member.market_maker
        member.full_day &= member.market_maker
    return list(members.values())


def _symbols(licences: QuerySet[Licence], relation: str) -> dict[int, set[str]]:
    found: dict[int, set[str]] = {}
    for licence, symbol in licences.order_by().values_list("pk", relation):
        found.setdefault(licence, set()).add(symbol)
    return found


class _Count(parts.Number):
    def render(self, value: Any) -> str:
        return amount(value) if value else "–"


class MemberTable(parts.Table):
    name = tables.Column(_("Firm"), attrs={"td": {"class": "wrap"}})
    code = tables.Column(_("Member code"), attrs=parts.WIDE_ONLY)
    lei = tables.Column(_("LEI"), attrs=parts.WIDE_ONLY)
    admitted_on = tables.DateColumn(verbose_name=_("Admitted"), attrs=parts.WIDE_ONLY)
    market_maker = _Count(_("Market maker in"))
    liquidity_provider = _Count(_("Liquidity provider in"))

    def render_name(self, value: str, record: dict[str, Any]) -> str:
        return format_html('<a href="{}">{}</a>', reverse("member", args=[record["code"]]), value)

    def value_name(self, value: str) -> str:
        return value


class _Yes(tables.Column):  # type: ignore[misc]
    def render(self, value: bool) -> str:
        return gettext("Yes") if value else gettext("No")


class MarketTable(parts.Table):
    name = tables.Column(_("Instrument"), linkify=("instrument", [tables.A("symbol")]), attrs={"td": {"class": "wrap"}})
    symbol = tables.Column(_("Symbol"), attrs=parts.WIDE_ONLY)
    isin = tables.Column(_("ISIN"), attrs=parts.WIDE_ONLY)
    full_day = _Yes(_("Quotes all day"), attrs=parts.WIDE_ONLY)
    liquidity_provider = _Yes(_("Liquidity provider"))


@login_not_required
def page(request: HttpRequest) -> HttpResponse:
    search = parts.search_text(request)
    rows = [
        {name: len(value) if isinstance(value, set) else value for name, value in vars(member).items()}
        for member in _members(list(_firms(search)))
    ]
    return parts.respond(request, MemberTable(rows), "market/members.html", {"search": search})


@login_not_required
def detail(request: HttpRequest, code: str) -> HttpResponse:
    (member,) = _members([get_object_or_404(_firms(), pk=code if code.isprintable() else "")])
    search = parts.search_text(request)
    rows = [
        {**row, "full_day": symbol in member.full_day, "liquidity_provider": symbol in member.liquidity_provider}
        for row in _listings().matching(search).order_by(Lower("name")).values("name", "symbol", "isin")
        if (symbol := row["symbol"]) in member.market_maker
    ]
    return parts.respond(request, MarketTable(rows), "market/member.html", {"member": member, "search": search})


class _Symbols(serializers.ListField):
    child = serializers.CharField()

    def to_representation(self, data: Any) -> list[Any]:
        return sorted(data)


class MemberSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    lei = serializers.CharField()
    admitted_on = serializers.DateField(allow_null=True)
    market_maker = _Symbols(help_text="The symbols that it is admitted to quote.")
    full_day = _Symbols(help_text="Those that it quotes all day (Exchange Rules § 37b(2)).")
    liquidity_provider = _Symbols(help_text="Those in which it is admitted to fill orders at the VBBO.")


class MemberFilterSerializer(serializers.Serializer[Any]):
    q = TextField(required=False, allow_blank=True, max_length=120, help_text="Part of a name, a member code or a LEI.")


class MemberList(generics.GenericAPIView[Firm]):
    permission_classes = [AllowAny]
    queryset = Firm.objects.none()

    @extend_schema(parameters=[MemberFilterSerializer], responses=MemberSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The admitted firms, by name."""
        firms = _firms(validated(MemberFilterSerializer, request.query_params.dict()).get("q", ""))
        members: Any = _members(self.paginate_queryset(firms) or [])
        return self.get_paginated_response(MemberSerializer(members, many=True).data)


class MemberDetail(generics.GenericAPIView[Firm]):
    permission_classes = [AllowAny]
    serializer_class = MemberSerializer

    def get(self, request: Request, code: str) -> Response:
        """One admitted firm, by its member code."""
        if not code.isprintable() or (firm := _firms().filter(pk=code).first()) is None:
            raise NotFound("No admitted firm has this member code.")
        return Response(MemberSerializer(_members([firm])[0]).data)
