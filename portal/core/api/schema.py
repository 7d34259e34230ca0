"""What the OpenAPI document says of every route."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from rest_framework.serializers import DateField

from portal.core.api.problems import CONTENT_TYPE, ProblemSerializer

_MONTH = "%Y-%m"


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation is not None:
            problem = self.resolve_serializer(ProblemSerializer(), "response").ref
            operation["responses"]["default"] = {
                "description": "400 malformed, 401 unknown key, 403 wrong role, 404 not found or another firm's, "
                "409 changed meanwhile, 413 too large, 422 refused by a rule, 429 over quota, 503 engine unreachable.",
                "content": {CONTENT_TYPE: {"schema": problem}},
            }
        return operation

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        """A serializer's `confidential` fields are left out for some callers."""
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        if confidential := getattr(serializer, "confidential", None):
            schema["required"] = [name for name in schema["required"] if name not in confidential]
        return schema

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)  # type: ignore[no-untyped-call]
        if isinstance(field, DateField) and _MONTH in (
            getattr(field, "format", ""),
            *getattr(field, "input_formats", ()),
        ):
            del schema["format"]
            schema["pattern"] = "^[0-9]{4}-[0-9]{2}$"
        return schema


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "portal.core.api.authentication.ApiKeyAuthentication"
    match_subclasses = True
    name = "apiKey"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
