"""Reads a file into rows of clean text, keyed by the caller's columns."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from django.utils.translation import gettext as _

from portal.core.tables.headers import Column, Content, Further, Header, find_header
from portal.core.tables.limits import MAX_ROWS
from portal.core.tables.numbers import plain, proven_marks, require_all_digits, settle_mark
from portal.core.tables.problems import CellError, Problem, TableError
from portal.core.tables.sheet import Record, Sheet, StoredNumber
from portal.core.tables.sources import Source, load
from portal.core.tables.text import text_sheets
from portal.core.tables.times import proven_orders, with_points
from portal.core.tables.workbook import is_workbook, workbook_sheets

T = TypeVar("T")

# People who type a list leave off a few empty cells at the end of a row; a row that lacks more was cut.
_MAX_OMITTED_CELLS = 5
_WHOLE = (Content.WHOLE_NUMBER, Content.IDENTIFIER)
_NOT_STATED = frozenset({"-", "–", "—", "n/a", "#n/a", "#nv", "null", "none", "k.a.", "k. a."})
_SPACES = re.compile("[ \u00a0\u2007\u2009\u202f]+")
# What an export puts before text that a spreadsheet would run or round.
_APOSTROPHE = re.compile(r"^'(?=[=+\-@]|[0-9]+$)")
# A joiner stays between two characters of a script, or of an emoji, that it may belong to.
_INVISIBLE = re.compile(
    r"[\u00ad\u200b\u200e\u200f\u2060\ufeff]|(?<![^\x00-\u05ff])[\u200c\u200d]|[\u200c\u200d](?![^\x00-\u05ff])"
)


@dataclass(slots=True)
class Row:
    """One data row. `cells` has only the filled cells; `problems` gathers the reader's faults and the caller's."""

    number: int
    headings: Mapping[str, str]
    cells: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def get(self, key: str, parse: Callable[[str], T]) -> T | None:
        """The parsed cell, or None if it is empty or faulty. A `CellError` is recorded, not raised."""
        if key not in self.cells:
            return None
        try:
            return parse(self.cells[key])
        except CellError as error:
            self.refuse(key, str(error))
            return None

    def copy(self) -> "Row":
        """With a list of problems of its own."""
        return Row(self.number, self.headings, self.cells, [*self.problems])

    def refuse(self, key: str | None, detail: str) -> None:
        self.problems.append(Problem(self.number, self.headings.get(key, key) if key else None, detail))


class Rows(list[Row]):
    """A file's rows. `ignored` has the headings that no column was asked for."""

    ignored: Sequence[str] = ()


def read_table(
    source: Source, columns: Sequence[Column], *, further: Further | None = None, max_rows: int = MAX_ROWS
) -> Rows:
    """Every row below the header that is not empty or a comment. Raises `TableError` if the file is unreadable.

    `further` makes a column of a heading that is not known beforehand, such as a currency.
    """
    header, records = find_header(_sheets(source), columns)
    present = [column for column in columns if column.key in header.positions]
    if further:
        present += header.extend(further)
    headings = {key: header.cells[position] for key, position in header.positions.items()}
    width = max(position for position, heading in enumerate(header.cells) if heading) + 1
    rows = Rows()
    for record in records:
        if _holds_data(record, header):
            row = Row(record.number, headings)
            if _check_length(row, record, header, width, present):
                _fill(row, record, header, present)
            _add(rows, row, max_rows)
    if not rows:
        raise TableError(_("The file has a header but no rows below it."))
    _rewrite_dates(rows, [column.key for column in present if column.content in (Content.DATE, Content.TIME)])
    _rewrite_numbers(rows, [column for column in present if column.content not in (Content.TEXT, Content.DATE)])
    rows.ignored = header.unused()
    return rows


def read_list(source: Source, key: str, *, max_rows: int = MAX_ROWS) -> Rows:
    """A file without a header, with a row for each value in it, whether they stand below or beside each other.

    A value's heading is the number of its column.
    """
    rows = Rows()
    for record in next(_sheets(source), iter(())):
        if _holds_data(record, Header([], {})):
            parts = (_clean(part).strip('"') for cell in record.cells for part in re.split("[,;|\t]", cell))
            for column, value in enumerate(parts, 1):
                if value:
                    _add(rows, Row(record.number, {key: str(column)}, {key: value}), max_rows)
    if not rows:
        raise TableError(_("The file is empty."))
    return rows


def _sheets(source: Source) -> Iterator[Sheet]:
    data = load(source)
    return workbook_sheets(data) if is_workbook(data) else text_sheets(data)


def _add(rows: Rows, row: Row, max_rows: int) -> None:
    if len(rows) == max_rows:
        raise TableError(_("The file has more than %(most)s rows. Split it.") % {"most": f"{max_rows:,}"})
    rows.append(row)


def _holds_data(record: Record, header: Header) -> bool:
    cells = [cell.strip() for cell in record.cells]
    is_comment = bool(cells) and (cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:])))
    # Files that were joined repeat their header.
    return any(cells) and not is_comment and cells != header.cells


def _check_length(row: Row, record: Record, header: Header, width: int, columns: Sequence[Column]) -> bool:
    """Whether the row's cells can be trusted to stand under their headings."""
    count = len(record.cells)
    if count > len(header.cells) and any(cell.strip() for cell in record.cells[width:]):
        row.refuse(
            None,
            _("The row has %(count)s cells, the header %(width)s. Quote values that contain the separator.")
            % {"count": count, "width": width},
        )
    elif count < width and (
        record.unterminated
        or width - count > _MAX_OMITTED_CELLS
        or any(column.required and header.positions[column.key] >= count for column in columns)
    ):
        detail = _("The row is cut short: it has %(count)s of the header's %(width)s cells.") % {
            "count": count,
            "width": width,
        }
        row.problems.append(Problem(row.number, header.cells[count] or None, detail))
    return not row.problems


def _fill(row: Row, record: Record, header: Header, columns: Sequence[Column]) -> None:
    for column in columns:
        position = header.positions[column.key]
        cell = _clean(record.cells[position]) if position < len(record.cells) else ""
        if cell and (column.required or cell.lower() not in _NOT_STATED):
            row.cells[column.key] = cell
        elif column.required:
            row.refuse(column.key, _("A value is required."))


def _clean(cell: str) -> str:
    if isinstance(cell, StoredNumber):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    cell = _SPACES.sub(" ", cell).strip()
    return _APOSTROPHE.sub("", cell) if cell.startswith("'") else cell


def _rewrite_dates(rows: Sequence[Row], keys: Sequence[str]) -> None:
    """The column shows whether 04/03/2026 has the day first, or else the file's other dates do."""
    orders = {key: proven_orders(row.cells[key] for row in rows if key in row.cells) for key in keys}
    in_file = set[bool]().union(*orders.values())
    for key in keys:
        for row in rows:
            if key in row.cells:
                row.cells[key] = with_points(row.cells[key], orders[key] or in_file)


def _rewrite_numbers(rows: Sequence[Row], columns: Sequence[Column]) -> None:
    cells = {column: [row.cells[column.key] for row in rows if column.key in row.cells] for column in columns}
    marks_in_file = proven_marks(cell for column in columns for cell in cells[column])
    for column in columns:
        mark = settle_mark(cells[column], whole=column.content in _WHOLE, marks_in_file=marks_in_file)
        for row in rows:
            if column.key in row.cells:
                try:
                    cell = row.cells.pop(column.key)
                    if column.content is Content.IDENTIFIER:
                        require_all_digits(cell)
                    row.cells[column.key] = plain(cell, mark)
                except CellError as error:
                    row.refuse(column.key, str(error))
