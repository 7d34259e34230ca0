"""A firm's usage, presence and statements by API."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import IsFirmUser
from admission.models import Instrument
from portal.core.api.parsing import StrictSerializer, TextField, TimeField
from trading.api.base import FirmView
from trading.engine.prices import SECOND
from trading.usage import presence, statements
from trading.usage.asking import not_ahead
from trading.usage.measures import Standing, usage_of
from trading.usage.models import Statement, Thresholds

Whole, Text = serializers.IntegerField, serializers.CharField


class Seconds(serializers.IntegerField):
    def to_representation(self, value: int) -> int:
        return value // SECOND


class UsageFilter(StrictSerializer):
    day = serializers.DateField(required=False, validators=[not_ahead], help_text="Today if left out.")
    instrument = TextField(required=False, max_length=20, help_text="A symbol or an ISIN.")


class MonthFilter(StrictSerializer):
    month = serializers.DateField(
        input_formats=["%Y-%m"], required=False, validators=[not_ahead], help_text="As 2026-03. This month if left out."
    )


class RatioSerializer(serializers.Serializer[Any]):
    instrument = Text(source="tally.instrument_id")
    market_maker = serializers.BooleanField(source="tally.maker")
    orders = Whole(source="tally.orders")
    executions = Whole(source="tally.executions")
    order_volume = Whole(source="tally.order_volume")
    traded_volume = Whole(source="tally.traded_volume")
    count_ratio = Text(source="tally.count_ratio", allow_null=True, help_text="Null without an execution.")
    volume_ratio = Text(source="tally.volume_ratio", allow_null=True, help_text="Null without an execution.")
    count_limit = Whole()
    volume_limit = Whole()
    allowed_orders = Whole(help_text="The most orders that the executions so far allow.")
    standing = serializers.ChoiceField([each.value for each in Standing])


class UsageWarningSerializer(serializers.Serializer[Any]):
    code = Text()
    rule = Text()
    detail = Text()


class ThresholdsSerializer(serializers.ModelSerializer[Thresholds]):
    fee_per_event = Text()

    class Meta:
        model = Thresholds
        exclude = ["id"]


class UsageSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    order_events = Whole(source="fee.order_events")
    executions = Whole(source="fee.executions")
    excess_events = Whole(source="fee.excess_events")
    fee = Text(source="fee.amount", help_text="In EUR.")
    free_events = Whole(source="fee.free_events", help_text="The most order events that cost nothing.")
    ratios = RatioSerializer(many=True)
    warnings = UsageWarningSerializer(many=True)
    thresholds = ThresholdsSerializer()


class _Times(serializers.Serializer[Any]):
    due_seconds = Seconds(source="due", help_text="Continuous trading, less the exempt time.")
    quoted_seconds = Seconds(source="quoted")
    exempt_seconds = Seconds(source="exempt")
    percent = Text(allow_null=True)


class PresencePeriodSerializer(_Times):
    start = TimeField()
    short = serializers.BooleanField(help_text="Whether any instrument falls short in this period.")


class PresenceSerializer(_Times):
    instrument = Text(source="instrument_id")
    full_day = serializers.BooleanField()
    required_percent = Whole()
    missed_opening = serializers.BooleanField()
    missed_closing = serializers.BooleanField()
    met = serializers.BooleanField(help_text="So far, while the day lasts.")


class PresenceDaySerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    instruments = PresenceSerializer(many=True)
    hours = PresencePeriodSerializer(many=True, help_text="Summed over those instruments.")
    days = PresencePeriodSerializer(many=True, help_text="Likewise, for the 30 days before.")


class FeeLineSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    kind = Text()
    text = Text()
    rule = Text()
    amount = Text()


class FeeStatementSerializer(serializers.Serializer[Any]):
    month = serializers.DateField(format="%Y-%m")
    total = Text(help_text="In EUR.")
    issued_at = TimeField(allow_null=True, help_text="Null until the month is over.")


class FeeMonthSerializer(FeeStatementSerializer):
    lines = FeeLineSerializer(many=True)


class _View(FirmView):
    permission_classes = [IsFirmUser]
    takes_bound_keys = False

    def asked(self) -> tuple[date, Instrument | None]:
        chosen = self.filters(UsageFilter)
        return chosen.get("day") or timezone.localdate(), chosen.get("instrument")


class UsageView(_View):
    # An algorithm has to know when to slow down.
    takes_bound_keys = True

    @extend_schema(parameters=[UsageFilter], responses=UsageSerializer)
    def get(self, request: Request) -> Response:
        """Your firm's order events, fee and order-to-trade ratios of a day, with every order acknowledged so far."""
        if self.sender.dea_client:
            raise exceptions.PermissionDenied("The key of a DEA client can only trade.", "wrong_role")
        day, instrument = self.asked()
        data = UsageSerializer(usage_of(self.firm, day)).data
        data["ratios"] = [each for each in data["ratios"] if instrument is None or each["instrument"] == instrument.pk]
        return Response(data)


class PresenceView(_View):
    @extend_schema(parameters=[UsageFilter], responses=PresenceDaySerializer)
    def get(self, request: Request) -> Response:
        """For how much of a day's continuous trading your firm has quoted, where it is a market maker."""
        day, instrument = self.asked()
        rows = [row for row in presence.of(self.firm, day) if instrument is None or row.instrument_id == instrument.pk]
        days = presence.by_day(self.firm, day, Instrument.objects.filter(**{"pk": instrument.pk} if instrument else {}))
        found = {"day": day, "instruments": rows, "hours": presence.by_hour(rows, Thresholds.on(day)), "days": days}
        return Response(PresenceDaySerializer(found).data)


class FeesView(_View):
    @extend_schema(parameters=[MonthFilter], responses=FeeMonthSerializer)
    def get(self, request: Request) -> Response:
        """What your firm owes for a month, line by line."""
        month = self.filters(MonthFilter).get("month") or timezone.localdate().replace(day=1)
        return Response(FeeMonthSerializer(statements.month_of(self.firm, month)).data)


class StatementList(ListModelMixin, _View):
    serializer_class = FeeStatementSerializer

    def get_queryset(self) -> QuerySet[Statement]:
        return Statement.objects.filter(firm=self.firm).order_by("-month")

    @extend_schema(responses=FeeStatementSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The statements issued to your firm, newest first."""
        return self.list(request)
