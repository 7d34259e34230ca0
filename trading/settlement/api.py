"""A firm's confirmations, instructions and files."""

from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import IsFirmUser
from portal.core.api.files import FileView, past_day
from portal.core.api.problems import Problem
from trading.api.base import FirmView
from trading.settlement import confirming, files, lookup
from trading.settlement import serializers as s
from trading.settlement.models import Confirmation, Instruction, Statement, Terms

_CSV = {(200, "text/csv"): OpenApiTypes.STR}
_described = extend_schema(tags=["firm: settlement"])


class _View(FirmView):
    permission_classes = [IsFirmUser]
    takes_bound_keys = False

    def page(self, rows: QuerySet[Any]) -> Response:
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(rows), many=True).data)


class _Confirmations(_View):
    serializer_class = s.TrackedConfirmationSerializer
    queryset = Confirmation.objects.none()


@_described
class ConfirmationList(_Confirmations):
    @extend_schema(parameters=[s.ConfirmationFilterSerializer], responses=s.TrackedConfirmationSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's confirmations, newest first."""
        chosen = self.filters(s.ConfirmationFilterSerializer)
        if "instrument" in chosen:
            chosen["trade__instrument"] = chosen.pop("instrument")
        confirming.confirm_some()
        return self.page(Confirmation.objects.of(self.firm).filter(**chosen))


class TradeConfirmations(_Confirmations):
    takes_bound_keys = True

    @extend_schema(responses=s.TrackedConfirmationSerializer(many=True))
    def get(self, request: Request, id: int) -> Response:
        """The confirmation of each of your sides of a trade, then those of its cancellation and amendment."""
        return self.page(lookup.of_trade(id, self.firm, self.sender.dea_client))


@_described
class ConfirmationFile(FileView, _View):
    @extend_schema(responses=_CSV)
    def get(self, request: Request, date: str) -> StreamingHttpResponse:
        """Your firm's confirmations of a Berlin day, such as 2026-03-02. Today's file grows with each trade."""
        day = past_day(date)
        if confirming.confirm_some():
            raise Problem(503, "catching_up", "The confirmations are catching up with the trades.", retry_after=5)
        return files.confirmations(self.firm, day)


class _Instructions(_View):
    serializer_class = s.InstructionSerializer

    def get_queryset(self) -> QuerySet[Instruction]:
        return Instruction.objects.of(self.firm)


@_described
class InstructionList(_Instructions):
    @extend_schema(parameters=[s.InstructionFilterSerializer], responses=s.InstructionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's settlement instructions, newest first."""
        chosen = self.filters(s.InstructionFilterSerializer)
        if "day" in chosen:
            chosen["statement__run__day"] = chosen.pop("day")
        return self.page(self.get_queryset().filter(**chosen))


@_described
class InstructionDetail(_Instructions):
    def get(self, request: Request, id: int) -> Response:
        return Response(self.get_serializer(self.get_object()).data)


@_described
class InstructionTrades(_View):
    serializer_class = s.BreakdownSerializer
    queryset = Confirmation.objects.none()

    @extend_schema(responses=s.BreakdownSerializer(many=True))
    def get(self, request: Request, id: int) -> Response:
        """The trades behind an instruction. Their `securities` and `cash` add up to its `quantity` and `cash`."""
        instruction = get_object_or_404(Instruction.objects.of(self.firm), pk=id)
        return self.page(Confirmation.objects.filter(instruction=instruction).whole().order_by("id"))


class _Statements(_View):
    serializer_class = s.StatementSerializer

    def get_queryset(self) -> QuerySet[Statement]:
        return Statement.objects.of(self.firm)


@_described
class StatementList(_Statements):
    @extend_schema(parameters=[s.DayFilterSerializer], responses=s.StatementSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your firm's part of each settlement run, newest first."""
        chosen = {f"run__{name}": value for name, value in self.filters(s.DayFilterSerializer).items()}
        return self.page(self.get_queryset().filter(**chosen))


@_described
class InstructionFile(FileView, _Statements):
    @extend_schema(responses=_CSV)
    def get(self, request: Request, id: int) -> StreamingHttpResponse:
        """A statement's instructions. The file never changes."""
        return files.instructions(self.get_object().run, self.firm)


@_described
class BreakdownFile(FileView, _Statements):
    @extend_schema(responses=_CSV)
    def get(self, request: Request, id: int) -> StreamingHttpResponse:
        """The trades behind a statement's instructions. The file never changes."""
        return files.breakdown(self.get_object().run, self.firm)


@_described
class TermsList(_View):
    serializer_class = s.SettlementTermsSerializer
    queryset = Terms.objects.none()

    @extend_schema(responses=s.SettlementTermsSerializer(many=True))
    def get(self, request: Request) -> Response:
        """With whom and when each segment's trades settle."""
        return Response({"results": self.get_serializer(Terms.in_force().values(), many=True).data, "next": None})
