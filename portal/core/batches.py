"""Python has `itertools.batched` only from 3.12."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")


def batched(items: Sequence[T], size: int = 500) -> Iterator[Sequence[T]]:
    """The default size keeps a query well within SQLite's limit on parameters."""
    return (items[start : start + size] for start in range(0, len(items), size))
