"""The `parkett` command with the least that each job could cost added to it, on the same server and worker."""

import asyncio
import os
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import django
import time_machine

from portal import cli

QUEUE = "baseline"
_STARTED = time.time() - time.perf_counter()


def add_baselines() -> None:
    from django.db import connection, transaction
    from django.urls import path
    from rest_framework.decorators import api_view, authentication_classes, permission_classes
    from rest_framework.response import Response

    from portal import asgi, urls
    from portal.celery import app
    from trading.runtime import inbox

    @api_view(["POST"])
    @authentication_classes([])
    @permission_classes([])
    def bare(request: Any) -> Response:
        return Response(request.data, 201)

    @app.task(name="one_order")
    def one_order(text: str) -> None:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("INSERT INTO baseline (content) VALUES (%s)", [text])
        inbox._redis().rpush(QUEUE, text)

    viewers: list[Any] = []

    async def broadcast(scope: Any, receive: Any, send: Any) -> None:
        """Passes each message on to all other sockets."""
        await receive()
        await send({"type": "websocket.accept"})
        viewers.append(send)
        while (message := await receive())["type"] == "websocket.receive":
            for viewer in list(viewers):
                with suppress(OSError, RuntimeError):
                    await viewer({"type": "websocket.send", "text": message["text"]})
            await asyncio.sleep(0)
        viewers.remove(send)

    sockets = asgi.application.application_mapping["websocket"]
    asgi.application.application_mapping["websocket"] = lambda scope, *ends: (
        broadcast if scope["path"] == "/ws/bare/" else sockets
    )(scope, *ends)
    urls.urlpatterns.insert(0, path("bare/", bare))


def setup(set_prefix: bool = True, original: Any = django.setup) -> None:
    django.setup = original
    original(set_prefix)
    add_baselines()


def put_the_clock_forward(*_: Any) -> None:
    """By as many days as the file says that lies beside the data folder."""
    if (days := Path(os.environ["PARKETT_DATA_DIR"]).with_name("days")).exists():
        time_machine.travel(_STARTED + time.perf_counter() + int(days.read_text()) * 86_400).start()


if __name__ == "__main__":
    put_the_clock_forward()
    signal.signal(signal.SIGUSR2, put_the_clock_forward)
    django.setup = setup
    cli.main()
