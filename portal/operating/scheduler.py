"""Celery beat, made safe against a clock that is set back, workers that fall behind and a broker that goes away."""

import logging
from typing import Any

from celery import beat

log = logging.getLogger(__name__)

QUEUE = "scheduled"
MAX_WAITING = 10
_PAUSE_SECONDS = 0.5


class Scheduler(beat.Scheduler):
    """Sends nothing while the queue is full, and then what has been due longest. So each task gets its turn.

    Letting messages expire would not do: behind a backlog, those with a short life would never run, and without a
    worker none would leave the queue.
    """

    def tick(self, *args: Any, **kwargs: Any) -> float:
        self._follow_the_clock()
        connection: Any = self.connection
        try:
            channel: Any = self.producer.channel
            waiting = channel.queue_declare(QUEUE).message_count
        except connection.connection_errors + connection.channel_errors as error:
            log.warning("No task is triggered until the broker is back: %s", error)
            self.close()
            return _PAUSE_SECONDS
        return super().tick(*args, **kwargs) if waiting < MAX_WAITING else _PAUSE_SECONDS

    def setup_schedule(self) -> None:
        given = self.app.conf.beat_schedule
        entries: Any = {name: {**entry, "options": {"queue": QUEUE}} for name, entry in given.items()}
        self.merge_inplace(entries)

    def _follow_the_clock(self) -> None:
        """Celery would wait until a clock that was set back has caught up with each task's last run."""
        entries: Any = self.schedule.values()
        if ahead := [entry for entry in entries if entry.last_run_at > entry.default_now()]:
            for entry in ahead:
                entry.last_run_at = entry.default_now()
            self.populate_heap()
