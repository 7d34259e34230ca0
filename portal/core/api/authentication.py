"""Who is calling: a person, by key or by the browser's sign-in, or a feed."""

from typing import Any

from django.contrib.auth.models import AnonymousUser
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from portal.core.accounts import two_factor
from portal.core.keys import find_key
from portal.core.models import ApiKey


def key_in(header: str) -> ApiKey:
    """The key in the `Authorization` header of a request or a socket. Raises unless it may be used now."""
    scheme, _space, secret = header.partition(" ")
    if scheme.lower() != "bearer":
        raise exceptions.AuthenticationFailed("Send the key as `Authorization: Bearer <api key>`.", "unknown_key")
    key = find_key(secret.strip())
    if key is None:
        raise exceptions.AuthenticationFailed("This API key is unknown or has been revoked.", "unknown_key")
    two_factor.require_for_key(key.user)
    return key


class ApiKeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, ApiKey] | None:
        header = request.META.get("HTTP_AUTHORIZATION")
        if not header:
            return None
        key = key_in(header)
        return key.user or AnonymousUser(), key

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class IsPerson(BasePermission):
    code = "wrong_role"
    message = "A feed key can only send reference data, and a data key can only read market data."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(request.user.is_authenticated)


class IsFeed(BasePermission):
    code = "wrong_role"
    message = "Reference data needs a feed key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, ApiKey) and request.auth.is_feed
