"""Rebuilding a partition's engine from a snapshot and the journal after it."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from msgspec.structs import replace

from trading.engine.engine import Engine
from trading.engine.events import Event, Traded
from trading.models import Partition, Snapshot
from trading.runtime import journal, snapshots

log = logging.getLogger(__name__)

_PROGRESS_SECONDS = 0.25


def recover(head: Partition, progress: Callable[[], None] = lambda: None) -> tuple[Engine, int]:
    """The engine as of the partition's head, and the sequence number of the snapshot that it started from."""
    checkpoint = snapshots.last_checkpoint(head.id)
    for snapshot in snapshots.newest_first(head.id).filter(sequence__gte=checkpoint):
        try:
            engine, start = _load(snapshot, progress), snapshot.sequence
            break
        except journal.Damaged as damage:
            if snapshot.checkpoint:
                raise
            log.error("%s Recovering from an earlier state.", damage)
    else:
        engine, start = snapshots.empty(head.id), 0
    replay(engine, start, head, lambda _: progress())
    return engine, start


def _load(snapshot: Snapshot, progress: Callable[[], None]) -> Engine:
    """A large state takes longer than a lease lasts, and two writers would take the partition from each other."""
    with ThreadPoolExecutor(1, "recovery") as pool:
        loading = pool.submit(snapshots.load, snapshot)
        while not wait([loading], _PROGRESS_SECONDS).done:
            progress()
    return loading.result()


def replay(engine: Engine, start: int, head: Partition, after_each: Callable[[int], None]) -> None:
    """Applies every command after `start`. What was recorded is never decided anew: other events raise `Damaged`."""
    expected = start + 1
    for record in journal.all_records(head.id, start):
        if record.sequence != expected:
            break
        events = engine.apply(record.command, record.time)
        if events != record.events and [_as_first_recorded(event) for event in events] != record.events:
            raise journal.Damaged(
                f"Command {expected} of partition {head.id} gives other events than were recorded. After an upgrade, "
                "start the earlier release once and stop it cleanly, so that it leaves a snapshot."
            )
        after_each(expected)
        expected += 1
    if expected <= head.sequence:
        raise journal.Damaged(f"Command {expected} of partition {head.id} is missing from the journal.")
    if expected - 1 > head.sequence or journal.last_digest(head.id, head.sequence) != head.digest:
        raise journal.Damaged(f"The journal of partition {head.id} does not end where its head says.")


def _as_first_recorded(event: Event) -> Event:
    """Earlier releases did not note the algorithms behind a trade."""
    if not isinstance(event, Traded):
        return event
    return replace(event, buyer=replace(event.buyer, algorithm=""), seller=replace(event.seller, algorithm=""))
