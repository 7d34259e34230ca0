"""What Celery beat triggers. Each task works out from the database what is due, so it may run twice or late."""

import logging
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.utils import timezone

from admission import reference_hours
from portal.core.api.problems import Problem
from trading import tethers
from trading.engine.commands import StartDay
from trading.models import Partition
from trading.operations import cum_trading, feeds
from trading.operations.corporate_actions import CORPORATE_ACTION
from trading.runtime import gateway, reference_trades, snapshots

log = logging.getLogger(__name__)


@shared_task
def end_the_day() -> None:
    """Expires the orders and quotes of days that have passed (Equiduct § 7(1))."""
    today = timezone.localdate()
    behind = Partition.objects.filter(day__lt=today, id__lt=settings.PARTITIONS).values_list("id", flat=True)
    for answer in gateway.submit([(partition, StartDay(today)) for partition in behind]):
        if isinstance(answer, Problem):
            log.warning("The day has not been ended yet: %s", answer.detail)


@shared_task
def run_the_schedule() -> None:
    """Has each partition take the steps of the calendar that are due, and does what follows the clock outside it.

    A writer also takes those steps by itself, on time and before any order, so trading does not depend on this task.
    """
    reference_hours.switch()
    cum_trading.catch_up()
    if not gateway.takes_orders():
        log.warning("A partition is not answering. It takes the steps of the schedule when it is back.")
    CORPORATE_ACTION.catch_up()


@shared_task
def watch_the_feeds() -> None:
    feeds.watch()


@shared_task
def prune_reference_data() -> None:
    before = timezone.now() - timedelta(minutes=settings.REFERENCE_RETENTION_MINUTES)
    for partition in Partition.objects.values_list("id", flat=True):
        snapshots.prune(partition, before)
    reference_trades.prune()


@shared_task
def cancel_for_lost_sockets() -> None:
    """Cancel-on-disconnect for the sockets of a web process that died, and for books that were locked."""
    tethers.cut_overdue()
