"""Prometheus metrics: those of this web process, and those of the whole venue. None names a firm."""

import hmac
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound
from django.utils import timezone
from django.views.decorators.cache import never_cache
from prometheus_client import CONTENT_TYPE_LATEST, REGISTRY, Gauge, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from admission.models import Decision
from trading.models import Partition
from trading.runtime import decisions, gateway
from trading.settlement import confirming

Handler = Callable[[HttpRequest], HttpResponse]

SOCKETS = Gauge("parkett_sockets", "Open WebSockets of this process.", ["path"])
_REQUESTS = Histogram(
    "parkett_request_seconds",
    "Time to answer a request in this process.",
    ["route", "method", "status"],
    buckets=(0.005, 0.025, 0.1, 0.5, 2.5),
)
_METHODS = {"GET", "POST", "PUT", "PATCH", "DELETE"}


def middleware(get_response: Handler) -> Handler:
    def measured(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = get_response(request)
        # Never the path or method as sent, or a caller could make up series without end.
        route = request.resolver_match.route if request.resolver_match else "other"
        method = request.method if request.method in _METHODS else "other"
        _REQUESTS.labels(route, method, response.status_code).observe(time.perf_counter() - started)
        return response

    return measured if settings.METRICS_TOKEN else get_response


class _Venue(Collector):
    def collect(self) -> Iterator[Metric]:
        up = GaugeMetricFamily("parkett_writer_up", "Whether a partition takes orders.", labels=["partition"])
        lag = GaugeMetricFamily("parkett_writer_lag_seconds", "Time in a partition's inbox.", labels=["partition"])
        stale = GaugeMetricFamily("parkett_stale_instruments", "With a stale reference book.", labels=["partition"])
        for partition, health in gateway.health({number: [] for number in range(settings.PARTITIONS)}).items():
            up.add_metric([str(partition)], health is not None)
            if health is not None:
                lag.add_metric([str(partition)], health.lag / 1e6)
                stale.add_metric([str(partition)], len(health.stale))
        stored: list[Metric] = []
        with suppress(DatabaseError, InterfaceError):
            stored = list(self._stored())
        yield from (up, lag, stale, *stored)
        yield GaugeMetricFamily("parkett_database_up", "Whether the database answers.", bool(stored))

    def _stored(self) -> Iterator[Metric]:
        commands = CounterMetricFamily("parkett_commands", "Commands in a partition's journal.", labels=["partition"])
        writers = CounterMetricFamily("parkett_writer_starts", "Starts, reloads and takeovers.", labels=["partition"])
        for head in Partition.objects.order_by("id"):
            commands.add_metric([str(head.id)], head.sequence)
            writers.add_metric([str(head.id)], head.epoch)
        waiting, failed = decisions.waiting(timezone.now()).count(), Decision.objects.filter(failed=True).count()
        yield from (commands, writers)
        yield GaugeMetricFamily("parkett_decisions_waiting", "Due, and not yet with the engine.", waiting)
        yield GaugeMetricFamily("parkett_decisions_failed", "Decisions that the engine could not take up.", failed)
        lag = (timezone.now() - since).total_seconds() if (since := confirming.waiting_since()) else 0
        yield GaugeMetricFamily("parkett_confirmation_lag_seconds", "Age of the oldest unconfirmed trade.", lag)


@login_not_required
@never_cache
def page(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return HttpResponseNotFound()
    sent = request.headers.get("Authorization", "").encode(errors="replace")
    if not hmac.compare_digest(sent, f"Bearer {settings.METRICS_TOKEN}".encode()):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(REGISTRY) + generate_latest(_Venue()), content_type=CONTENT_TYPE_LATEST)
