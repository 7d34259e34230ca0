"""What can be wrong with a table file."""

from dataclasses import dataclass


class TableError(Exception):
    """The file as a whole cannot be read; the message names the cause."""


class CellError(ValueError):
    """Raised by a cell's parser; the message becomes the detail of a `Problem`."""


@dataclass(frozen=True, slots=True)
class Problem:
    """A fault at the row number and under the heading that the user sees in the file."""

    row: int | None
    column: str | None
    detail: str

    def __str__(self) -> str:
        place = [f"row {self.row}"] if self.row is not None else []
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.detail}" if place else self.detail


def quoted(text: str) -> str:
    """A cell's text as a message shows it: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:40] + "…")
