"""One member's socket. What it has yet to send is a position, so a slow reader costs no memory."""

import asyncio
import logging
import time
from collections.abc import Coroutine
from dataclasses import replace
from itertools import islice, takewhile
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from admission.access import membership_of
from admission.models import Firm
from admission.people.access import may_read
from admission.sockets import Caller
from portal.core.api.parsing import StrictSerializer, validated
from portal.core.api.problems import Problem
from portal.core.models import Role
from portal.core.waiting import until_set
from trading import services, tethers
from trading.cursors import Position
from trading.models import Tether
from trading.runtime import throttle
from trading.runtime.senders import Sender
from trading.sockets import acts, frames, options, places, threads
from trading.sockets.guarded import GuardedSocket, Job, Outcome
from trading.sockets.hub import Entry, Feed, get_hub
from trading.surveillance.records import turned_away

log = logging.getLogger(__name__)

# Reports wait this long for a first message, which may say where they are to begin.
GRACE_SECONDS = 0.25
_ORDERS_AT_ONCE = 200
_SILENCE_CHECK_SECONDS = 0.25


class _Standing(NamedTuple):
    sender: Sender
    firm: Firm
    reads_quotes: bool

    def sees(self, entry: Entry) -> bool:
        if self.sender.dea_client:
            return entry.dea_client == self.sender.dea_client
        return self.reads_quotes or entry.channel in ("orders", "trades", "requests")


def _store_refusals() -> None:
    """Apart from the answers, which a flood over the quota would otherwise hold up."""
    if turned_away.any_held():
        threads.run(threads.ENTRY, turned_away.store)


class MemberSocket(GuardedSocket):
    ops = (*acts.ACTS, "subscribe", "configure", "ping")
    # As of the last check, at most a second ago.
    _standing: _Standing
    _feed: Feed

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._identity: tuple[str, str] | None = None
        self._joined = False
        self._position: Position = {}
        # Held while a cursor is written or moved, so that none overtakes a report.
        self._streaming = asyncio.Lock()
        self._wake, self._begun = asyncio.Event(), asyncio.Event()
        self._tether: Tether | None = None
        self._silence_seconds = 0

    def authorise(self, caller: Caller) -> None:
        membership = membership_of(caller.user)
        if membership is None or not may_read(caller.user, Role.TRADER):
            raise Problem(403, "wrong_role", _("This socket is for a firm's traders and compliance users."))
        sender = replace(Sender.of(caller.user, caller.key), paced=True)
        identity = membership.firm_id, sender.dea_client
        if self._identity not in (None, identity):
            raise Problem(403, "wrong_role", _("You no longer act for the firm that this socket was opened for."))
        self._identity, self._standing = identity, _Standing(sender, membership.firm, sender.may_read_quotes)

    async def open(self) -> None:
        await super().open()
        firm, chosen = self._standing.firm.pk, options.from_query(self.scope["query_string"])
        self._position = await threads.run(threads.READS, places.present, firm)
        self._feed, self._joined = get_hub().join(firm, self._position, self._wake), True
        if "since" in chosen:
            self._begun.set()
        if chosen and isinstance(outcome := await self._configure(chosen), Problem):
            raise outcome

    async def greet(self) -> None:
        await self.write(frames.encode("session", **self._session()))

    async def beat(self, **members: Any) -> None:
        async with self._streaming:
            await super().beat(**members, cursor=places.encode(self._position))
        _store_refusals()

    def tasks(self) -> list[Coroutine[Any, Any, None]]:
        return [*super().tasks(), self._stream(), self._mind_silence(), self._keep_tether()]

    def drops_waiting_jobs(self) -> bool:
        return self._tether is not None

    async def release(self) -> None:
        _store_refusals()
        if self._joined:
            get_hub().leave(self._feed, self._wake)
        if self._tether is not None:
            try:
                await threads.run(threads.ENTRY, tethers.cut, self._tether)
            except Problem as problem:
                log.warning("A closed socket's orders are left to the scheduler: %s", problem.__cause__)

    def prepares_at_once(self) -> bool:
        return self._standing.firm.message_quota is None

    def prepare(self, job: Job) -> None:
        op, fields = job.request.op, job.request.fields
        if op not in acts.ACTS:
            job.arguments = validated(StrictSerializer if op == "ping" else options.OptionsSerializer, fields)
            return
        act = acts.ACTS[op]
        act.require_role(self._standing.sender)
        job.arguments = act.read(fields)
        # Equiduct § 10a: a message takes its turn when it arrives, and waits for it without a thread.
        messages = len(job.arguments) if isinstance(job.arguments, list) else 1
        try:
            delay = throttle.take_turn(self._standing.firm, messages)
        except Problem as problem:
            services.hold_refused(self._standing.sender, job.arguments, problem)
            raise
        job.turn = time.monotonic() + delay

    async def work(self) -> None:
        job = self.jobs[0]
        if job.request.op == "ping":
            await self.answer({})
        elif job.request.op in acts.ACTS:
            for outcome in await self._act(acts.ACTS[job.request.op]):
                await self.answer(outcome)
        else:
            async with self._streaming:
                await self.answer(await self._configure(job.arguments))
            self._wake.set()

    async def answer(self, outcome: Outcome) -> None:
        await super().answer(outcome)
        self._begun.set()

    async def _act(self, act: acts.Act) -> list[Outcome]:
        """Carries out the first job, and with an order those behind it that are due too."""
        self._begun.set()
        now, first = time.monotonic(), self.jobs[0]
        waiting = islice(self.jobs, _ORDERS_AT_ONCE)
        orders = list(takewhile(lambda job: job.request.op == "order" and not job.refusal and job.turn <= now, waiting))

        def run() -> list[Outcome]:
            member = acts.Member(self._standing.sender, self._standing.firm.pk, self._tether)
            act.require_role(member.sender)
            if len(orders) > 1:
                return acts.enter_orders(member, [job.arguments for job in orders])
            return [act.run(member, first.arguments)]

        async with self._feed.threads:
            outcomes = await self.carry_out(run)
        return [outcomes] * max(1, len(orders)) if isinstance(outcomes, Problem) else outcomes

    async def _configure(self, chosen: dict[str, Any]) -> Outcome:
        """Takes all of the options or none."""

        def apply() -> Position:
            sender, firm = self._standing.sender, self._standing.firm.pk
            position = places.decode(chosen["since"], firm) if "since" in chosen else self._position
            wanted = chosen.get("cancel_on_disconnect")
            if wanted and self._tether is None:
                acts.ACTS["cancel"].require_role(sender)
                self._tether = tethers.fasten(sender)
            elif wanted is False and self._tether is not None:
                tether, self._tether = self._tether, None
                tethers.loosen(tether)
            return position

        async with self._feed.threads:
            position = await self.carry_out(apply)
        if isinstance(position, Problem):
            return position
        self._position, self._silence_seconds = position, chosen.get("silence_seconds", self._silence_seconds)
        return self._session()

    def _session(self) -> dict[str, Any]:
        return {
            "firm": self._standing.firm.pk,
            "cursor": places.encode(self._position),
            "cancel_on_disconnect": self._tether is not None,
            "silence_seconds": self._silence_seconds,
        }

    async def _stream(self) -> None:
        await until_set(self._begun, GRACE_SECONDS)
        while True:
            self._wake.clear()
            for partition in list(self._position):
                async with self._streaming:
                    if not self.gone and self._position[partition] < self._feed.last[partition]:
                        await self._send_next(partition)
                        self._wake.set()
            # Lets the socket's other tasks in during a long replay from memory.
            await asyncio.sleep(0)
            await self._wake.wait()

    async def _send_next(self, partition: int) -> None:
        for entry in await self._feed.after(partition, self._position[partition]):
            self._position[partition] = entry.id
            if self._standing.sees(entry):
                await self.write(f'{entry.open_frame},"cursor":"{places.encode(self._position)}"}}')

    async def _mind_silence(self) -> None:
        while True:
            await asyncio.sleep(_SILENCE_CHECK_SECONDS)
            if (
                self._silence_seconds
                and self.silent_since
                and time.monotonic() - self.silent_since > self._silence_seconds
            ):
                raise Problem(408, "silent", _("Nothing has come on this socket within its `silence_seconds`."))

    async def _keep_tether(self) -> None:
        while True:
            await asyncio.sleep(tethers.RENEW_SECONDS)
            tether = self._tether
            if tether and not await threads.run(threads.READS, tethers.renew, tether) and tether is self._tether:
                detail = _("The server stalled, so this socket counted as disconnected and its orders are cancelled.")
                raise Problem(503, "stalled", detail)
