"""The routes for a firm's people and invitations, and for a person's own invitations."""

from typing import Any, cast

from django.core.validators import EmailValidator
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from admission.models import Invitation, Membership
from admission.people import services
from admission.people.access import IsFirmAdminOrReading, colleague
from admission.people.roles import MEANINGS
from portal.core.api.parsing import StrictSerializer, TextField, TimeField, validated
from portal.core.models import User


class _RoleField(serializers.ChoiceField):
    def __init__(self) -> None:
        super().__init__([role.value for role in MEANINGS])

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str) or data not in self.choices:
            raise serializers.ValidationError(f"Must be one of: {', '.join(self.choices)}.")
        return data


class NewInvitationSerializer(StrictSerializer):
    email = TextField(max_length=254, validators=[EmailValidator()])
    roles = serializers.ListField(child=_RoleField(), allow_empty=False)


class NewRolesSerializer(StrictSerializer):
    roles = serializers.ListField(child=_RoleField(), allow_empty=False)
    reason = TextField(max_length=2000, required=False, allow_blank=True)


class RemovalSerializer(StrictSerializer):
    reason = TextField(max_length=2000, required=False, allow_blank=True)


class PersonSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="user_id")
    name = serializers.CharField(source="user.name")
    email = serializers.EmailField(source="user.email")
    roles = serializers.ListField(child=_RoleField())


class InvitationSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    firm = serializers.CharField(source="firm_id")
    firm_name = serializers.CharField(source="firm.name")
    email = serializers.EmailField()
    roles = serializers.ListField(child=_RoleField())
    status = serializers.ChoiceField(Invitation.Status.values, source="state")
    invited_by = serializers.EmailField(source="invited_by.email")
    created_at = TimeField()
    expires_at = TimeField()


class _View(generics.GenericAPIView[Any]):
    lookup_field = "id"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)


class _People(_View):
    permission_classes = [IsFirmAdminOrReading]
    serializer_class = PersonSerializer
    queryset = Membership.objects.none()

    def get_object(self) -> Membership:
        return colleague(self.user, self.kwargs["id"])

    def get_queryset(self) -> QuerySet[Membership]:
        return self.user.membership.firm.memberships.select_related("user").order_by("id")


class PersonList(ListModelMixin, _People):
    def get(self, request: Request) -> Response:
        """Your firm's people."""
        return self.list(request)


class PersonDetail(_People):
    def get(self, request: Request, id: int) -> Response:
        return Response(PersonSerializer(self.get_object()).data)

    @extend_schema(request=NewRolesSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Replaces a person's roles. The last administrator keeps that role."""
        membership = self.get_object()
        services.change_roles(membership=membership, actor=self.user, **validated(NewRolesSerializer, request.data))
        return Response(PersonSerializer(membership).data)

    @extend_schema(parameters=[RemovalSerializer], responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Removes a person from your firm, revokes their keys and ends their trader admission."""
        membership = self.get_object()
        removal = validated(RemovalSerializer, request.query_params.dict())
        services.remove_person(membership=membership, actor=self.user, **removal)
        return Response(status=204)


class _Sent(_View):
    permission_classes = [IsFirmAdminOrReading]
    serializer_class = InvitationSerializer
    queryset = Invitation.objects.none()

    def get_queryset(self) -> QuerySet[Invitation]:
        return self.user.membership.firm.invitations.select_related("invited_by").order_by("-id")


class SentList(ListModelMixin, _Sent):
    def get(self, request: Request) -> Response:
        """Your firm's invitations, newest first."""
        return self.list(request)

    @extend_schema(request=NewInvitationSerializer, responses={201: InvitationSerializer})
    def post(self, request: Request) -> Response:
        """Invites an address to your firm, for seven days."""
        terms = validated(NewInvitationSerializer, request.data)
        invitation = services.invite(firm=self.user.membership.firm, actor=self.user, **terms)
        return Response(InvitationSerializer(invitation).data, 201)


class SentDetail(_Sent):
    def get(self, request: Request, id: int) -> Response:
        return Response(InvitationSerializer(self.get_object()).data)

    @extend_schema(responses={200: InvitationSerializer})
    def delete(self, request: Request, id: int) -> Response:
        """Revokes an open invitation."""
        invitation = self.get_object()
        services.revoke_invitation(invitation=invitation, actor=self.user)
        return Response(InvitationSerializer(invitation).data)


class _Received(_View):
    serializer_class = InvitationSerializer
    queryset = Invitation.objects.none()

    def get_queryset(self) -> QuerySet[Invitation]:
        return Invitation.objects.filter(email=self.user.email).select_related("firm", "invited_by").order_by("-id")


class ReceivedList(ListModelMixin, _Received):
    def get(self, request: Request) -> Response:
        """The invitations to your address, newest first."""
        return self.list(request)


class Accept(_Received):
    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """Joins the firm, if you belong to none."""
        invitation = self.get_object()
        services.accept_invitation(invitation=invitation, actor=self.user)
        return Response(InvitationSerializer(invitation).data)


class Decline(_Received):
    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        invitation = self.get_object()
        services.decline_invitation(invitation=invitation, actor=self.user)
        return Response(InvitationSerializer(invitation).data)
