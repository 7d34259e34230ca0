"""What the members' routes share."""

from functools import cached_property
from typing import Any

from rest_framework import generics, serializers

from admission.access import membership_of
from portal.core.api.parsing import validated
from trading.instruments import Directory
from trading.runtime.senders import Sender


class FirmView(generics.GenericAPIView[Any]):
    """A route whose rows are those of the caller's firm."""

    lookup_field = "id"
    takes_bound_keys = True

    @cached_property
    def sender(self) -> Sender:
        return Sender.of(self.request.user, self.request.auth)

    @property
    def firm(self) -> str:
        """Empty for a caller without one, who therefore matches no row."""
        membership = membership_of(self.request.user)
        return membership.firm_id if membership else ""

    def get_serializer_context(self) -> dict[str, Any]:
        return {"firm": self.firm}

    def arguments(self, serializer: type[serializers.Serializer[Any]]) -> Any:
        """From the body and the query string alike, so that an instruction in either place is never dropped."""
        body, query = self.request.data, self.request.query_params.dict()
        if not isinstance(body, dict):
            return validated(serializer, body)
        if twice := [name for name in query if body.get(name, query[name]) != query[name]]:
            raise serializers.ValidationError({twice[0][:80]: ["The body and the query string disagree."]})
        return validated(serializer, query | body)

    def filters(self, serializer: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        chosen = dict(validated(serializer, self.request.query_params.dict()))
        if "instrument" in chosen:
            chosen["instrument"] = Directory().get(chosen["instrument"])
        return chosen
