"""A socket that needs credentials, keeps checking them, and answers each request in the order of arrival."""

import asyncio
import logging
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Collection, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError

from admission.sockets import Caller, identify
from portal.core import clock
from portal.core.api.problems import CONTENT_TYPE, Problem, malformed
from trading.sockets import frames, threads

log = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 1
CHECK_SECONDS = 1
# A peer that takes nothing for this long is gone.
WRITE_SECONDS = 20
# With this much waiting, the socket reads no further until some of it is done.
MAX_WAITING = 2000
MAX_WAITING_BYTES = 2 * 1024 * 1024
_SMALL_BYTES = 4096

T = TypeVar("T")
Outcome = dict[str, Any] | Problem


@dataclass
class Job:
    request: frames.Request
    size: int
    arguments: Any = None
    # On the monotonic clock: the job waits until then.
    turn: float = 0
    # Known on arrival, and answered in its place in the queue.
    refusal: Problem | None = None


async def refuse(scope: dict[str, Any], send: Any, problem: Problem) -> None:
    """Answers the handshake with a problem document, where the server can."""
    if "websocket.http.response" not in scope.get("extensions", {}):
        await send({"type": "websocket.close"})
        return
    headers = [(b"content-type", CONTENT_TYPE.encode())]
    await send({"type": "websocket.http.response.start", "status": problem.status, "headers": headers})
    body = msgspec.json.encode(problem.document(), enc_hook=str)
    await send({"type": "websocket.http.response.body", "body": body})


class GuardedSocket(ABC):
    """One connection. A `Problem` from any of its tasks ends it, with a last error and a close code."""

    ops: Collection[str]

    def __init__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        self.scope, self._receive, self._send = scope, receive, send
        self.gone = False
        # Since when the socket has been ready for a message without getting one.
        self.silent_since: float | None = None
        self.jobs: deque[Job] = deque()
        # Messages that are not read yet; and the number and size of all that are not answered yet.
        self._frames: list[bytes] = []
        self._waiting = self._bytes = 0
        self._received, self._arrived, self._room = asyncio.Event(), asyncio.Event(), asyncio.Event()
        # When each write that is under way began.
        self._writes: deque[float] = deque()
        self._under_way: asyncio.Future[Any] | None = None

    @classmethod
    async def serve(cls, scope: dict[str, Any], receive: Any, send: Any) -> None:
        await cls(scope, receive, send)._run()

    @abstractmethod
    def authorise(self, caller: Caller) -> None:
        """On a thread: raises unless the caller may have this socket."""

    @abstractmethod
    def prepare(self, job: Job) -> None:
        """On arrival: reads the request's fields."""

    def prepares_at_once(self) -> bool:
        """Whether `prepare` waits for nothing, and so needs no thread."""
        return False

    @abstractmethod
    async def work(self) -> None:
        """Carries out the first of `jobs`, or the first few, and calls `answer` for each."""

    async def open(self) -> None:
        """Before the handshake is accepted."""
        await threads.run(threads.READS, self.check)

    async def greet(self) -> None:
        await self.write(frames.encode("session"))

    async def beat(self, **members: Any) -> None:
        await self.write(frames.encode("heartbeat", **members))

    def tasks(self) -> list[Coroutine[Any, Any, None]]:
        return [self._read(), self._parse(), self._work(), self._watch(), self._beat()]

    def drops_waiting_jobs(self) -> bool:
        """Whether requests that the peer sent before it left are given up."""
        return False

    async def release(self) -> None:  # noqa: B027
        """Once all is over, even if `open` failed."""

    def check(self) -> None:
        """On a thread: raises unless the credentials still hold."""
        caller = identify(self.scope)
        if caller.refusal is not None:
            raise caller.refusal
        self.authorise(caller)

    async def carry_out(self, act: Callable[[], T]) -> T | Problem:
        """Runs an act on a thread, after a fresh look at the credentials. Once begun, it outlasts the socket."""

        def checked() -> T | Problem:
            self.check()
            try:
                return act()
            except Problem as problem:
                return problem

        self._under_way = threads.run(threads.ENTRY, checked)
        result: T | Problem = await asyncio.shield(self._under_way)
        return result

    async def answer(self, outcome: Outcome) -> None:
        """Finishes the first of `jobs`."""
        job = self.jobs.popleft()
        self._waiting, self._bytes = self._waiting - 1, self._bytes - job.size
        self._room.set()
        await self.write(job.request.answer(outcome))

    async def write(self, text: str) -> None:
        """Waits while the peer's buffer is full, so nothing piles up here."""
        if self.gone:
            return
        self._writes.append(time.monotonic())
        try:
            await self._send({"type": "websocket.send", "text": text})
        except (OSError, RuntimeError):
            # The server has closed the connection, and tells `_read` next.
            self.gone = True
        finally:
            self._writes.popleft()

    async def _run(self) -> None:
        await self._receive()
        try:
            try:
                await self.open()
            except Problem as problem:
                await refuse(self.scope, self._send, problem)
                return
            await self._send({"type": "websocket.accept"})
            await self.greet()
            await self._run_tasks()
        finally:
            if self._under_way is not None:
                await asyncio.gather(self._under_way, return_exceptions=True)
            await self.release()

    async def _run_tasks(self) -> None:
        tasks = [asyncio.create_task(task) for task in self.tasks()]
        try:
            done, _pending = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
        errors = [error for task in done if (error := task.exception())]
        if errors and isinstance(errors[0], Problem):
            await self._close(errors[0])
        elif errors:
            log.error("A socket failed.", exc_info=errors[0])
            await self._close(Problem(500, "server_error", _("The server failed."), outcome="unknown"))

    async def _close(self, problem: Problem) -> None:
        code = {500: 1011, 503: 1013}.get(problem.status, 4000 + problem.status)
        with suppress(OSError, RuntimeError):
            async with asyncio.timeout(1):
                await self.write(frames.Request().answer(problem))
                await self._send({"type": "websocket.close", "code": code, "reason": problem.code})

    async def _read(self) -> None:
        while True:
            while self._waiting >= MAX_WAITING or self._bytes >= MAX_WAITING_BYTES:
                await self._job_done()
            self.silent_since = time.monotonic()
            message = await self._receive()
            self.silent_since = None
            if message["type"] != "websocket.receive":
                break
            frame = message.get("bytes") or (message.get("text") or "").encode()
            self._frames.append(frame)
            self._waiting, self._bytes = self._waiting + 1, self._bytes + len(frame)
            self._received.set()
        self.gone = True
        while self._waiting and not self.drops_waiting_jobs():
            await self._job_done()

    async def _parse(self) -> None:
        """Takes all that has come meanwhile together. For a little, the way to a thread would cost more than it."""
        while True:
            await self._received.wait()
            self._received.clear()
            received, self._frames = self._frames, []
            if self.prepares_at_once() and sum(map(len, received)) <= _SMALL_BYTES:
                self.jobs.extend(self._jobs_for(received))
            else:
                self.jobs.extend(await threads.run(threads.READS, self._jobs_for, received))
            self._arrived.set()

    def _jobs_for(self, received: list[bytes]) -> list[Job]:
        return [self._job_for(frame) for frame in received]

    async def _job_done(self) -> None:
        self._room.clear()
        await self._room.wait()

    def _job_for(self, frame: bytes) -> Job:
        job = Job(frames.Request(), len(frame))
        try:
            job.request.read(frame, self.ops)
            self.prepare(job)
        except ValidationError as error:
            job.refusal = malformed(error.detail)
        except Problem as problem:
            job.refusal = problem
        return job

    async def _work(self) -> None:
        while True:
            while not self.jobs:
                self._arrived.clear()
                await self._arrived.wait()
            if refusal := self.jobs[0].refusal:
                await self.answer(refusal)
            else:
                await asyncio.sleep(self.jobs[0].turn - time.monotonic())
                await self.work()

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            if self._writes and time.monotonic() - self._writes[0] > WRITE_SECONDS:
                raise Problem(408, "not_reading", _("This socket has not been read for too long."))
            await threads.run(threads.READS, self.check)

    async def _beat(self) -> None:
        sequence = 0
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            sequence += 1
            await self.beat(sequence=sequence, time=clock.rfc3339(timezone.now()))
