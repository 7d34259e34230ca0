"""Decimal marks and thousands separators: rewrites the numbers of a column in one plain form."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from django.utils.translation import gettext as _

from portal.core.tables.limits import EXCEL_DIGITS
from portal.core.tables.problems import CellError, quoted
from portal.core.tables.sheet import StoredNumber

_OTHER_MARK = {".": ",", ",": "."}
_EXPONENT = re.compile(r"[0-9][eE][+-]?[0-9]+$")
_SIGNS = str.maketrans({"−": "-", "’": "'"})


def _notation(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{_OTHER_MARK[mark]} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}]?\d)(?P<whole>{grouped}|\d*)(?:[{mark}](?P<fraction>\d*))?"
        r"(?P<exponent>[eE][+-]?\d{1,3})?",
        re.ASCII,
    )


_NOTATIONS = {mark: _notation(mark) for mark in _OTHER_MARK}


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, Decimal]:
    """The value of `text` under each decimal mark that makes it a number."""
    bare = text.translate(_SIGNS).strip("€$£ ")
    readings = {}
    for mark, notation in _NOTATIONS.items():
        if len(bare) <= 50 and (match := notation.fullmatch(bare)):
            # Scientific notation has no thousands separators.
            if match["group"] and match["exponent"]:
                continue
            whole = re.sub(r"\D", "", match["whole"]) or "0"
            readings[mark] = Decimal(f"{match['sign']}{whole}.{match['fraction'] or ''}{match['exponent'] or ''}")
    return readings


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks shown by cells that can be read one way only, such as `0,5` or `1.000.000`."""
    typed = {cell for cell in cells if not isinstance(cell, StoredNumber)}
    return {mark for readings in map(_readings, typed) if len(readings) == 1 for mark in readings}


def settle_mark(cells: list[str], *, whole: bool, marks_in_file: set[str]) -> str | None:
    """A column's decimal mark, or None where neither the column nor the other number columns show it."""
    marks = proven_marks(cells)
    if not marks:
        marks = _marks_for_whole_numbers(cells, marks_in_file) if whole else marks_in_file
    return next(iter(marks)) if len(marks) == 1 else None


def _marks_for_whole_numbers(cells: list[str], marks_in_file: set[str]) -> set[str]:
    """Among whole numbers, `1.000` is a thousand if anything supports that and nothing speaks against it."""
    doubtful = [readings for readings in map(_readings, set(cells)) if len(set(readings.values())) > 1]
    marks = {max(readings, key=readings.__getitem__) for readings in doubtful}
    has_fraction = any(min(readings.values()) % 1 for readings in doubtful)
    supported = marks_in_file or has_fraction or any(cell.isdigit() for cell in cells)
    return marks if supported and marks_in_file <= marks else set()


def require_all_digits(cell: str) -> None:
    """For a number that names something, and so would name something else once it is rounded."""
    if _EXPONENT.search(cell) or (isinstance(cell, StoredNumber) and len(cell) > EXCEL_DIGITS):
        raise CellError(
            _("A spreadsheet may have rounded %(text)s. Format the column as text, and enter all digits again.")
            % {"text": quoted(cell)}
        )


def plain(cell: str, mark: str | None) -> str:
    """A number with a decimal point and no grouping. What is no number stays as it is, for its parser to judge."""
    if isinstance(cell, StoredNumber):
        return cell
    readings = _readings(cell)
    values = sorted(set(readings.values()), key=abs)
    if len(values) < 2:
        return f"{values[0]:f}" if values else cell
    if mark is None:
        small, large = values
        raise CellError(
            _(
                "%(text)s is ambiguous: it can mean %(small)s or %(large)s. Write it without a thousands "
                "separator, or with other than three decimals."
            )
            % {"text": quoted(cell), "small": f"{small.normalize():f}", "large": f"{large:f}"}
        )
    return f"{readings[mark]:f}"
