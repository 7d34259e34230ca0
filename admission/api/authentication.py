"""Keeps the keys of DEA clients and algorithms to trading."""

from typing import Any

from rest_framework import exceptions
from rest_framework.permissions import AllowAny
from rest_framework.request import Request

from admission.models import KeyBinding
from portal.core.api import authentication
from portal.core.models import ApiKey


class ApiKeyAuthentication(authentication.ApiKeyAuthentication):
    """A route refuses a bound key unless it is public or sets `takes_bound_keys`."""

    def authenticate(self, request: Request) -> tuple[Any, ApiKey] | None:
        found = super().authenticate(request)
        view = (request.parser_context or {})["view"]
        welcome = getattr(view, "takes_bound_keys", False) or AllowAny in view.permission_classes
        if found and not welcome and binding_of(found[1]):
            raise exceptions.PermissionDenied("The key of a DEA client or an algorithm can only trade.", "wrong_role")
        return found


def binding_of(key: Any) -> KeyBinding | None:
    binding: KeyBinding | None = getattr(key, "binding", None)
    return binding
