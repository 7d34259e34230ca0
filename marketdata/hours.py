"""Trading hours, for the public (Exchange Rules § 25(3))."""

from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.validators import MaxValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from admission.models import Instrument, Segment
from portal.core import clock, facts
from portal.core.api.parsing import TimeField, validated
from portal.core.forms import from_today
from trading.models import Schedule
from trading.models.schedule import TIMES
from trading.schedule.timetable import Timetable

_DAYS_SHOWN = 7
_EXCEPTIONS_AHEAD = 740


def day_of(timetable: Timetable, segment: str, day: date) -> dict[str, Any]:
    scheduled, holiday = segment in timetable.schedules, timetable.holiday(segment, day)
    steps = timetable.steps(segment, day)[1:]
    return {
        "segment": segment,
        "day": day,
        "time_zone": settings.TIME_ZONE,
        "scheduled": scheduled,
        "trading_day": bool(steps) or not scheduled,
        "holiday": holiday and holiday.name,
        "next_trading_day": timetable.next_trading_day(segment, day) if scheduled else day + timedelta(1),
        "steps": [{"step": each.name, "at": clock.to_datetime(each.time), "phase": each.phase} for each in steps],
    }


class StepSerializer(serializers.Serializer[Any]):
    step = serializers.ChoiceField(TIMES)
    at = TimeField()
    phase = serializers.CharField(help_text="The phase from then on. A cut-off leaves it as it was.")


class TradingDaySerializer(serializers.Serializer[Any]):
    segment = serializers.CharField()
    day = serializers.DateField()
    time_zone = serializers.CharField()
    scheduled = serializers.BooleanField(help_text="Without a schedule, trading is continuous at all hours.")
    trading_day = serializers.BooleanField()
    holiday = serializers.CharField(allow_null=True)
    next_trading_day = serializers.DateField(allow_null=True)
    steps = StepSerializer(many=True)


class DayFilterSerializer(serializers.Serializer[Any]):
    day = serializers.DateField(
        required=False, validators=[from_today, MaxValueValidator(date(2999, 12, 31))], help_text="Today, or later."
    )


class InstrumentSchedule(APIView):
    permission_classes = [AllowAny]

    @extend_schema(parameters=[DayFilterSerializer], responses=TradingDaySerializer)
    def get(self, request: Request, name: str) -> Response:
        """The times of one day in the instrument's segment."""
        instrument = Instrument.objects.visible_to(request.user).named(name)
        if instrument is None:
            raise NotFound
        day = validated(DayFilterSerializer, request.query_params.dict()).get("day", timezone.localdate())
        return Response(TradingDaySerializer(day_of(Timetable.load(day), instrument.segment_id, day)).data)


@login_not_required
def page(request: HttpRequest) -> HttpResponse:
    timetable = Timetable.load(timezone.localdate())
    segments = Segment.objects.filter(pk__in=Instrument.objects.visible_to(request.user).values("segment"))
    return render(request, "market/hours.html", {"segments": [_table(timetable, segment) for segment in segments]})


def _table(timetable: Timetable, segment: Segment) -> dict[str, Any]:
    """The coming week, and after it the days that depart from the schedule."""
    if (usual := timetable.schedules.get(segment.pk)) is None:
        return {"segment": segment}
    days = {}
    for count in range(_EXCEPTIONS_AHEAD):
        day = timezone.localdate() + timedelta(count)
        times = timetable.times(segment.pk, day)
        if count < _DAYS_SHOWN or times is not (usual if str(day.weekday()) in usual.weekdays else None):
            days[day] = times.times() if times else {}
    names = [name for name in TIMES if any(name in times for times in days.values())]
    rows = [
        {
            "day": day,
            "holiday": timetable.holiday(segment.pk, day),
            "times": [times.get(name) for name in names] if times else [],
        }
        for day, times in days.items()
    ]
    return {"segment": segment, "headings": [facts.label_of(Schedule, name) for name in names], "rows": rows}
