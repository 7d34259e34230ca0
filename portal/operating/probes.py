"""What a load balancer or a supervisor asks."""

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from portal.core.api.problems import Problem
from trading.runtime import gateway


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Whether every partition takes orders."""
    if gateway.takes_orders():
        return JsonResponse({"status": "ok"})
    return Problem(503, "engine_unreachable", "The venue does not take orders just now.").response()


@login_not_required
@never_cache
def ready(request: HttpRequest) -> HttpResponse:
    """Whether this process should get requests. It can serve pages and other partitions while one fails over."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except (DatabaseError, InterfaceError):
        return Problem(503, "database_unreachable", "The database is not answering.").response()
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
def alive(request: HttpRequest) -> HttpResponse:
    """Whether this process answers at all. If it does, a restart would mend nothing."""
    return JsonResponse({"status": "ok"})
