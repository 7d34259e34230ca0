"""Runs the writers inside a Celery worker. Importable before Django is set up."""

from typing import TYPE_CHECKING, Any

from celery import bootsteps

if TYPE_CHECKING:
    from trading.runtime.writer import Writer


class EngineStep(bootsteps.StartStopStep):
    """Batches in a thread of its own, because a task and a commit for each order would be far slower."""

    # After the pool, so that a forking pool does not copy the writers' connections.
    requires = ("celery.worker.components:Pool",)

    def __init__(self, parent: Any, **options: Any) -> None:
        super().__init__(parent, **options)
        self.writers: list[Writer] = []

    def start(self, parent: Any) -> None:
        from django.conf import settings

        from trading.runtime.writer import Writer

        # Without Redis, the venue is one process, which holds the lock on its data folder.
        at_once = not settings.REDIS_URL
        named = parent.app.conf.get("engine_partitions")
        partitions = range(settings.PARTITIONS) if named is None else named
        standby = bool(parent.app.conf.get("engine_standby"))
        self.writers = [Writer(partition, at_once=at_once, standby=standby) for partition in partitions]
        for writer in self.writers:
            writer.start()

    def stop(self, parent: Any) -> None:
        for writer in self.writers:
            writer.stop()
        for writer in self.writers:
            writer.join(timeout=30)

    def terminate(self, parent: Any) -> None:
        self.stop(parent)
