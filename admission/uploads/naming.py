"""Finds the instruments that a file's rows name."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from admission.instrument_file import ISIN_HEADINGS, SYMBOL_HEADINGS
from admission.models import Instrument
from portal.core.tables import Column, Row, names, quoted

# Exchanges' lists have the name under "instrument", so that column counts only in a row without the others.
COLUMNS = (
    Column("symbol", SYMBOL_HEADINGS),
    Column("isin", ISIN_HEADINGS),
    Column("instrument", names("instruments, Instrumente, security, Wertpapier, symbol or ISIN, symbols, ISINs")),
)
_KEYS = [column.key for column in COLUMNS]


def name_in(row: Row) -> str:
    return next((row.cells[key][:40] for key in _KEYS if key in row.cells), "")


class Finder:
    def __init__(self, rows: Iterable[Row], among: QuerySet[Instrument]) -> None:
        self._found = among.all_named(name_in(row) for row in rows)  # type: ignore[attr-defined]

    def find(self, row: Row) -> Instrument | None:
        """The row's instrument. If it has none, the row is refused."""
        name, key = name_in(row), next((key for key in _KEYS if key in row.cells), None)
        instrument: Instrument | None = self._found.get(name.upper())
        if key is None:
            if not row.problems:
                row.refuse(next(filter(row.headings.get, _KEYS), "symbol"), _("A symbol or an ISIN is required."))
        elif instrument is None:
            row.refuse(key, _("There is no instrument with the symbol or ISIN %(name)s.") % {"name": quoted(name)})
        elif row.cells.get("isin", instrument.isin).upper() not in (instrument.isin, name.upper()):
            row.refuse("isin", _("%(symbol)s has the ISIN %(isin)s.") % {"symbol": name, "isin": instrument.isin})
        else:
            return instrument
        return None
