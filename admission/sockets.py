"""Who is behind a WebSocket: a key in the `Authorization` header, or the browser's sign-in."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from asgiref.sync import sync_to_async
from django.conf import settings
from django.contrib import auth
from django.db import connection
from django.http import HttpRequest, parse_cookie
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed

from portal.core.accounts import two_factor
from portal.core.api.authentication import key_in
from portal.core.api.problems import Problem
from portal.core.models import ApiKey, User


@dataclass(frozen=True)
class Caller:
    """A user, a feed's key without one, or neither and why not."""

    user: User | None = None
    key: ApiKey | None = None
    refusal: Problem | None = None


def identify(scope: dict[str, Any]) -> Caller:
    """Reads the database, so asking again shows whether the credentials still hold."""
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    try:
        return _by_key(headers["authorization"]) if headers.get("authorization") else _by_sign_in(headers)
    except Problem as problem:
        return Caller(refusal=problem)


def _by_key(header: str) -> Caller:
    try:
        key = key_in(header)
    except AuthenticationFailed:
        raise Problem(401, "unknown_key", _("This API key is unknown or has been revoked.")) from None
    return Caller(key.user, key)


def _by_sign_in(headers: dict[str, str]) -> Caller:
    session = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
    # A browser sends the cookie whichever site opens the socket.
    if session and _is_same_origin(headers):
        request = HttpRequest()
        request.session = import_module(settings.SESSION_ENGINE).SessionStore(session)
        if isinstance(user := auth.get_user(request), User):
            two_factor.require_for_session(request, user)
            return Caller(user)
    detail = _("Send a key as `Authorization: Bearer <api key>`, or sign in and connect from this site.")
    raise Problem(401, "not_authenticated", detail)


def _is_same_origin(headers: dict[str, str]) -> bool:
    origin, host = headers.get("origin"), headers.get("host")
    return bool(origin) and origin in (settings.PUBLIC_URL, f"http://{host}", f"https://{host}")


async def identify_now(scope: dict[str, Any]) -> Caller:
    def read() -> Caller:
        connection.close_if_unusable_or_obsolete()
        return identify(scope)

    has_credentials = any(name in (b"authorization", b"cookie") for name, _value in scope["headers"])
    return await sync_to_async(read)() if has_credentials else Caller()


class Identified:
    """Puts the `caller` into a socket's scope."""

    def __init__(self, application: Any) -> None:
        self.application = application

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        await self.application({**scope, "caller": await identify_now(scope)}, receive, send)
