from typing import Any

from celery import beat


class Scheduler(beat.Scheduler):
    """Celery's own would wait until a clock that was set back has caught up with each task's last run."""

    def tick(self, *args: Any, **kwargs: Any) -> float:
        entries: Any = self.schedule.values()
        if ahead := [entry for entry in entries if entry.last_run_at > entry.default_now()]:
            for entry in ahead:
                entry.last_run_at = entry.default_now()
            self.populate_heap()
        return super().tick(*args, **kwargs)
