"""API documentation, and errors outside any app."""

from functools import lru_cache
from typing import Any

from csp.constants import UNSAFE_INLINE
from csp.decorators import csp_update
from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse
from django.utils.translation import get_language
from django.views import defaults
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from portal.core.api.problems import Problem


class _KeptSchema(SchemaGenerator):
    """The document takes seconds to work out, and is the same for every caller."""

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return _schema_in(get_language())


@lru_cache(maxsize=4)
def _schema_in(language: str) -> Any:
    return SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]


api_schema = SpectacularJSONAPIView.as_view(generator_class=_KeptSchema)
# Swagger UI sets styles inline. Its script comes from a request of its own.
api_docs = csp_update({"style-src": ["'self'", UNSAFE_INLINE]})(
    SpectacularSwaggerSplitView.as_view(url_name="api-schema")
)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if _is_api(request):
        return _cause(exception).response()
    return defaults.bad_request(request, exception)


def _cause(exception: Exception) -> Problem:
    match exception:
        case RequestDataTooBig():
            return Problem(413, "too_large", f"Beside its files, a body has at most {settings.MAX_BODY_BYTES:,} bytes.")
        case TooManyFieldsSent():
            detail = f"A request has at most {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} parameters."
        case TooManyFilesSent():
            detail = f"A request has at most {settings.DATA_UPLOAD_MAX_NUMBER_FILES:,} files."
        case _:
            detail = "The request is malformed, or names a host that is not allowed."
    return Problem(400, "malformed", detail)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if _is_api(request):
        return no_such_route(request)
    return defaults.page_not_found(request, exception)


def no_such_route(request: HttpRequest, **_: Any) -> HttpResponse:
    hint = " /api/v1/docs/ lists them." if request.path.endswith("/") else " Routes end with a slash."
    return Problem(404, "not_found", f"There is no such route.{hint}").response()


def server_error(request: HttpRequest) -> HttpResponse:
    if _is_api(request):
        return Problem(500, "server_error", "The venue failed on this request. Its log has the cause.").response()
    return defaults.server_error(request)


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")
