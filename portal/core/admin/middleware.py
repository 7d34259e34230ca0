"""The admin hands its lists' filters and its paths' keys to the database as they come. PostgreSQL fails on a NUL."""

from typing import Any

from django.contrib.admin import ModelAdmin
from django.core.exceptions import BadRequest
from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin


class RefuseNul(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, *_arguments: Any) -> None:
        if request.path.startswith("/admin/"):
            owner = getattr(view, "model_admin", None)
            filters = isinstance(owner, ModelAdmin) and (owner.list_filter or owner.search_fields)
            if "\0" in request.path or (filters and "%00" in request.get_full_path()):
                raise BadRequest("The address contains a NUL character.")
