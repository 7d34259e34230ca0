"""Reads exchange rates from the European Central Bank's files, or from a table with one rate a row."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from xml.parsers import expat

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from admission.models import ExchangeRate
from portal.core.tables import (
    CellError,
    Column,
    Content,
    Problem,
    Row,
    Rows,
    Sent,
    Source,
    TableError,
    names,
    parse_day,
    parse_price,
    quoted,
    read_table,
)
from portal.core.tables.limits import MAX_ROWS
from portal.core.tables.sources import load
from portal.core.tables.text import decode
from portal.core.tables.workbook import is_workbook

_COLUMNS = (
    Column("date", names("Datum, day, Tag, as of, Stichtag, time period, time"), Content.DATE, required=True),
    Column("currency", names("Währung, ccy")),
    Column("rate", names("Kurs, Referenzkurs, exchange rate, units for one euro, obs value"), Content.NUMBER),
)
_DECLARED = re.compile(rb"""<\?xml[^>]{0,80} encoding=["']([\w-]{1,20})["']""")
_CURRENCY_HEADING = re.compile(r"(?:EUR ?/ ?)?([A-Z]{3})", re.IGNORECASE | re.ASCII)


@dataclass(slots=True)
class RateFile:
    """The sound rates of the latest day, unsaved and each with its row, and the faults by currency."""

    rates: list[tuple[int, ExchangeRate]] = field(default_factory=list)
    faults: list[tuple[str, Problem]] = field(default_factory=list)


def read_rates(source: Source, max_rows: int = MAX_ROWS, track: Callable[[Rows], Iterable[Row]] = iter) -> RateFile:
    """Raises `TableError` if the file as a whole is unreadable."""
    data = load(source)
    if not is_workbook(data) and (text := _text(data).lstrip("\ufeff \t\r\n")).startswith("<"):
        rows = _from_xml(text)
    else:
        rows = read_table(Sent(source.name, data), _COLUMNS, further=_currency_column, max_rows=max_rows)
    dated = [(row.get("date", parse_day), row) for row in track(rows)]
    latest, found = max((day for day, _row in dated if day), default=None), RateFile()
    first_rows: dict[str, int] = {}
    for day, row in dated:
        # A row whose day is unknown might be the latest.
        if day in (None, latest):
            currencies = _take(row, day, found, first_rows) if day else {}
            found.faults += [(currencies.get(problem.column, ""), problem) for problem in row.problems]
    if not found.rates and not found.faults:
        raise TableError(_("The file has no rates."))
    return found


def _text(data: bytes) -> str:
    """In the encoding that an XML file declares, unless an editor has saved it anew and left the declaration."""
    if declared := _DECLARED.match(data):
        with suppress(LookupError, ValueError):
            if (text := data.decode(declared[1].decode())).startswith("<?xml"):
                return text
    return decode(data)


def _currency_column(heading: str) -> Column | None:
    match = _CURRENCY_HEADING.fullmatch(heading)
    return Column(match[1].upper(), content=Content.NUMBER) if match else None


def _take(row: Row, day: date, found: RateFile, first_rows: dict[str, int]) -> dict[str | None, str]:
    """Adds the row's rates. Returns the currency under each of its headings."""
    currencies: dict[str | None, str] = {}
    for currency, key in _cells(row):
        currencies[row.headings[key]] = currency
        rate = row.get(key, partial(_rate, currency=currency, day=day))
        if rate and currency in first_rows:
            detail = _("%(currency)s has more than one rate for %(day)s; the first is in row %(row)d.")
            row.refuse(key, detail % {"currency": currency, "day": day, "row": first_rows[currency]})
        elif rate:
            first_rows[currency] = row.number
            found.rates.append((row.number, rate))
    return currencies


def _cells(row: Row) -> Iterator[tuple[str, str]]:
    """Each currency of the row, and the key of its rate."""
    if not {"currency", "rate"} <= row.headings.keys():
        yield from ((key, key) for key in row.headings if key.isupper())
    elif "currency" in row.cells:
        yield row.cells["currency"].upper()[:10], "rate"
        if "rate" not in row.cells and not row.problems:
            row.refuse("rate", _("A value is required."))
    elif "rate" in row.cells:
        row.refuse("currency", _("A value is required."))


def _rate(text: str, currency: str, day: date) -> ExchangeRate:
    rate = ExchangeRate(currency=currency, rate=parse_price(text), day=day)
    try:
        rate.full_clean(validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        raise CellError(f"{quoted(currency)}: {' '.join(error.messages)}") from None
    return rate


def _from_xml(text: str) -> Rows:
    """A row for each rate, numbered by its line."""
    rows, parser, day = Rows(), expat.ParserCreate(), ""
    headings = {"date": "time", "currency": "currency", "rate": "rate"}

    def visit(name: str, attributes: dict[str, str]) -> None:
        nonlocal day
        if name.rpartition(":")[2] == "Cube":
            day = attributes.get("time", day).strip()
            if "currency" in attributes or "rate" in attributes:
                cells = {key: attributes.get(key, "").strip() for key in ("currency", "rate")}
                if cells["rate"] != "N/A":
                    rows.append(Row(parser.CurrentLineNumber, headings, {"date": day, **cells}))

    def refuse(*_declaration: object) -> None:
        raise TableError(_("A file of rates has no document type declaration."))

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = visit, refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise TableError(_("This is not well-formed XML: %(cause)s.") % {"cause": error}) from None
    return rows
