"""Excel workbooks: checks their real size, then reads each visible sheet."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from xml.parsers import expat

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from portal.core.tables.limits import MAX_COLUMNS, MAX_ROWS, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, MEGABYTE
from portal.core.tables.problems import TableError
from portal.core.tables.sheet import Record, Sheet, StoredNumber

_ZIP = b"PK\x03\x04"
_OFFICE_97 = b"\xd0\xcf\x11\xe0"
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]{1,9})")
_DAMAGED = "The workbook is damaged or incomplete. Save it again as xlsx or CSV."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OFFICE_97))


def workbook_sheets(data: bytes) -> Iterator[Sheet]:
    if data.startswith(_OFFICE_97):
        raise TableError(_("The file is an old .xls workbook or has a password. Save it as xlsx or CSV, without one."))
    try:
        workbook = CalamineWorkbook.from_filelike(_unpack(data))
        for sheet in workbook.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                rows = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield (Record(number, [_text(value) for value in row]) for number, row in enumerate(rows, 1))
    except CalamineError:
        raise TableError(_DAMAGED) from None


def _unpack(data: bytes) -> io.BytesIO:
    """An uncompressed copy that is safe to load: it neither unpacks nor spreads beyond the limits."""
    unpacked = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(unpacked, "w") as copy:
            if "xl/workbook.xml" not in archive.namelist():
                raise TableError(_("The file is an archive but not an xlsx workbook. Unpack it, or save it as xlsx."))
            _require_small(sum(member.file_size for member in archive.infolist()))
            parts = {name: _read(archive, name) for name in dict.fromkeys(archive.namelist())}
            lengths = _shared_lengths(parts)
            for name in list(parts):
                content = parts.pop(name)
                if b"sheetData" in content:
                    _Extent(lengths).follow(content)
                    # Calamine reads an error such as #DIV/0! as an empty cell; as text it gets reported.
                    content = content.replace(b' t="e"', b' t="str"')
                copy.writestr(name, content)
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, RuntimeError, ValueError):
        raise TableError(_DAMAGED) from None
    unpacked.seek(0)
    return unpacked


def _require_small(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        most = MAX_UNPACKED_BYTES // MEGABYTE
        raise TableError(_("The workbook unpacks to more than %(most)s MB. Split it.") % {"most": most})


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    """Unpacks no more than the member claims to hold. With other methods than these, `zipfile` cannot stop there."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise TableError(_DAMAGED)
    with archive.open(member) as file:
        return file.read(member.file_size)


def _parser() -> expat.XMLParserType:
    def refuse(*_declaration: object) -> None:
        raise TableError(_DAMAGED)

    parser = expat.ParserCreate()
    parser.buffer_text, parser.StartDoctypeDeclHandler = True, refuse
    return parser


def _shared_lengths(parts: dict[str, bytes]) -> list[int]:
    """The size of each text that cells name by its number. Every such cell gets a copy of its own when it is loaded."""
    tables = [part for name, part in parts.items() if name.lower().endswith("sharedstrings.xml")]
    if len(tables) > 1:
        raise TableError(_DAMAGED)
    parser, lengths, start = _parser(), list[int](), None

    def begin(name: str, _attributes: object) -> None:
        nonlocal start
        if name.rpartition(":")[2] == "si":
            if start is not None:
                raise TableError(_DAMAGED)
            start = parser.CurrentByteIndex

    def end(name: str) -> None:
        nonlocal start
        if start is not None and name.rpartition(":")[2] == "si":
            lengths.append(parser.CurrentByteIndex - start)
            start = None

    parser.StartElementHandler, parser.EndElementHandler = begin, end
    for table in tables:
        parser.Parse(table, True)
    return lengths


class _Extent:
    """Follows a sheet's XML to see how far its filled cells reach, and how much shared text they repeat."""

    def __init__(self, lengths: list[int]) -> None:
        self.row = self.column = self.height = self.width = self.repeated = 0
        self.lengths, self.longest, self.is_shared = lengths, max(lengths, default=0), False
        self.parser, self.number = _parser(), list[str]()

    def follow(self, content: bytes) -> None:
        self.parser.StartElementHandler = self.visit
        self.parser.Parse(content, True)

    def visit(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c":
            self._move(attributes.get("r"))
            self.is_shared = attributes.get("t") == "s"
        elif tag in ("v", "is"):
            self._fill()
            if self.is_shared:
                self.parser.CharacterDataHandler, self.parser.EndElementHandler = self.number.append, self._repeat

    def _repeat(self, _name: str) -> None:
        text = "".join(self.number)
        self.number.clear()
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        is_known = text.isascii() and text.isdigit() and int(text) < len(self.lengths)
        self.repeated += self.lengths[int(text)] if is_known else self.longest
        _require_small(self.repeated)

    def _move(self, reference: str | None) -> None:
        if reference is None:
            self.column += 1
            return
        match = _REFERENCE.fullmatch(reference)
        if match is None:
            raise TableError(_DAMAGED)
        self.row, self.column = int(match[2]), 0
        for letter in match[1].upper():
            self.column = self.column * 26 + ord(letter) - ord("A") + 1

    def _fill(self) -> None:
        self.height, self.width = max(self.height, self.row), max(self.width, self.column)
        if self.height > MAX_ROWS:
            raise TableError(_("A sheet has more than %(most)s rows. Split it.") % {"most": f"{MAX_ROWS:,}"})
        if self.width > MAX_COLUMNS:
            raise TableError(_("A sheet has more than %(most)s columns.") % {"most": MAX_COLUMNS})
        if self.height * self.width > MAX_SHEET_CELLS:
            raise TableError(_("A sheet spans more than %(most)s cells. Split it.") % {"most": f"{MAX_SHEET_CELLS:,}"})


def _text(value: str | float | date | time | timedelta) -> str:
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return str(value)
    # Excel shows 15 significant digits; beyond them lies the noise of binary fractions.
    return StoredNumber(f"{Decimal(f'{value:.15g}'):f}")
