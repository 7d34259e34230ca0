"""A firm's own order records."""

from typing import Any

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import firm_of
from admission.people.access import IsFirmAdminOrReading
from portal.core.api.files import FileView
from portal.core.api.problems import malformed
from trading.surveillance import following
from trading.surveillance.forms import RecordsForm
from trading.surveillance.records import export, fields

_NAMES = fields.FIELDS + fields.DETAILS
_WHOLE = ("_quantity", "_size", "_volume", "sequence_number")
_RECORDS = inline_serializer(
    "OrderRecord",
    {
        name: (serializers.IntegerField if name.endswith(_WHOLE) else serializers.CharField)(allow_null=True)
        for name in _NAMES
    },
    many=True,
)
_FILTERS = [
    OpenApiParameter("day", OpenApiTypes.DATE, description="A Berlin day, or with `until` the first of several."),
    OpenApiParameter("until", OpenApiTypes.DATE, description="The last day."),
    OpenApiParameter("instrument", str, description="A symbol or ISIN. A test instrument is listed only if named."),
    OpenApiParameter("order", int, description="An order's `id`."),
]
_DETAILS = OpenApiParameter("details", bool, description=f"Adds the columns {', '.join(fields.DETAILS)}.")


class _Records(generics.GenericAPIView[Any]):
    permission_classes = [IsFirmAdminOrReading]

    def chosen(self) -> tuple[export.Selection, bool]:
        form = RecordsForm(self.request.query_params)
        if not form.is_valid():
            raise malformed({name: list(errors) for name, errors in form.errors.items()})
        return form.selection(firm_of(self.request.user)), form.cleaned_data["details"]


class RecordList(_Records):
    @extend_schema(parameters=_FILTERS, responses=_RECORDS)
    def get(self, request: Request) -> Response:
        """Every event of your firm's orders and quotes, oldest first, in the fields of Regulation (EU) 2017/580."""
        selection, _details = self.chosen()
        following.require_caught_up()
        page = self.paginate_queryset(selection.records().order_by("time", "id")) or []
        rows = fields.rows([record.entry for record in page])
        return self.get_paginated_response([dict(zip(_NAMES, row, strict=True)) for row in rows])


class RecordFile(FileView, _Records):
    pagination_class = None

    @extend_schema(parameters=[*_FILTERS, _DETAILS], responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request) -> StreamingHttpResponse:
        """The same records as one file of any length, with the regulation's 51 columns."""
        selection, details = self.chosen()
        return export.download(selection, details=details)
