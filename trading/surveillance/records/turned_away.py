"""Keeps the orders and quotes that are refused before they reach the engine, and so are in no journal."""

import logging
import threading
import time
from collections import deque
from collections.abc import Iterable
from functools import cache

from django.db import DatabaseError
from msgspec import Struct, msgpack
from msgspec.structs import replace

from admission.access import membership_of
from admission.models import Instrument, Trader
from portal.core import clock
from portal.core.api.problems import Problem
from trading.engine import commands as c
from trading.runtime.senders import Sender, Sent
from trading.surveillance.models import TurnedAway
from trading.surveillance.records.entries import Why

log = logging.getLogger(__name__)

# A flood of refusals costs the database one commit in this time, and not one each.
PAUSE_SECONDS = 0.05

Recorded = c.EnterOrder | c.EnterQuote | c.AmendOrder | c.CancelOrder | c.WithdrawQuote


class Refused(Struct, array_like=True):
    command: Recorded
    why: Why
    is_listed: bool


_held: deque[tuple[int, Sender, Recorded, Problem]] = deque()
_gathering, _writing = threading.Lock(), threading.Lock()


def keep(sender: Sender, refused: Iterable[tuple[Sent, Problem]]) -> None:
    if hold(sender, refused):
        store()


def hold(sender: Sender, refused: Iterable[tuple[Sent, Problem]]) -> bool:
    """Without touching the database. Says whether there is anything new for `store`."""
    now = clock.now()
    new = [(now, sender, command, problem) for command, problem in refused if isinstance(command, Recorded)]
    _held.extend(new)
    return bool(new)


def any_held() -> bool:
    return bool(_held)


def store() -> None:
    """Stores all that is held, unless another thread is about to."""
    if not _gathering.acquire(blocking=False):
        return
    time.sleep(PAUSE_SECONDS)
    with _writing:
        # What is held from here on has its own thread to store it, so a flood keeps no thread for long.
        _gathering.release()
        batch = [_held.popleft() for _ in range(len(_held))]
        try:
            TurnedAway.objects.bulk_create(_rows(batch), batch_size=1000)
        except DatabaseError:
            log.exception("%d refusals wait for the database.", len(batch))
            _held.extendleft(reversed(batch))


def read(row: TurnedAway) -> Refused:
    return msgpack.decode(row.content, type=Refused)


def _rows(batch: list[tuple[int, Sender, Recorded, Problem]]) -> list[TurnedAway]:
    listed, rows = cache(Instrument.objects.named), []

    @cache
    def trader(user: int, firm: str) -> str:
        admissions = Trader.objects.filter(user=user, firm=firm).order_by("status_since")
        return admissions.values_list("code", flat=True).last() or ""

    for moment, sender, command, problem in batch:
        if (membership := membership_of(sender.user)) is None:
            continue
        instrument = listed(command.instrument)
        stamped = replace(
            command,
            instrument=instrument.pk if instrument else command.instrument,
            firm=membership.firm_id,
            trader=trader(sender.user.pk, membership.firm_id),
            dea_client=command.dea_client or sender.dea_client,
            algorithm=command.algorithm or sender.algorithm,
        )
        refused = Refused(stamped, Why(str(problem.code), problem.rule or "", str(problem.detail)), bool(instrument))
        partition = instrument.partition if instrument else 0
        rows.append(TurnedAway(partition=partition, time=moment, content=msgpack.encode(refused)))
    return rows
