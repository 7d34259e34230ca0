"""Lists as `{"results": […], "next": …}`."""

from typing import Any

from django.core import signing
from django.db.models import Q
from rest_framework import exceptions
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000


class KeysetPagination(BasePagination):
    """Goes on after the last row sent, so rows that arrive meanwhile neither shift nor repeat a page.

    The queryset's ordering must be unique. DRF's own cursors count rows within ties, and give up at 1,000.
    """

    next: str | None = None

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        limit = request.query_params.get("limit", str(DEFAULT_LIMIT))
        if not (limit.isascii() and limit.isdigit() and len(limit) < 5 and 1 <= int(limit) <= MAX_LIMIT):
            raise exceptions.ValidationError({"limit": [f"Must be a whole number from 1 to {MAX_LIMIT}."]})
        ordering = [str(name) for name in queryset.query.order_by]
        signer = signing.Signer(salt=f"page:{queryset.model._meta.label}:{ordering}")
        if cursor := request.query_params.get("after"):
            try:
                queryset = queryset.filter(_after(ordering, signer.unsign_object(cursor)))
            except signing.BadSignature:
                raise exceptions.ValidationError({"after": ["Follow the `next` link of this list."]}) from None
        rows = list(queryset[: int(limit) + 1])
        if len(rows) > int(limit):
            rows.pop()
            position = [str(getattr(rows[-1], name.lstrip("-"))) for name in ordering]
            self.next = replace_query_param(request.build_absolute_uri(), "after", signer.sign_object(position))
        return rows

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.next})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        return {"type": "object", "required": ["results", "next"], "properties": {"results": schema, "next": link}}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        limit = {"type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": DEFAULT_LIMIT}
        return [
            {"name": "limit", "in": "query", "schema": limit},
            {"name": "after", "in": "query", "description": "Set by the `next` link.", "schema": {"type": "string"}},
        ]


def _after(ordering: list[str], position: list[str]) -> Q:
    beyond, tied = Q(), Q()
    for name, value in zip(ordering, position, strict=True):
        field = name.lstrip("-")
        beyond |= tied & Q(**{f"{field}__{'lt' if name.startswith('-') else 'gt'}": value})
        tied &= Q(**{field: value})
    return beyond
