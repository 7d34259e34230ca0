"""Keeps the desk's live prices from firms that have only applied."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from marketdata.delay.sight import sight_of

_LIVE_PAGES = ("/desk/", "/market-making/")


class DeskMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_arguments: Any) -> None:
        if request.path_info.startswith(_LIVE_PAGES) and sight_of(request).delay:
            raise PermissionDenied(_("The desk shows live prices, which are for admitted firms (Exchange Rules § 40)."))
