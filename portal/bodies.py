"""Reads a request's body before a thread is spent on it."""

import codecs
import json
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.utils.http import parse_header_parameters

from portal.core.api.problems import CONTENT_TYPE, Problem


class WholeBody:
    """Refuses a body past the limit, keeps slow senders off the threads, and gives a chunked body its length."""

    def __init__(self, application: Any) -> None:
        self.application = application

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        limit = settings.MAX_UPLOAD_BYTES if scope["path"] in settings.UPLOAD_PATHS else settings.MAX_BODY_BYTES
        body, more = bytearray(), True
        too_large = int(dict(scope["headers"]).get(b"content-length", 0)) > limit
        while more and not too_large:
            message = await receive()
            if message["type"] == "http.disconnect":
                return
            body += message.get("body", b"")
            more, too_large = message.get("more_body", False), len(body) > limit
        if too_large:
            await _refuse(send, Problem(413, "too_large", f"A request's body has at most {limit:,} bytes."))
            return
        if problem := media_type_problem(scope["headers"]):
            await _refuse(send, problem)
            return

        async def whole() -> dict[str, Any]:
            return {"type": "http.request", "body": bytes(body)}

        headers = [header for header in scope["headers"] if header[0] not in (b"content-length", b"transfer-encoding")]
        await self.application({**scope, "headers": [*headers, (b"content-length", b"%d" % len(body))]}, whole, send)


def media_type_problem(headers: Iterable[tuple[bytes, bytes]]) -> Problem | None:
    """Django would fail on these, some of them before any of its error handling has begun."""
    for name, value in headers:
        if name in (b"content-type", b"accept") and b";" in value:
            text = value.decode("latin-1")
            try:
                for media_type in (text, *text.split(",")):
                    charset = parse_header_parameters(media_type)[1].get("charset")
                    if charset and name == b"content-type" and not _is_usable(charset):
                        return Problem(415, "unsupported_media_type", "Send the body with the charset UTF-8.")
            except ValueError:
                return Problem(400, "malformed", f"The header {name.decode().title()} is malformed.")
    return None


def _is_usable(charset: str) -> bool:
    try:
        return codecs.lookup(charset).name.startswith(("utf-8", "ascii", "iso8859-", "cp125"))
    except LookupError:
        # Django ignores one that it does not know.
        return True


async def _refuse(send: Any, problem: Problem) -> None:
    headers = [(b"content-type", CONTENT_TYPE.encode())]
    await send({"type": "http.response.start", "status": problem.status, "headers": headers})
    await send({"type": "http.response.body", "body": json.dumps(problem.document()).encode()})
