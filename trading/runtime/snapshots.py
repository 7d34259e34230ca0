"""Saving the engine's state, and dropping what no replay needs any more."""

from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime
from functools import partial

from django.db import transaction
from django.db.models import QuerySet
from msgspec import Raw, msgpack

from trading.engine import state
from trading.engine.context import Context
from trading.engine.engine import Engine
from trading.models import Partition, ReferenceEntry, Snapshot
from trading.runtime import journal

# The newest, and one to fall back on if that is damaged.
KEPT = 2
_LARGE_BYTES = 200_000
_packers = ThreadPoolExecutor(1, "snapshots")


def take(engine: Engine, sequence: int) -> Future[Snapshot]:
    """Copies the state at once. A large one is compressed on another thread, while trading goes on."""
    copy = msgpack.encode(state.capture(engine))
    seal = partial(journal.seal, Snapshot, engine.context.partition, sequence, engine.context.now, Raw(copy))
    if len(copy) > _LARGE_BYTES:
        return _packers.submit(seal)
    ready = Future[Snapshot]()
    ready.set_result(seal())
    return ready


def save(snapshot: Snapshot, *, checkpoint: bool = False) -> None:
    """Call this in a transaction that holds the partition's row."""
    partition = snapshot.partition
    same = Snapshot.objects.filter(partition=partition, sequence=snapshot.sequence)
    snapshot.checkpoint = checkpoint or same.filter(checkpoint=True).exists()
    same.delete()
    snapshot.save()
    spare = list(newest_first(partition).values_list("id", flat=True)[KEPT:])
    Snapshot.objects.filter(id__in=spare, sequence__gt=last_checkpoint(partition)).delete()


def load(snapshot: Snapshot) -> Engine:
    return state.restore(journal.unseal(snapshot, state.EngineState))


def empty(partition: int) -> Engine:
    """The state before the first command."""
    return Engine(Context(partition=partition))


def newest_first(partition: int) -> QuerySet[Snapshot]:
    return Snapshot.objects.filter(partition=partition).order_by("-sequence")


def last_checkpoint(partition: int) -> int:
    """The sequence number from which the journal is whole and follows today's rules."""
    return newest_first(partition).filter(checkpoint=True).values_list("sequence", flat=True).first() or 0


def prune(partition: int, before: datetime) -> int:
    """Deletes reference data from before that time, as far as a sound snapshot other than the newest covers it."""
    aged = ReferenceEntry.objects.filter(partition=partition, time__lt=before)
    fallback = newest_first(partition)[KEPT - 1 : KEPT].first()
    if fallback is None or fallback.digest != journal.digest(fallback):
        return 0
    aged = aged.filter(sequence__lte=fallback.sequence)
    if not aged.exists():
        return 0
    with transaction.atomic():
        # The writer thins snapshots out under the same lock.
        Partition.objects.select_for_update().get(id=partition)
        if not Snapshot.objects.filter(id=fallback.id).update(checkpoint=True):
            return 0
        Snapshot.objects.filter(partition=partition, sequence__lt=fallback.sequence).delete()
    deleted = 0
    # In small transactions, because SQLite's one write lock is also the writer's.
    while ids := list(aged.order_by("sequence").values_list("id", flat=True)[:500]):
        deleted += ReferenceEntry.objects.filter(id__in=ids).delete()[0]
    return deleted
