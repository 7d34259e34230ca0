"""What text files and workbooks have in common once they are split into cells."""

from collections.abc import Iterator
from typing import NamedTuple


class StoredNumber(str):
    """A number that a workbook holds as a number, written plainly; its decimal mark is never in doubt."""

    __slots__ = ()


class Record(NamedTuple):
    number: int
    cells: list[str]
    # The file ends inside this record, with no line break after it.
    unterminated: bool = False


# One way to read a file: a worksheet, or the text split at one separator.
Sheet = Iterator[Record]
