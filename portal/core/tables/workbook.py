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
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise TableError(
                    _("The workbook unpacks to more than %(most)s MB. Split it.")
                    % {"most": MAX_UNPACKED_BYTES // MEGABYTE}
                )
            # Reading a member to its end also proves that it is no larger than it claims.
            for name in dict.fromkeys(archive.namelist()):
                content = archive.read(name)
                if name.endswith(".xml") and b"sheetData" in content:
                    parser = expat.ParserCreate()
                    parser.StartElementHandler = _Extent().visit
                    parser.Parse(content, True)
                    # Calamine reads an error such as #DIV/0! as an empty cell; as text it gets reported.
                    content = content.replace(b' t="e"', b' t="str"')
                copy.writestr(name, content)
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError, ValueError):
        raise TableError(_DAMAGED) from None
    unpacked.seek(0)
    return unpacked


class _Extent:
    """Follows a sheet's XML to see how far its filled cells reach."""

    def __init__(self) -> None:
        self.row = self.column = self.height = self.width = 0

    def visit(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c":
            self._move(attributes.get("r"))
        elif tag in ("v", "is"):
            self._fill()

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
