"""Celery's worker and beat as threads of the web process."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import beat
from celery.worker import state
from django.core.management import CommandError

from portal.celery import app
from trading.runtime import gateway
from trading.runtime.bootstep import EngineStep


@contextmanager
def worker_and_beat(interrupted: threading.Event) -> Iterator[None]:
    """Enters once the venue takes orders. On leaving, the writers finish their batch and save a snapshot."""
    celery: Any = app
    worker = celery.WorkController(
        hostname=f"embedded-{os.getpid()}@%h",
        pool_cls="solo",
        use_eventloop=False,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    engine = next(step for step in worker.steps if isinstance(step, EngineStep))
    scheduler = beat.Service(app, max_interval=5, scheduler_cls=app.conf.beat_scheduler)
    working = threading.Thread(target=worker.start, name="celery-worker", daemon=True)
    working.start()
    try:
        while not gateway.takes_orders() and not interrupted.is_set():
            if damage := next((writer.damage for writer in engine.writers if writer.damage), None):
                raise CommandError(f"The venue cannot start. {damage}")
            if not working.is_alive():
                raise CommandError("The venue cannot start, because its worker has stopped.")
            time.sleep(0.05)
        threading.Thread(target=scheduler.start, name="celery-beat", daemon=True).start()
        yield
    finally:
        scheduler.stop()
        # What a signal does to a worker in a process of its own.
        state.should_stop = 0  # type: ignore[assignment]
        working.join(3)
        engine.stop(worker)
