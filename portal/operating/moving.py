"""Copies an SQLite venue into PostgreSQL, row for row, in one transaction and in constant memory."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from typing import Any

import psycopg
from django.apps import apps
from django.core.management import CommandError
from django.db import DatabaseError, connection, models, transaction

from portal.core.models import User, Venue
from trading.models import JournalEntry

_quote = connection.ops.quote_name


def has_records() -> bool:
    """Whether the database holds more than what migrating puts into it."""
    tables = connection.introspection.table_names()
    kinds: list[Any] = [Venue, User, JournalEntry]
    return any(model.objects.exists() for model in kinds if model._meta.db_table in tables)


def to_postgres(path: Path) -> None:
    """Both databases must have all migrations applied. What PostgreSQL's tables hold is replaced."""
    tables = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True) if _has_table(model)}
    try:
        with closing(sqlite3.connect(path)) as source, transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"TRUNCATE {', '.join(map(_quote, tables))}")
            for table, model in tables.items():
                fields = [field for field in model._meta.local_concrete_fields if not field.generated]
                columns = ", ".join(_quote(str(field.column)) for field in fields)
                with cursor.copy(f"COPY {_quote(table)} ({columns}) FROM STDIN") as copy:
                    for row in _converted(source.execute(f"SELECT {columns} FROM {_quote(table)}"), fields):
                        copy.write_row(row)
            # From the highest id ever given out, so that none is given twice.
            for table, last in source.execute("SELECT name, seq FROM sqlite_sequence WHERE seq > 0"):
                if table in tables:
                    column = tables[table]._meta.pk.column
                    cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [_quote(table), column, last])
            cursor.execute("ANALYZE")
    except (DatabaseError, psycopg.Error) as error:
        raise CommandError(f"PostgreSQL refused a row, so nothing was copied: {error}") from None


def _has_table(model: type[models.Model]) -> bool:
    return model._meta.managed and not model._meta.proxy


def _converted(rows: sqlite3.Cursor, fields: list[Any]) -> Iterator[list[Any]]:
    """PostgreSQL reads all else as SQLite holds it: times in UTC and JSON as text, and 0 or 1 for a boolean."""
    durations = [index for index, field in enumerate(fields) if isinstance(field, models.DurationField)]
    for row in map(list, rows):
        for index in durations:
            row[index] = None if row[index] is None else timedelta(microseconds=row[index])
        yield row
