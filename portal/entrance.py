"""What every connection passes before it is routed."""

from collections.abc import Collection
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings

from portal.core.api.problems import Problem
from portal.operating.metrics import SOCKETS
from trading.sockets.guarded import refuse

_PUBLIC_SOCKET = "/ws/market/"


class BehindTls:
    """A request for the venue's https address has come through its proxy, even one that does not say so."""

    def __init__(self, application: Any) -> None:
        self.application = application
        self._host = urlsplit(settings.PUBLIC_URL).netloc.encode() if settings.SECURE_SSL_REDIRECT else None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if self._host is not None:
            headers = dict(scope["headers"])
            if headers.get(b"host") == self._host and headers.get(b"x-forwarded-proto") != b"http":
                scope = {**scope, "scheme": "https"}
        await self.application(scope, receive, send)


class CountedSockets:
    """Refuses unknown paths, and public sockets past the limit. Members and feeds are never crowded out."""

    def __init__(self, application: Any, paths: Collection[str]) -> None:
        self.application = application
        self._open = dict.fromkeys(paths, 0)

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if (path := scope["path"]) not in self._open:
            await send({"type": "websocket.close"})
            return
        if path == _PUBLIC_SOCKET and self._open[path] >= settings.MAX_SOCKETS:
            await receive()
            await refuse(scope, send, Problem(429, "too_many_sockets", "This server has as many viewers as it may."))
            return
        self._open[path] += 1
        try:
            with SOCKETS.labels(path).track_inprogress():
                await self.application(scope, receive, send)
        finally:
            self._open[path] -= 1
