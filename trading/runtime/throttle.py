"""Slows the messages of a firm that exceeds its quota, in steps (Equiduct § 10a). All web processes share the count."""

import math
import threading
import time
from collections import Counter
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import msgspec
import redis
from django.conf import settings
from django.utils.translation import gettext_noop as _

from admission.models import Firm
from portal.core.api.problems import Problem

# A message that would have to wait longer is refused.
MAX_DELAY_SECONDS = 5
# Each waiting request holds one of a web process's threads, which other firms need too.
MAX_WAITING = 8
MAX_WAITING_OF_ALL_FIRMS = 16


class Level(IntEnum):
    FREE = 0
    EASED = 1
    SLOWED = 2


class Quota(NamedTuple):
    """Messages a second at each level, and for how long a firm must stay below a rate to move up."""

    free: int
    eased: float
    slowed: float
    calm_seconds: int


class Meter(msgspec.Struct):
    level: Level = Level.FREE
    # The second that is being counted, and the messages that arrived in it.
    since: float = 0
    count: int = 0
    calm_since: float = 0
    # When the last message that had to wait is let through.
    clear_at: float = 0

    def admit(self, quota: Quota, messages: int, now: float, patience: float = MAX_DELAY_SECONDS) -> float:
        """How long these messages wait. Those that would wait too long count as sent, but take no place."""
        if now >= self.since + 1:
            self.since, self.count = now, 0
        while self.level and now >= self.calm_since + quota.calm_seconds:
            self.level, self.calm_since = Level(self.level - 1), self.calm_since + quota.calm_seconds
        was_free, within = not self.level, 0 if self.level else max(0, quota.free - self.count)
        self.count += messages
        if self.count > (quota.free, quota.eased, quota.slowed)[self.level]:
            self.level, self.calm_since = Level.SLOWED, self.since + 1
        if not self.level:
            return max(0, self.clear_at - now)
        pause = 1 / (quota.slowed if self.level is Level.SLOWED else quota.eased)
        # A slowed firm's message passes at once if the one before it is a pause ago.
        turn = max(self.clear_at, now if was_free else now - pause) + (messages - within) * pause
        if turn - now <= patience:
            self.clear_at = turn
        return turn - now


_lock = threading.Lock()
_meters: dict[str, Meter] = {}
_waiting = Counter[str]()


def take_turn(firm: Firm, messages: int, patience: float = MAX_DELAY_SECONDS) -> float:
    """Counts the firm's messages and says how long they have to wait, or raises a 429."""
    if (free := firm.message_quota) is None:
        return 0
    quota = Quota(free, free * firm.eased_percent / 100, free * firm.slow_percent / 100, firm.calm_seconds)
    if (delay := _admit(firm.pk, quota, messages, patience)) > patience:
        raise _over_quota(quota, messages, delay)
    return delay


def wait_for_turn(firm: Firm, messages: int) -> None:
    """Holds this thread until the firm's messages may go on, or raises a 429."""
    with _lock:
        crowded = _waiting[firm.pk] >= MAX_WAITING or _waiting.total() >= MAX_WAITING_OF_ALL_FIRMS
    if (delay := take_turn(firm, messages, 0 if crowded else MAX_DELAY_SECONDS)) <= 0:
        return
    with _lock:
        _waiting[firm.pk] += 1
    try:
        time.sleep(delay)
    finally:
        with _lock:
            _waiting[firm.pk] -= 1


def _over_quota(quota: Quota, messages: int, delay: float) -> Problem:
    """Says when the same messages will pass, if the firm sends nothing else meanwhile, or that they never will."""
    backlog = math.floor(MAX_DELAY_SECONDS * quota.slowed)
    detail = _(
        "Your firm is too far over its quota of %(quota)d messages a second, so nothing was sent. "
        "Wait, and keep batches small."
    )
    retry: int | None = max(1, math.ceil(delay - MAX_DELAY_SECONDS))
    if messages > quota.free + backlog:
        retry = None
        detail = _(
            "A list of %(count)d can never fit your firm's quota of %(quota)d messages a second, so nothing was sent. "
            "Split it into lists of at most %(quota)d."
        )
    elif messages > backlog + 1:
        # So many fit only once the firm is free again, which each further attempt puts off.
        retry = max(MAX_DELAY_SECONDS, 1 + Level.SLOWED * quota.calm_seconds)
    detail %= {"quota": quota.free, "count": messages}
    return Problem(429, "over_quota", detail, rule="Equiduct § 10a", retry_after=retry)


def _admit(firm: str, quota: Quota, messages: int, patience: float) -> float:
    if not settings.REDIS_URL:
        with _lock:
            return _meters.setdefault(firm, Meter()).admit(quota, messages, time.monotonic(), patience)
    key = f"parkett:meter:{firm}"

    def update(pipeline: Any) -> float:
        stored, (seconds, microseconds) = pipeline.get(key), pipeline.time()
        meter = msgspec.json.decode(stored, type=Meter) if stored else Meter()
        delay = meter.admit(quota, messages, seconds + microseconds / 1e6, patience)
        pipeline.multi()
        pipeline.set(key, msgspec.json.encode(meter), ex=3600)
        return delay

    try:
        return float(_redis().transaction(update, key, value_from_callable=True))  # type: ignore[arg-type]
    except redis.RedisError:
        # The inbox is in the same Redis, and will say that nothing was sent.
        return 0


@cache
def _redis() -> redis.Redis:
    return redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2)
