from celery import shared_task

from trading.surveillance import following


@shared_task
def follow_the_journal() -> None:
    """Stops before the next run is due, so that a backlog never holds up the worker's other tasks."""
    following.catch_up(seconds=3)
