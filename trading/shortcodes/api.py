from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import IsFirmUser, firm_of
from admission.people.access import IsFirmAdminOrReading
from portal.core.api.parsing import validated
from trading.shortcodes import unresolved
from trading.shortcodes.models import MAX_CODE, Field, Kind, ShortCode, UnresolvedCode


class ShortCodeSerializer(serializers.Serializer[Any]):
    code = serializers.IntegerField()
    kind = serializers.CharField(help_text=", ".join(Kind.values))
    long_code = serializers.CharField()
    valid_from = serializers.DateField()
    valid_to = serializers.DateField(allow_null=True)


class UnresolvedCodeSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    code = serializers.IntegerField()
    field = serializers.CharField(help_text=", ".join(Field.values))
    cause = serializers.CharField(help_text=", ".join(UnresolvedCode.Cause.values))
    orders = serializers.IntegerField()


class _DayFilter(serializers.Serializer[Any]):
    day = serializers.DateField(default=None, input_formats=["%Y-%m-%d"])


class _CodeFilter(_DayFilter):
    code = serializers.IntegerField(default=None, min_value=0, max_value=MAX_CODE)


class ShortCodeList(generics.ListAPIView[Any]):
    permission_classes = [IsFirmAdminOrReading]
    serializer_class = ShortCodeSerializer

    def get_queryset(self) -> Any:
        chosen = validated(_CodeFilter, self.request.query_params.dict())
        return ShortCode.objects.of(firm_of(self.request.user), **chosen)

    @extend_schema(parameters=[_CodeFilter])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Your firm's short codes; with `day`, those valid on it. They are set through `uploads/short-codes/`."""
        return self.list(request)


class UnresolvedCodeList(generics.ListAPIView[Any]):
    permission_classes = [IsFirmUser]
    serializer_class = UnresolvedCodeSerializer

    def get_queryset(self) -> Any:
        return unresolved.of(firm_of(self.request.user), **validated(_DayFilter, self.request.query_params.dict()))

    @extend_schema(parameters=[_DayFilter])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The short codes on your firm's orders that stand for nothing, by day, newest first."""
        return self.list(request)
