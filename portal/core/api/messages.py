"""The routes for a user's own messages."""

from typing import Any, cast

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.core.api.parsing import TimeField, validated
from portal.core.inbox import mark_read
from portal.core.models import Message, User


class MessageSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    subject = serializers.CharField()
    text = serializers.CharField()
    link = serializers.CharField(help_text="The path of the page that it is about, or empty.")
    created_at = TimeField()
    read_at = TimeField(allow_null=True)


class MessageFilterSerializer(serializers.Serializer[Any]):
    unread = serializers.BooleanField(required=False)


class _OwnMessages(generics.GenericAPIView[Message]):
    serializer_class = MessageSerializer
    queryset = Message.objects.none()
    lookup_field = "id"

    def get_queryset(self) -> QuerySet[Message]:
        return cast(User, self.request.user).inbox.order_by("-id")


class MessageList(_OwnMessages, generics.ListAPIView[Message]):
    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        chosen = validated(MessageFilterSerializer, self.request.query_params.dict())
        return queryset.filter(read_at__isnull=chosen["unread"]) if "unread" in chosen else queryset

    @extend_schema(parameters=[MessageFilterSerializer])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Your messages, newest first."""
        return self.list(request)


class Read(_OwnMessages):
    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """Marks a message as read."""
        mark_read(self.get_queryset().filter(id=id))
        return Response(MessageSerializer(self.get_object()).data)


class ReadAll(_OwnMessages):
    @extend_schema(
        operation_id="messages_read_all",
        request=None,
        responses=inline_serializer("MessagesRead", {"read": serializers.IntegerField()}),
    )
    def post(self, request: Request) -> Response:
        """Marks all your messages as read, and says how many were not."""
        return Response({"read": mark_read(self.get_queryset())})
