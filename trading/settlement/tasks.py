"""What Celery beat triggers. It works out from the database what is due, so it may run twice or late."""

import time

from celery import shared_task
from django.db import connection

from trading.settlement import confirming, instructing

# Then other tasks get their turn, and the next beat goes on.
SECONDS = 4


@shared_task
def confirm_and_instruct() -> None:
    """Instructions wait until the confirmations have caught up, so that a day after downtime comes out whole."""
    deadline = time.monotonic() + SECONDS
    while (start := time.monotonic()) < deadline and (confirming.confirm_some() or instructing.instruct_some()):
        if connection.vendor == "sqlite":
            # SQLite's write lock has no queue, so the engine gets it only if it is left free for a while.
            time.sleep((time.monotonic() - start) / 2)
