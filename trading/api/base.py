"""What the members' routes share."""

from typing import Any, cast

from rest_framework import generics, serializers

from admission.access import membership_of
from portal.core.api.parsing import validated
from portal.core.models import User
from trading.instruments import Directory


class FirmView(generics.GenericAPIView[Any]):
    """A route whose rows are those of the caller's firm."""

    lookup_field = "id"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    @property
    def firm(self) -> str:
        """Empty for a caller without one, who therefore matches no row."""
        membership = membership_of(self.request.user)
        return membership.firm_id if membership else ""

    def get_serializer_context(self) -> dict[str, Any]:
        return {"firm": self.firm}

    def filters(self, serializer: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        chosen = dict(validated(serializer, self.request.query_params.dict()))
        if "instrument" in chosen:
            chosen["instrument"] = Directory().get(chosen["instrument"])
        return chosen
