"""The Celery application: `celery -A portal worker` and `celery -A portal beat`."""

import os
from typing import Any

from celery import Celery, signals
from django.db import close_old_connections
from kombu.transport.redis import Channel

from trading.runtime.bootstep import EngineStep

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
# `parkett check` runs Django's system checks. In a worker they would only slow each start.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

# When Redis goes away, kombu tries to put unacknowledged messages back through a connection that it has dropped. With
# `ack_emulation`, that error ends the worker. No message needs putting back: beat finds all work again in the database.
Channel.do_restore = False

app = Celery("parkett")
# Else a task that is sent from another thread, such as a request's, would look for a broker of its own.
app.set_default()
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.steps["worker"].add(EngineStep)


@signals.setup_logging.connect
def keep_djangos_logging(**_: Any) -> None:
    """With a receiver on this signal, Celery leaves the logging configuration alone."""


@signals.task_prerun.connect
def close_a_spent_connection(task: Any, **_: Any) -> None:
    if not task.request.is_eager:
        close_old_connections()
