"""`/ws/reference/`: a feed's books and trades, as on the routes."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError

from admission.sockets import Caller
from marketdata import intake
from marketdata.api.reference import ReferenceBookSerializer, ReferenceTradeSerializer, parse
from portal.core.api.parsing import StrictSerializer, validated
from portal.core.api.problems import Problem
from trading.sockets.guarded import GuardedSocket, Job

# These have their fields inline. A scenario's name for the step does as well.
_SINGLE = {
    "book": ReferenceBookSerializer,
    "trade": ReferenceTradeSerializer,
    "reference_book": ReferenceBookSerializer,
    "reference_trade": ReferenceTradeSerializer,
}
# These have a list, in a field of the same name.
_LISTS = {"books": ReferenceBookSerializer, "trades": ReferenceTradeSerializer}


class ReferenceSocket(GuardedSocket):
    ops = (*_SINGLE, *_LISTS, "ping")

    def authorise(self, caller: Caller) -> None:
        if caller.key is None or not caller.key.is_feed:
            raise Problem(403, "wrong_role", _("Reference data needs a feed key."))

    def prepare(self, job: Job) -> None:
        op, fields = job.request.op, job.request.fields
        if op in _SINGLE:
            job.arguments = parse(_SINGLE[op], fields)
        elif op in _LISTS:
            if list(fields) != [op] or not isinstance(fields[op], list):
                raise ValidationError({op: [_("Must be a list, and the only field beside `op` and `id`.")]})
            job.arguments = parse(_LISTS[op], fields[op])
        else:
            validated(StrictSerializer, fields)

    async def work(self) -> None:
        commands = self.jobs[0].arguments

        def take() -> dict[str, Any]:
            intake.take(commands)
            return {"accepted": len(commands)}

        await self.answer({} if commands is None else await self.carry_out(take))
