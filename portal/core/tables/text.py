"""Delimited text: finds the encoding and splits lines into cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from portal.core.tables.limits import MAX_COLUMNS, MAX_ROWS
from portal.core.tables.problems import TableError
from portal.core.tables.sheet import Record, Sheet

SEPARATORS = (";", ",", "\t", "|")

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80\x82][\x80-\xbf]")
# Any bytes pass for Windows-1252, but Western text has no long runs of accented letters mixed with symbols.
_FOREIGN_RUN = re.compile(rb"(?=[\xa1-\xff]{0,3}[\xa1-\xbf])[\xa1-\xff]{4}")
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_BINARY = "The file is binary, not a table. Save it as CSV or xlsx."


def text_sheets(data: bytes) -> Iterator[Sheet]:
    """The text split at each separator it may have; the header decides among them."""
    text = decode(data).replace("\ufeff", "").rstrip("\x1a")
    if not text.strip():
        raise TableError(_("The file is empty."))
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise TableError(_("The file has more than %(most)s rows. Split it.") % {"most": f"{MAX_ROWS:,}"})
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        yield islice(_records(text, declared[1]), 1, None)
    else:
        yield from (_records(text, separator) for separator in SEPARATORS)


def decode(data: bytes) -> str:
    encoding = _marked_encoding(data)
    head = data[:4096]
    if encoding is None and (data.startswith(b"%PDF") or len(_CONTROL_BYTE.findall(head)) > 1 + len(head) // 100):
        raise TableError(_BINARY)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _UTF8_LETTER.search(data):
            raise _undecodable(error.object, error.start, (encoding or "utf-8").upper()) from None
    if foreign := _FOREIGN_RUN.search(data):
        raise _undecodable(data, foreign.start(), "UTF-8 or Windows-1252")
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError as error:
        raise _undecodable(data, error.start, "UTF-8 or Windows-1252") from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows in the zero byte beside each Latin letter.
    even, odd = data[0:512:2], data[1:512:2]
    if odd.count(0) > len(odd) * 0.8 and even.count(0) < len(even) * 0.1:
        return "utf-16-le"
    if even.count(0) > len(even) * 0.8 and odd.count(0) < len(odd) * 0.1:
        return "utf-16-be"
    return None


def _undecodable(data: bytes, position: int, expected: str) -> TableError:
    line = data.count(b"\n", 0, position) + 1
    return TableError(
        _("Line %(line)s is not %(expected)s text. Save the whole file as UTF-8.")
        % {"line": line, "expected": expected}
    )


def _records(text: str, separator: str) -> Sheet:
    lines = io.StringIO(text, newline="")
    exhausted = False

    def feed() -> Iterator[str]:
        nonlocal exhausted
        yield from iter(lines.readline, "")
        exhausted = True

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    open_end = not text.endswith(("\n", "\r"))
    number = 1
    try:
        for cells in reader:
            # The reader asks for a line beyond the last only while it is inside quotation marks.
            if exhausted:
                raise TableError(_("A quotation mark in line %(number)s is never closed.") % {"number": number})
            if any(cells[MAX_COLUMNS:]):
                raise TableError(
                    _("Line %(number)s has more than %(most)s columns.") % {"number": number, "most": MAX_COLUMNS}
                )
            yield Record(number, [_unwrap(cell) for cell in cells], open_end and lines.tell() == len(text))
            number = reader.line_num + 1
    except csv.Error:
        raise TableError(
            _("Line %(number)s has an overlong cell, or a quotation mark that is never closed.") % {"number": number}
        ) from None


def _unwrap(cell: str) -> str:
    """Exports write ="0123" to stop a spreadsheet from taking text for a number."""
    formula = _TEXT_FORMULA.fullmatch(cell) if cell.startswith("=") else None
    return formula[1] if formula else cell
