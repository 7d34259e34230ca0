"""A page's language: the account's, else the one chosen in this browser, else the browser's own."""

import re
from collections.abc import Callable

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.cache import patch_vary_headers
from django.utils.translation import get_language_from_request

from portal.core.language.speaking import ENGLISH, read_in

_FOR_PROGRAMS = re.compile(r"/(api/|files/|(healthz|readyz|livez|metrics)$)|.*\.(csv|atom)$")

Handler = Callable[[HttpRequest], HttpResponseBase]


def middleware(get_response: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponseBase:
        if _FOR_PROGRAMS.match(request.path):
            return get_response(request)
        language = ENGLISH if "export" in request.GET else _language_of(request)
        with read_in(language):
            response = get_response(request)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        response.headers.setdefault("Content-Language", language)
        return response

    return respond


def _language_of(request: HttpRequest) -> str:
    return getattr(request.user, "language", "") or get_language_from_request(request)
