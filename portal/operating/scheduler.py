from typing import Any

from celery import beat


class Scheduler(beat.Scheduler):
    """Celery's own would wait until a clock that was set back has caught up with each task's last run."""

    def is_due(self, entry: beat.ScheduleEntry) -> Any:
        entry.last_run_at = min(entry.last_run_at, entry.default_now())
        return super().is_due(entry)

    def tick(self, *args: Any, **kwargs: Any) -> float:
        if any(entry.last_run_at > entry.default_now() for entry in self.schedule.values()):
            # The order in which the tasks fall due is kept as times of the old clock.
            self.populate_heap()
        return super().tick(*args, **kwargs)
