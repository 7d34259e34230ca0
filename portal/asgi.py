"""The web process: sockets go to Channels, and HTTP to Django's WSGI handler, which is faster than its ASGI one."""

import os
from typing import Any

from a2wsgi import WSGIMiddleware
from channels.routing import ProtocolTypeRouter, URLRouter
from django.core.signals import request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from django.urls import path

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
_django: Any = get_wsgi_application()

# These need the apps loaded.
from admission.sockets import Identified  # noqa: E402
from marketdata.streams.consumer import MarketConsumer  # noqa: E402
from marketdata.streams.reference import ReferenceSocket  # noqa: E402
from portal.bodies import WholeBody  # noqa: E402
from portal.core.database import check_connection  # noqa: E402
from portal.entrance import BehindTls, CountedSockets  # noqa: E402
from trading.sockets.member import MemberSocket  # noqa: E402

HTTP_THREADS = 24

request_started.disconnect(close_old_connections)
request_started.connect(check_connection)

_routes: dict[str, Any] = {
    "ws/market/": Identified(MarketConsumer.as_asgi()),
    "ws/member/": MemberSocket.serve,
    "ws/reference/": ReferenceSocket.serve,
}
_sockets = CountedSockets(URLRouter([path(*route) for route in _routes.items()]), [f"/{name}" for name in _routes])

application = ProtocolTypeRouter(
    {"http": BehindTls(WholeBody(WSGIMiddleware(_django, workers=HTTP_THREADS))), "websocket": _sockets}
)
