"""Writing and reading a partition's commands and events."""

import zlib
from collections.abc import Iterable, Iterator
from hashlib import sha256
from heapq import merge
from typing import Any, TypeVar

import msgspec
from msgspec import Struct, msgpack

from portal.core import clock
from trading.engine.commands import Command, ReferenceCommand
from trading.engine.engine import RULES_VERSION
from trading.engine.events import Event
from trading.models import JournalEntry, ReferenceEntry, Snapshot

FORMAT_VERSION = 1

Row = JournalEntry | ReferenceEntry | Snapshot
R = TypeVar("R", JournalEntry, ReferenceEntry, Snapshot)
T = TypeVar("T")


class Damaged(Exception):
    """What is stored cannot be trusted. The message says which part, and is meant for the operator."""


class Record(Struct, array_like=True, gc=False):
    sequence: int
    time: int
    command: Command
    events: list[Event]


def pack(value: Any) -> bytes:
    return zlib.compress(msgpack.encode(value), 1)


def unpack(content: bytes | memoryview, kind: type[T]) -> T:
    return msgpack.decode(zlib.decompress(content), type=kind)


def seal(model: type[R], partition: int, sequence: int, time: int, value: Any, previous: str = "") -> R:
    """An unsaved row that holds the value."""
    row = model(partition=partition, sequence=sequence, time=clock.to_datetime(time), content=pack(value))
    row.format, row.rules = FORMAT_VERSION, RULES_VERSION
    row.digest = digest(row, previous)
    return row


def digest(row: Row, previous: str = "") -> str:
    head = f"{previous}:{row.partition}:{row.sequence}:{clock.from_datetime(row.time)}:{row.format}:{row.rules}:"
    return sha256(head.encode() + bytes(row.content)).hexdigest()


def unseal(row: Row, kind: type[T], previous: str = "") -> T:
    if row.digest != digest(row, previous):
        raise Damaged(f"The {row} does not match its digest: it, or what came before it, was altered or removed.")
    if row.format > FORMAT_VERSION or row.rules > RULES_VERSION:
        raise Damaged(f"The {row} was written by a later release of Parkett. Run that release.")
    try:
        return unpack(row.content, kind)
    except (zlib.error, msgspec.DecodeError) as error:
        raise Damaged(f"The {row} cannot be read: {error}.") from None


def entries(
    partition: int, records: Iterable[Record], previous: str
) -> tuple[list[JournalEntry | ReferenceEntry], str]:
    """The unsaved rows for one batch, and the digest that the next batch builds on."""
    lasting: list[Record] = []
    passing: list[Record] = []
    for record in records:
        (passing if isinstance(record.command, ReferenceCommand) and not record.events else lasting).append(record)
    rows: list[JournalEntry | ReferenceEntry] = []
    if lasting:
        rows.append(seal(JournalEntry, partition, lasting[-1].sequence, lasting[-1].time, lasting, previous))
        previous = rows[0].digest
    if passing:
        rows.append(seal(ReferenceEntry, partition, passing[-1].sequence, passing[-1].time, passing))
    return rows, previous


def last_digest(partition: int, up_to: int) -> str:
    earlier = JournalEntry.objects.filter(partition=partition, sequence__lte=up_to).order_by("-sequence")
    return earlier.values_list("digest", flat=True).first() or ""


def lasting_records(partition: int, after: int = 0) -> Iterator[Record]:
    """The records that are kept for good, in order, with the chain of digests checked on the way."""
    previous = last_digest(partition, after)
    for row in _rows(JournalEntry, partition, after):
        yield from unseal(row, list[Record], previous)
        previous = row.digest


def all_records(partition: int, after: int) -> Iterator[Record]:
    """Every record after a snapshot, in order."""
    passing = (record for row in _rows(ReferenceEntry, partition, after) for record in unseal(row, list[Record]))
    return merge(lasting_records(partition, after), passing, key=lambda record: record.sequence)


def _rows(model: type[R], partition: int, after: int) -> Iterator[R]:
    # Paged by hand: SQLite gives no isolation between an open cursor and writes on the same connection.
    while rows := list(model.objects.filter(partition=partition, sequence__gt=after).order_by("sequence")[:200]):
        yield from rows
        after = rows[-1].sequence
