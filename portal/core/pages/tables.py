"""Tables that sort, page and export, with their state in the URL."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils.text import slugify
from django_tables2.rows import BoundRow

from portal.core import clock
from portal.core.templatetags.parts import amount, badge

PER_PAGE = 50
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


class Time(tables.DateTimeColumn):  # type: ignore[misc]
    def value(self, value: Any, **_: Any) -> str:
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
    """The page with `table` in its context or, for `?export=csv`, all the table's rows."""
    tables.RequestConfig(request, paginate=False).configure(table)
    if request.GET.get("export") == "csv":
        return export(table)
    page = request.GET.get("page", "")
    table.paginate(per_page=PER_PAGE)
    table.page = table.paginator.get_page(page if page.isascii() and len(page) < 10 else 1)
    return render(request, template, {"table": table, **context})


def export(table: Table) -> HttpResponse:
    name = slugify(type(table).__name__.removesuffix("Table"))
    headers = {"Content-Disposition": f'attachment; filename="{name}s.csv"'}
    return StreamingHttpResponse(_csv(table), "text/csv; charset=utf-8", headers=headers)  # type: ignore[return-value]


def csv_chunks(rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    """The rows as CSV, in pieces for a streamed response."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in rows:
        writer.writerow(row)
        if buffer.tell() > 65_536:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def _csv(table: Table) -> Iterator[str]:
    columns = [column for column in table.columns.iterall() if not column.column.exclude_from_export]
    rows = (BoundRow(record, table) for record in table.data.data.iterator(chunk_size=2000))
    # The byte-order mark makes Excel read UTF-8.
    yield "\ufeff"
    yield from csv_chunks([[column.header for column in columns]])
    yield from csv_chunks([_cell(row.get_cell_value(column.name)) for column in columns] for row in rows)


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value
