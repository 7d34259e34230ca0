"""Errors as RFC 9457 problem documents."""

import logging
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import Http404, JsonResponse
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers, views
from rest_framework.response import Response

from portal.core.language import retell_refusal
from portal.core.lifecycle import Invalid, NotAllowed

log = logging.getLogger(__name__)

CONTENT_TYPE = "application/problem+json"


class Problem(Exception):
    """Raised by services and views alike. Pages show its `detail` and `rule`; the API sends all of it."""

    def __init__(self, status: int, code: str, detail: str, **members: Any) -> None:
        super().__init__(detail)
        self.status, self.code, self.detail, self.members = status, code, detail, members

    @property
    def rule(self) -> str | None:
        return self.members.get("rule")

    @property
    def explanation(self) -> str:
        """For a page, in its language."""
        return retell_refusal(self.detail, self.rule)

    def document(self) -> dict[str, Any]:
        title = HTTPStatus(self.status).phrase
        head = {"type": "about:blank", "title": title, "status": self.status, "code": self.code, "detail": self.detail}
        return head | self.members

    def response(self) -> JsonResponse:
        return JsonResponse(self.document(), status=self.status, content_type=CONTENT_TYPE)


class ProblemSerializer(serializers.Serializer[Any]):
    """Why a request failed. A refusal names its `rule`; a malformed request has `errors` by field."""

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        return {
            "type": serializers.CharField(),
            "title": serializers.CharField(),
            "status": serializers.IntegerField(),
            "code": serializers.CharField(),
            "detail": serializers.CharField(),
            "rule": serializers.CharField(required=False),
            "order_id": serializers.IntegerField(required=False, help_text="A refused order that is kept on record."),
            "outcome": serializers.ChoiceField(["not_done", "unknown"], required=False),
            "retry_after": serializers.IntegerField(
                required=False, allow_null=True, help_text="Seconds. Null if waiting will not help."
            ),
            "errors": serializers.DictField(child=serializers.ListField(child=serializers.CharField()), required=False),
        }


def malformed(errors: Any) -> Problem:
    """The problem for a serializer's errors. Nested fields are named by their path, such as "0.bids.1"."""
    by_field: dict[str, list[str]] = {}
    for path, message in _flatten(errors, ()):
        by_field.setdefault(".".join(path) or "non_field_errors", []).append(message)
    name, messages = next(iter(by_field.items()))
    detail = messages[0] if name == "non_field_errors" else f"{name}: {messages[0]}"
    return Problem(400, "malformed", detail, errors=by_field)


def database_unreachable() -> Problem:
    detail = _("The database is not answering. Try again in a moment.")
    return Problem(503, "database_unreachable", detail, outcome="unknown")


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    headers = {}
    if isinstance(error, Problem):
        problem = error
    elif isinstance(error, NotAllowed):
        problem = Problem(error.status, error.code, error.detail, **({"rule": error.rule} if error.rule else {}))
    elif isinstance(error, Invalid):
        errors = error.form.errors.items()
        problem = malformed({name.replace("__all__", "non_field_errors"): list(texts) for name, texts in errors})
    elif isinstance(error, exceptions.ValidationError):
        problem = malformed(error.detail)
    elif isinstance(error, OperationalError | InterfaceError):
        log.error("The database is not answering: %s", str(error).strip())
        problem = database_unreachable()
    elif response := views.exception_handler(error, context):
        detail = response.data["detail"]
        if isinstance(error, Http404):
            # Django's own words would name a model.
            detail = exceptions.ErrorDetail("There is no such record, or it is not yours.", "not_found")
        elif isinstance(error, exceptions.NotAuthenticated):
            detail = exceptions.ErrorDetail("Send your key as `Authorization: Bearer <api key>`.", detail.code)
        elif isinstance(error, exceptions.UnsupportedMediaType):
            taken = " or ".join(parser.media_type for parser in context["request"].parsers)
            detail = exceptions.ErrorDetail(f"Send the body with `Content-Type: {taken}`.", detail.code)
        code = "malformed" if response.status_code == 400 else detail.code
        problem, headers = Problem(response.status_code, code, str(detail)), dict(response.headers)
    else:
        return None
    if problem.status in (429, 503) and (seconds := problem.members.get("retry_after", 1)) is not None:
        headers.setdefault("Retry-After", str(seconds))
    return Response(problem.document(), problem.status, headers=headers, content_type=CONTENT_TYPE)


def _flatten(errors: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(errors, dict):
        for name, inner in errors.items():
            yield from _flatten(inner, path if name == "non_field_errors" else (*path, str(name)))
    elif isinstance(errors, list):
        for index, inner in enumerate(errors):
            yield from _flatten(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield path, str(errors)
