"""Reads a request's body before a thread is spent on it."""

import json
from typing import Any

from django.conf import settings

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
            problem = Problem(413, "too_large", f"A request's body has at most {limit:,} bytes.")
            await send(
                {"type": "http.response.start", "status": 413, "headers": [(b"content-type", CONTENT_TYPE.encode())]}
            )
            await send({"type": "http.response.body", "body": json.dumps(problem.document()).encode()})
            return

        async def whole() -> dict[str, Any]:
            return {"type": "http.request", "body": bytes(body)}

        headers = [header for header in scope["headers"] if header[0] not in (b"content-length", b"transfer-encoding")]
        await self.application({**scope, "headers": [*headers, (b"content-length", b"%d" % len(body))]}, whole, send)
