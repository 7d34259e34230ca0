"""Tables that sort, page and export, with their state in the URL."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any, cast

import django_tables2 as tables
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django_tables2.rows import BoundRow

from portal.core import clock
from portal.core.language import retell
from portal.core.pages.paging import Pages
from portal.core.tables.limits import EXCEL_DIGITS
from portal.core.tables.writing import MAX_SHEET_ROWS, XLSX, xlsx_chunks
from portal.core.tables.writing import csv_chunks as csv_chunks
from portal.core.templatetags.parts import amount, badge

PER_PAGE = 50
ENDINGS = ("csv", "xlsx")
WIDE_ONLY = {"cell": {"class": "d-none d-md-table-cell"}}


class Table(tables.Table):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, default="–", **kwargs)


class Number(tables.Column):  # type: ignore[misc]
    def __init__(
        self, *args: Any, live: str | None = None, decimals: int = 0, wide: bool = False, **kwargs: Any
    ) -> None:
        """`live` names the figure for a script that keeps it up to date. A `wide` one is left out on a phone."""
        style = {"class": f"num {WIDE_ONLY['cell']['class']}" if wide else "num"}
        super().__init__(*args, attrs={"th": style, "td": {**style, "data-live": live}}, **kwargs)
        self.decimals = decimals

    def render(self, value: Decimal | int) -> str:
        return amount(value, self.decimals)

    def value(self, value: Decimal | int) -> Decimal | int:
        return value


class Identifier(tables.Column):  # type: ignore[misc]
    """A number that names something, and so is not grouped."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "num"}}, **kwargs)


class Retold(tables.Column):  # type: ignore[misc]
    """A stored English text."""

    def render(self, value: str) -> str:
        return retell(value)


class Day(tables.DateColumn):  # type: ignore[misc]
    def value(self, value: date, **kwargs: Any) -> date:
        return value


class Time(tables.DateTimeColumn):  # type: ignore[misc]
    def value(self, value: Any, **kwargs: Any) -> str:
        return clock.rfc3339(value)


class Status(tables.Column):  # type: ignore[misc]
    """A field with choices, as a badge."""

    def render(self, value: str, record: Any, bound_column: Any) -> str:
        return badge(tables.A(bound_column.accessor).resolve(record), value)

    def value(self, value: str) -> str:
        return value


def search_text(request: HttpRequest) -> str:
    return "".join(filter(str.isprintable, request.GET.get("q", "")[:120])).strip()


def respond(request: HttpRequest, table: Table, template: str, context: dict[str, Any]) -> HttpResponse:
    """The page with `table` in its context or, for `?export=csv` or `xlsx`, all the table's rows."""
    tables.RequestConfig(request, paginate=False).configure(table)
    if request.GET.get("export") in ENDINGS:
        return export(table, request.GET["export"])
    page = request.GET.get("page", "")
    wanted = max(1, int(page)) if page.isascii() and page.isdigit() and len(page) < 10 else 1
    table.paginator = Pages(table.rows, PER_PAGE, wanted)
    table.page = table.paginator.get_page(wanted)
    return render(request, template, {"table": table, **context})


def export(table: Table, ending: str = "csv") -> HttpResponse:
    if ending == "xlsx" and len(table.data) >= MAX_SHEET_ROWS:
        detail = _("A workbook holds at most %(limit)s rows. Filter the table, or export it as CSV.")
        return HttpResponse(detail % {"limit": f"{MAX_SHEET_ROWS:,}"}, "text/plain; charset=utf-8", 422)
    columns = [column for column in table.columns.iterall() if not column.column.exclude_from_export]
    records = table.data.data.iterator(chunk_size=2000) if hasattr(table.data.data, "iterator") else table.data.data
    bound = (BoundRow(record, table) for record in records)
    rows = ([row.get_cell_value(column.name) for column in columns] for row in bound)
    name = slugify(type(table).__name__.removesuffix("Table"))
    return download(f"{name}s", ending, [column.header for column in columns], rows)


def download(name: str, ending: str, headings: list[Any], rows: Iterable[Iterable[Any]]) -> HttpResponse:
    """The rows as a file for a spreadsheet, with the ending "csv" or "xlsx"."""
    headers = {"Content-Disposition": f'attachment; filename="{name}.{ending}"'}
    if ending == "xlsx":
        return cast(HttpResponse, StreamingHttpResponse(xlsx_chunks(headings, rows), XLSX, headers=headers))
    # The byte-order mark makes Excel read UTF-8.
    chunks = chain(["\ufeff"], csv_chunks(chain([headings], (map(_unrounded, row) for row in rows))))
    return cast(HttpResponse, StreamingHttpResponse(chunks, "text/csv; charset=utf-8", headers=headers))


def _unrounded(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from rounding a long whole number."""
    return f"'{value}" if isinstance(value, int) and value >= 10**EXCEL_DIGITS else value
