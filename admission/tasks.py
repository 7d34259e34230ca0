"""Admission's deadlines. What is due is worked out from the database, so the task may run twice or late."""

import logging
from collections.abc import Callable

from celery import shared_task

from admission.workflows import LIFECYCLES, dea, instruments

log = logging.getLogger(__name__)


@shared_task
def meet_deadlines() -> None:
    jobs: list[Callable[[], int]] = [lifecycle.catch_up for lifecycle in LIFECYCLES]
    for job in (*jobs, dea.send_due_registers, instruments.drop_revoked_markets):
        try:
            job()
        except Exception:
            # One kind of record must not hold the others up.
            log.exception("A deadline could not be met, and is tried again.")
