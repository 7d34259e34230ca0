"""The routes for a user's own API keys."""

from typing import Any, cast

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.core.api.parsing import StrictSerializer, TextField, TimeField, validated
from portal.core.keys import issue_key, revoke_key
from portal.core.models import ApiKey, User


class NewKeySerializer(StrictSerializer):
    name = TextField(max_length=80)


class KeySerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    prefix = serializers.CharField()
    created_at = TimeField()
    revoked_at = TimeField(allow_null=True)
    key = serializers.CharField(required=False, help_text="The secret. It is sent once, when the key is created.")


class _OwnKeys(generics.GenericAPIView[ApiKey]):
    serializer_class = KeySerializer
    queryset = ApiKey.objects.none()

    def get_queryset(self) -> QuerySet[ApiKey]:
        return cast(User, self.request.user).api_keys.order_by("-id")


class KeyList(_OwnKeys, generics.ListAPIView[ApiKey]):
    @extend_schema(request=NewKeySerializer, responses={201: KeySerializer})
    def post(self, request: Request) -> Response:
        """Creates a key that acts as you."""
        user = cast(User, request.user)
        key, secret = issue_key(user=user, name=validated(NewKeySerializer, request.data)["name"], actor=user)
        return Response({**KeySerializer(key).data, "key": secret}, 201, headers={"Cache-Control": "no-store"})


class KeyDetail(_OwnKeys):
    lookup_field = "id"

    @extend_schema(responses={200: KeySerializer})
    def delete(self, request: Request, id: int) -> Response:
        """Revokes a key at once."""
        key = self.get_object()
        revoke_key(key=key, actor=cast(User, request.user))
        return Response(KeySerializer(key).data)
