"""The routes of every kind of upload, under /api/v1/uploads/."""

from collections.abc import Callable
from typing import Any, cast

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view, inline_serializer
from rest_framework import generics, serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from portal.core.api.parsing import FlagField, StrictSerializer, TimeField, WholeNumberField, validated
from portal.core.api.problems import Problem, malformed
from portal.core.models import User
from portal.core.pages.tables import ENDINGS
from portal.core.tables.writing import XLSX
from portal.core.uploads import pages, services
from portal.core.uploads.kinds import Kind
from portal.core.uploads.models import State, Upload


class FileUploadSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    name = serializers.CharField()
    created_at = TimeField()
    status = serializers.CharField(help_text=", ".join(Upload.Status.values))
    revision = serializers.IntegerField(help_text="Names the preview. A commit repeats it.")
    done = serializers.IntegerField(help_text="The progress, while the status is checking or committing.")
    total = serializers.IntegerField()
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Rows by their state.")
    notes = serializers.ListField(child=serializers.CharField())
    message = serializers.CharField()
    result = serializers.DictField()


class FileRowSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(allow_null=True)
    state = serializers.CharField(help_text=", ".join(State.values))
    subject = serializers.CharField()
    column = serializers.CharField()
    detail = serializers.CharField()


class FileCommitSerializer(StrictSerializer):
    revision = WholeNumberField(help_text="That of the preview that you have seen.")
    skip_faulty = FlagField(default=False, help_text="Leaves the faulty rows out.")


class _RowFilter(serializers.Serializer[Any]):
    state = serializers.ChoiceField(State.values, required=False)


class _TemplateFilter(serializers.Serializer[Any]):
    export = serializers.ChoiceField(ENDINGS, default="csv")


class _View(generics.GenericAPIView[Any]):
    kind: Kind[Any]
    serializer_class: Any = FileUploadSerializer

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def handle_exception(self, exc: Exception) -> Response:
        denied = isinstance(exc, PermissionDenied)
        return super().handle_exception(Problem(403, "wrong_role", str(exc)) if denied else exc)

    def page(self, rows: Any) -> Response:
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(rows), many=True).data)

    def answer(self, upload: Upload, status: int = 200) -> Response:
        return Response(FileUploadSerializer(upload).data, 202 if upload.is_working else status)


class Uploads(_View):
    parser_classes = [MultiPartParser]

    @extend_schema(responses=FileUploadSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your own uploads of this kind, newest first."""
        return self.page(services.of(self.user, self.kind))

    def post(self, request: Request) -> Response:
        self.kind.firm_of(self.user)
        form = services.form_for(self.kind, request.POST, request.FILES)
        if unknown := [name for name in request.data if name not in form.fields]:
            raise malformed({unknown[0][:80]: ["There is no such field."]})
        if not form.is_valid():
            raise malformed({name.replace("__all__", "non_field_errors"): list(e) for name, e in form.errors.items()})
        upload = services.start(self.kind, self.user, **form.cleaned_data)
        if upload.status == Upload.Status.FAILED:
            raise Problem(422, "upload_failed", upload.message, upload=upload.pk)
        return self.answer(upload, 201)


class Template(_View):
    @extend_schema(parameters=[_TemplateFilter], responses={(200, "text/csv", XLSX): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """A file to fill in, with example rows."""
        self.kind.firm_of(self.user)
        return pages.template_file(self.kind, validated(_TemplateFilter, request.query_params.dict())["export"])


class Detail(_View):
    def get(self, request: Request, id: int) -> Response:
        """An upload's status, progress and counts."""
        return Response(FileUploadSerializer(services.find(self.user, self.kind, id)).data)

    @extend_schema(responses={200: FileUploadSerializer})
    def delete(self, request: Request, id: int) -> Response:
        """Discards an upload that has not been committed, or stops a recording."""
        return self.answer(services.discard(self.kind, services.find(self.user, self.kind, id)))


class Rows(_View):
    serializer_class = FileRowSerializer

    @extend_schema(parameters=[_RowFilter], responses=FileRowSerializer(many=True))
    def get(self, request: Request, id: int) -> Response:
        """The preview, faulty rows first. Once a basket is sent, what became of each order."""
        rows = services.find(self.user, self.kind, id).rows.order_by("id")
        return self.page(rows.filter(**validated(_RowFilter, request.query_params.dict())))


class Commit(_View):
    @extend_schema(request=FileCommitSerializer, responses={200: FileUploadSerializer, 202: FileUploadSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Carries the preview out, once however often this is sent. 409 if the preview is no longer true."""
        upload = services.find(self.user, self.kind, id)
        upload = services.commit(self.kind, upload, **validated(FileCommitSerializer, request.data))
        if upload.status == Upload.Status.READY:
            raise Problem(409, "not_committed", upload.message, revision=upload.revision)
        if upload.status == Upload.Status.FAILED:
            raise Problem(422, "upload_failed", upload.message, upload=upload.pk)
        return self.answer(upload)


def view(base: type[_View], kind: Kind[Any]) -> Callable[..., Any]:
    name = type(kind).__name__
    made: Any = type(f"{name}{base.__name__}", (base,), {"kind": kind})
    if base is Uploads:
        options = {key: _option(field) for key, field in kind.options.base_fields.items()}
        made = extend_schema_view(
            post=extend_schema(
                description=f"{kind.advice} Nothing changes until the preview is committed. 202: still being checked.",
                request=inline_serializer(f"{name}File", {"file": serializers.FileField(), **options}),
                responses={201: FileUploadSerializer, 202: FileUploadSerializer},
            )
        )(made)
    return cast(Callable[..., Any], made.as_view())


def _option(field: forms.Field) -> serializers.CharField:
    return serializers.CharField(required=field.required, help_text=f"{field.label}. {field.help_text}".strip())
