"""A firm's standing and its documents."""

from typing import Any, cast

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from admission import documents, standing
from admission.access import IsFirmUser, as_member
from admission.models import Document
from admission.people.access import IsFirmAdminOrReading
from admission.workflows import FIRM
from portal.core.api.parsing import TimeField
from portal.core.api.problems import malformed
from portal.core.models import User


class RightSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    allowed = serializers.BooleanField()
    note = serializers.CharField()


class StandingSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    status = serializers.CharField()
    rights = RightSerializer(many=True)
    next_steps = serializers.ListField(child=serializers.CharField())


class Standing(generics.GenericAPIView[Any]):
    permission_classes = [IsFirmUser]
    serializer_class = StandingSerializer

    def get(self, request: Request) -> Response:
        """What your firm may do now and, for its administrators and compliance users, its next steps."""
        firm = cast(User, request.user).membership.firm
        steps = standing.next_steps(firm) if FIRM.confides_in(as_member(request.user)) else []
        found = {"rights": standing.rights(firm), "next_steps": [step.text for step in steps]}
        return Response(StandingSerializer({"code": firm.code, "name": firm.name, "status": firm.status, **found}).data)


class DocumentSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    name = serializers.CharField()
    media_type = serializers.CharField()
    size = serializers.IntegerField()
    uploaded_by = serializers.CharField()
    uploaded_at = TimeField()


class _Documents(generics.GenericAPIView[Any]):
    permission_classes = [IsFirmAdminOrReading]
    serializer_class = DocumentSerializer
    queryset = Document.objects.none()
    lookup_field = "id"

    def get_queryset(self) -> QuerySet[Document]:
        firm = as_member(self.request.user).firm
        return Document.objects.filter(firm=firm).select_related("uploaded_by").order_by("-id")


_UPLOAD = inline_serializer(
    "Upload", {"kind": serializers.ChoiceField(Document.Kind.values), "file": serializers.FileField()}
)


class DocumentList(ListModelMixin, _Documents):
    parser_classes = [MultiPartParser]

    def get(self, request: Request) -> Response:
        """Your firm's documents, newest first."""
        return self.list(request)

    @extend_schema(request=_UPLOAD, responses={201: DocumentSerializer})
    def post(self, request: Request) -> Response:
        """Uploads a PDF, PNG or JPEG of up to 10 MB."""
        form = documents.UploadForm(request.POST, request.FILES)
        if not form.is_valid():
            raise malformed({name: list(texts) for name, texts in form.errors.items()})
        return Response(DocumentSerializer(documents.upload(as_member(request.user), **form.cleaned_data)).data, 201)


class DocumentDetail(_Documents):
    @extend_schema(responses={(200, *documents.MEDIA_TYPES): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> HttpResponse:
        """The file itself."""
        return documents.download(self.get_object())

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Removes a document that the exchange has not been sent yet."""
        documents.remove(as_member(request.user), self.get_object())
        return Response(status=204)
