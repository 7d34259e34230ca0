"""Who is behind a WebSocket: a key in the `Authorization` header, or the browser's sign-in."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any
from urllib.parse import urlsplit

from asgiref.sync import sync_to_async
from django.conf import settings
from django.contrib import auth
from django.db import connection
from django.http import HttpRequest, parse_cookie

from portal.core.keys import find_key
from portal.core.models import ApiKey, User


@dataclass(frozen=True)
class Caller:
    """Neither for a visitor or unknown credentials; a key without a user for a feed."""

    user: User | None = None
    key: ApiKey | None = None


def identify(scope: dict[str, Any]) -> Caller:
    """Reads the database, so asking again shows whether the credentials still hold."""
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    if header := headers.get("authorization"):
        scheme, _, secret = header.partition(" ")
        key = find_key(secret.strip()) if scheme.lower() == "bearer" else None
        return Caller(key.user, key) if key else Caller()
    session = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
    # A browser sends the cookie whichever site opens the socket.
    origin = headers.get("origin", "")
    if not session or (origin != settings.PUBLIC_URL and urlsplit(origin).netloc != headers.get("host")) or not origin:
        return Caller()
    request = HttpRequest()
    request.session = import_module(settings.SESSION_ENGINE).SessionStore(session)
    user = auth.get_user(request)
    return Caller(user) if isinstance(user, User) else Caller()


async def identify_now(scope: dict[str, Any]) -> Caller:
    def read() -> Caller:
        connection.close_if_unusable_or_obsolete()
        return identify(scope)

    has_credentials = any(name in (b"authorization", b"cookie") for name, _ in scope["headers"])
    return await sync_to_async(read)() if has_credentials else Caller()


class Identified:
    """Puts the `caller` into a socket's scope."""

    def __init__(self, application: Any) -> None:
        self.application = application

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        await self.application({**scope, "caller": await identify_now(scope)}, receive, send)
