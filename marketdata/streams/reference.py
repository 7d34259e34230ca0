"""`/ws/reference/`: a feed's books and trades, as on the routes."""

from collections import Counter
from functools import partial
from itertools import chain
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
_BOOKS = ("book", "reference_book", "books")
# Orders wait behind them.
_BOOKS_AT_ONCE = 600
MAX_SOCKETS_OF_A_KEY = 100
_open = Counter[int]()


class ReferenceSocket(GuardedSocket):
    ops = (*_SINGLE, *_LISTS, "ping")
    _key = 0
    _counted = False

    def authorise(self, caller: Caller) -> None:
        if caller.key is None or not caller.key.is_feed:
            raise Problem(403, "wrong_role", _("Reference data needs a feed key."))
        self._key = caller.key.pk

    async def open(self) -> None:
        await super().open()
        if _open[self._key] >= MAX_SOCKETS_OF_A_KEY:
            raise Problem(429, "too_many_sockets", _("This key has as many sockets on this server as it may."))
        _open[self._key] += 1
        self._counted = True

    async def release(self) -> None:
        if self._counted:
            _open[self._key] -= 1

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
        lists = self._books_in_a_row() or [self.jobs[0].arguments]
        if lists == [None]:
            await self.answer({})
            return
        problem = await self.carry_out(partial(intake.take, list(chain(*lists))))
        # Which of them is at fault shows when each is taken alone. A book may be taken twice.
        one_by_one = problem and problem.status != 503 and len(lists) > 1
        for commands in lists:
            own = await self.carry_out(partial(intake.take, commands)) if one_by_one else problem
            await self.answer(own or {"accepted": len(commands)})

    def _books_in_a_row(self) -> list[Any]:
        """Waiting messages of books share one commit."""
        lists, room = list[Any](), _BOOKS_AT_ONCE
        for job in self.jobs:
            if job.refusal or job.request.op not in _BOOKS or (room := room - len(job.arguments)) < 0:
                break
            lists.append(job.arguments)
        return lists
