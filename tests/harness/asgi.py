"""The web process's ASGI application without a server, with its database work on the test's own thread."""

import asyncio
import json
from contextlib import AsyncExitStack

import pytest
from asgiref.sync import async_to_sync, sync_to_async
from django.db import connection

from marketdata.streams import reads
from trading.sockets import threads


class Connection:
    def __init__(self, scope):
        from portal.asgi import application

        self.inward, self.outward = asyncio.Queue(), asyncio.Queue()
        self.task = asyncio.create_task(application(scope, self.inward.get, self.outward.put))

    async def next(self):
        """Raises what the application has raised."""
        taking = asyncio.create_task(self.outward.get())
        await asyncio.wait([taking, self.task], timeout=30, return_when=asyncio.FIRST_COMPLETED)
        await asyncio.sleep(0)
        if not taking.done():
            taking.cancel()
            self.task.result()
        return taking.result()


class Socket(Connection):
    # The status and the problem document of a refused handshake.
    refusal = None

    async def ask(self, frame):
        """The `ack` or `error` for a frame: bytes, text or an object."""
        frame = json.dumps(frame) if isinstance(frame, dict) else frame
        self.inward.put_nowait({"type": "websocket.receive", "bytes" if isinstance(frame, bytes) else "text": frame})
        return await self.answer()

    async def answer(self):
        async with asyncio.timeout(30):
            while (message := json.loads((await self.next())["text"]))["channel"] not in ("ack", "error"):
                pass
        return message

    async def close(self):
        self.inward.put_nowait({"type": "websocket.disconnect", "code": 1000})
        await asyncio.wait([self.task], timeout=30)


class Server:
    def run(self, visit):
        """Runs a coroutine function, and closes the sockets that it has opened."""

        async def visit_and_leave():
            async with AsyncExitStack() as self._opened:
                return await visit()

        return async_to_sync(visit_and_leave)()

    async def socket(self, name, caller=None):
        key = caller and caller.defaults["HTTP_AUTHORIZATION"]
        scope = {"type": "websocket", "path": f"/ws/{name}/", "query_string": b""}
        scope |= {"headers": [(b"authorization", key.encode())] if key else []}
        socket = Socket(scope | {"extensions": {"websocket.http.response": {}}})
        self._opened.push_async_callback(socket.close)
        socket.inward.put_nowait({"type": "websocket.connect"})
        if status := (await socket.next()).get("status"):
            socket.refusal = status, json.loads((await socket.next())["body"])
        return socket


@pytest.fixture
def server(exchange, monkeypatch):
    def run(work, *arguments):
        return asyncio.ensure_future(sync_to_async(work)(*arguments))

    monkeypatch.setattr(reads, "run", run)
    monkeypatch.setattr(threads, "run", lambda _pool, *work: run(*work))
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    return Server()
