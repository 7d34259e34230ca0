"""Finds the header row and matches its headings to the columns a caller asks for."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import islice

from django.utils.translation import gettext as _

from portal.core.tables.limits import HEADER_SEARCH_ROWS
from portal.core.tables.problems import TableError, quoted
from portal.core.tables.sheet import Record, Sheet

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")


class Content(Enum):
    """What a column holds, which decides how the separators in its numbers and dates are read."""

    TEXT = auto()
    NUMBER = auto()
    WHOLE_NUMBER = auto()
    # A whole number of which every digit counts.
    IDENTIFIER = auto()
    DATE = auto()
    # A number of seconds, a time, or a date and time.
    TIME = auto()


@dataclass(frozen=True, slots=True)
class Column:
    """A column to look for under `key` or an alias. Where a file has several of these, the first listed counts."""

    key: str
    aliases: tuple[str, ...] = ()
    content: Content = Content.TEXT
    required: bool = False


Further = Callable[[str], Column | None]


class NoHeaderError(TableError):
    pass


@dataclass(frozen=True, slots=True)
class Header:
    cells: list[str]
    positions: dict[str, int]

    def unused(self) -> list[str]:
        taken = set(self.positions.values())
        return [heading for position, heading in enumerate(self.cells) if heading and position not in taken]

    def extend(self, further: Further) -> list[Column]:
        """Takes up the columns that `further` makes of the unused headings."""
        columns = []
        for heading in self.unused():
            if column := further(_UNIT.sub("", heading).strip()):
                if column.key in self.positions:
                    raise TableError(
                        _("The header has the column %(text)s twice. Remove or rename one.") % {"text": quoted(heading)}
                    )
                self.positions[column.key] = self.cells.index(heading)
                columns.append(column)
        return columns


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """A heading or keyword without case, spacing or punctuation, and with umlauts spelled out."""
    spelled = unicodedata.normalize("NFKC", text).casefold().translate(_UMLAUTS)
    return "".join(filter(str.isalnum, spelled))


def find_header(sheets: Iterable[Sheet], columns: Sequence[Column]) -> tuple[Header, Sheet]:
    """The first row that names every required column, and the rest of its sheet."""
    required = [column.key for column in columns if column.required]
    nearest: tuple[int, list[str]] = (0, required)
    unreadable: TableError | None = None
    for sheet in sheets:
        try:
            for record in islice(sheet, HEADER_SEARCH_ROWS):
                matches = _match(record, columns)
                missing = [key for key in required if key not in matches]
                if matches and not missing:
                    return _header(record, matches), sheet
                if len(missing) < len(nearest[1]):
                    nearest = (record.number, missing)
        except _RepeatedHeadingError:
            raise
        except TableError as error:
            # Split at the wrong separator, a sound file can look broken.
            unreadable = unreadable or error
    number, missing = nearest
    if unreadable and not number:
        raise unreadable
    hint = f" Row {number} comes closest, but lacks {', '.join(missing)}." if number else ""
    raise NoHeaderError(
        _("No header found: looked for a row with the columns %(required)s.%(hint)s")
        % {"required": ", ".join(required), "hint": hint}
    )


class _RepeatedHeadingError(TableError):
    pass


def _match(record: Record, columns: Sequence[Column]) -> dict[str, list[int]]:
    exact: dict[str, list[int]] = {}
    without_unit: dict[str, list[int]] = {}
    for position, cell in enumerate(record.cells):
        exact.setdefault(fold(cell[:200]), []).append(position)
        without_unit.setdefault(fold(_UNIT.sub("", cell[:200])), []).append(position)
    headings = without_unit | exact
    matches = {}
    for column in columns:
        for name in map(fold, (column.key, *column.aliases)):
            if name in headings:
                matches[column.key] = headings[name]
                break
    return matches


def _header(record: Record, matches: dict[str, list[int]]) -> Header:
    cells = [" ".join(cell.split()) for cell in record.cells]
    for positions in matches.values():
        if len(positions) > 1:
            heading = quoted(cells[positions[0]])
            raise _RepeatedHeadingError(
                _("Row %(number)s has the column %(heading)s twice. Remove or rename one.")
                % {"number": record.number, "heading": heading}
            )
    return Header(cells, {key: positions[0] for key, positions in matches.items()})
