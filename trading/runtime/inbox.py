"""The queue in front of each partition's writer: in this process, or in Redis. It holds nothing that cannot be lost."""

import threading
import time
from collections import deque
from concurrent.futures import Future
from functools import cache
from typing import Any, Protocol

import redis
from django.conf import settings
from msgspec import msgpack
from redis.backoff import NoBackoff
from redis.retry import Retry

from trading.runtime.messages import Failure, Reply, Request

MAX_WAITING = 10_000
MAX_BATCH = 500
# For how long after its last look into the inbox a writer counts as present.
_PRESENCE_SECONDS = 5


class Inbox(Protocol):
    def put(self, request: Request) -> Failure | None:
        """Queues the request, or says why not. Follow it with `wait`."""

    def wait(self, request: Request, seconds: float) -> Reply: ...

    def is_reachable(self) -> bool: ...

    def take(self, seconds: float) -> list[Request]:
        """For the writer: the waiting requests, oldest first, as soon as there is one."""

    def answer(self, replies: dict[str, Reply]) -> None: ...

    def leave(self) -> None:
        """For a writer that stops: senders are told at once instead of waiting."""


@cache
def inbox_of(partition: int) -> Inbox:
    return RedisInbox(_redis(), partition) if settings.REDIS_URL else _LOCAL[partition]


class LocalInbox:
    def __init__(self) -> None:
        self._requests: deque[Request] = deque()
        self._replies: dict[str, Future[Reply]] = {}
        self._arrival = threading.Condition()
        self._present_until = 0.0

    def put(self, request: Request) -> Failure | None:
        with self._arrival:
            if time.monotonic() > self._present_until:
                return Failure.NO_WRITER
            if len(self._requests) >= MAX_WAITING:
                return Failure.BUSY
            self._replies[request.id] = Future()
            self._requests.append(request)
            self._arrival.notify()
        return None

    def wait(self, request: Request, seconds: float) -> Reply:
        try:
            return self._replies[request.id].result(seconds)
        except TimeoutError:
            return Reply(failure=Failure.UNKNOWN)
        finally:
            del self._replies[request.id]

    def is_reachable(self) -> bool:
        return True

    def take(self, seconds: float) -> list[Request]:
        with self._arrival:
            self._present_until = time.monotonic() + _PRESENCE_SECONDS
            self._arrival.wait_for(lambda: self._requests, seconds)
            return [self._requests.popleft() for _ in range(min(len(self._requests), MAX_BATCH))]

    def answer(self, replies: dict[str, Reply]) -> None:
        for request_id, reply in replies.items():
            if future := self._replies.get(request_id):
                future.set_result(reply)

    def leave(self) -> None:
        self._present_until = 0.0


_PUT = f"""
if redis.call('exists', KEYS[1]) == 0 then return '{Failure.NO_WRITER}' end
if redis.call('llen', KEYS[2]) >= tonumber(ARGV[1]) then return '{Failure.BUSY}' end
redis.call('rpush', KEYS[2], ARGV[2])
"""


class RedisInbox:
    def __init__(self, client: Any, partition: int) -> None:
        self._redis = client
        self._queue, self._presence = f"parkett:inbox:{partition}", f"parkett:writer:{partition}"

    def put(self, request: Request) -> Failure | None:
        try:
            # If Redis cannot even be reached, it is certain that nothing was sent.
            self._redis.connection_pool.release(self._redis.connection_pool.get_connection())
        except redis.RedisError:
            return Failure.NO_WRITER
        try:
            failure = self._redis.eval(_PUT, 2, self._presence, self._queue, MAX_WAITING, msgpack.encode(request))
        except redis.RedisError:
            return Failure.UNKNOWN
        return failure and Failure(failure.decode())

    def wait(self, request: Request, seconds: float) -> Reply:
        try:
            # Redis reads a timeout of zero as "for ever".
            popped = self._redis.blpop([_reply_key(request.id)], max(seconds, 0.01))
        except redis.RedisError:
            popped = None
        return msgpack.decode(popped[1], type=Reply) if popped else Reply(failure=Failure.UNKNOWN)

    def is_reachable(self) -> bool:
        try:
            return bool(self._redis.ping())
        except redis.RedisError:
            return False

    def take(self, seconds: float) -> list[Request]:
        pipeline = self._pipeline().set(self._presence, 1, ex=_PRESENCE_SECONDS)
        _, first, more = pipeline.blpop([self._queue], max(seconds, 0.01)).lpop(self._queue, MAX_BATCH - 1).execute()
        return [msgpack.decode(item, type=Request) for item in ([first[1]] if first else []) + (more or [])]

    def answer(self, replies: dict[str, Reply]) -> None:
        pipeline = self._pipeline()
        for request_id, reply in replies.items():
            pipeline.rpush(_reply_key(request_id), msgpack.encode(reply)).expire(_reply_key(request_id), 30)
        pipeline.execute()

    def leave(self) -> None:
        self._redis.delete(self._presence)

    def _pipeline(self) -> Any:
        return self._redis.pipeline(transaction=False)


_LOCAL = [LocalInbox() for _ in range(settings.PARTITIONS)]


def _reply_key(request_id: str) -> str:
    return f"parkett:reply:{request_id}"


@cache
def _redis() -> redis.Redis:
    # No retries: a push that is repeated could enter an amendment twice. Reads must outlast the gateway's wait.
    return redis.Redis.from_url(
        settings.REDIS_URL,
        socket_timeout=15,
        socket_connect_timeout=2,
        retry=Retry(NoBackoff(), 0),
        max_connections=500,
    )
