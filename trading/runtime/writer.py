"""The thread that is a partition's single writer, or waits to become it."""

import logging
import threading
from contextlib import suppress

from django.db import DatabaseError, InterfaceError, connection
from redis import RedisError

from portal.core import database
from trading.runtime.inbox import inbox_of
from trading.runtime.journal import Damaged
from trading.runtime.lease import Deposed, Lease
from trading.runtime.ledger import Ledger
from trading.runtime.messages import Failure, Reply

log = logging.getLogger(__name__)

# How long an idle writer goes without looking at admission's outbox.
_POLL_SECONDS = 0.25
_RETRY_SECONDS = 0.5
_STANDBY_SECONDS = 2
# A writer that is paused within a commit holds its partition's row, which the next writer needs.
_STALL_SECONDS = 5
_RETRY_DAMAGED_SECONDS = 30


class Writer(threading.Thread):
    def __init__(self, partition: int, *, at_once: bool, standby: bool = False) -> None:
        """`at_once` is for a process that knows the last writer to be gone, and so need not wait for its lease."""
        super().__init__(name=f"writer-{partition}", daemon=True)
        self.partition = partition
        # Why the journal cannot be opened, if it cannot.
        self.damage: str | None = None
        self._at_once, self._standby = at_once, standby
        self._inbox = inbox_of(partition)
        self._lease: Lease | None = None
        self._stopping = threading.Event()

    def stop(self) -> None:
        self._stopping.set()

    def run(self) -> None:
        while not self._stopping.is_set():
            pause = _RETRY_SECONDS
            try:
                # A writer that is cut off from Redis lets its lease run out, for one that can get the orders.
                if not self._inbox.is_reachable() or (self._standby and self._lease is None and not self._stays_free()):
                    self._stopping.wait(pause)
                    continue
                database.end_stalled_transactions(_STALL_SECONDS)
                self._lease = Lease.acquire(self.partition, held=self._lease, at_once=self._at_once)
                if self._lease is not None:
                    self._at_once = False
                    database.insist_on_durable_commits()
                    self._serve(Ledger(self._lease))
            except Deposed:
                log.warning("Another writer has taken partition %d over. Standing by.", self.partition)
            except Damaged as damage:
                log.critical("Partition %d cannot start. %s", self.partition, damage)
                self.damage, pause = str(damage), _RETRY_DAMAGED_SECONDS
            except (DatabaseError, InterfaceError, RedisError) as error:
                log.error("Partition %d reloads after a fault: %s", self.partition, str(error).strip())
                connection.close()
            except Exception:
                log.exception("Partition %d reloads after a fault.", self.partition)
                connection.close()
            self._stopping.wait(pause)
        connection.close()

    def _stays_free(self) -> bool:
        """Gives the worker that the partition is meant for the time to take it."""
        return Lease.is_free(self.partition) and not self._stopping.wait(_STANDBY_SECONDS)

    def _serve(self, ledger: Ledger) -> None:
        self.damage = None
        ledger.process([])
        while not self._stopping.is_set():
            timer = ledger.seconds_to_next_timer()
            requests = self._inbox.take(_POLL_SECONDS if timer is None else min(timer, _POLL_SECONDS))
            replies = {request.id: Reply(failure=Failure.UNKNOWN) for request in requests}
            try:
                replies = ledger.process(requests)
            finally:
                self._inbox.answer(replies)
            ledger.snapshot_if_due()
        with suppress(RedisError):
            self._inbox.leave()
        ledger.close()
