"""Writing many rows at once, where the ORM would cost many times what the database does.

Rows are keyed by attribute name. PostgreSQL gets them as one JSON document, and SQLite as parameters.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple, TypeVar

import msgspec
from django.db import connection, models
from django.db.models.base import ModelState

from portal.core.amounts import AmountField

M = TypeVar("M", bound=models.Model)
Row = Mapping[str, Any]
_CONVERTED = (models.DecimalField, models.TimeField, models.DurationField, models.UUIDField)
_thread = threading.local()


class _Table(NamedTuple):
    name: str
    defaults: Row
    converters: Mapping[str, Callable[[Any], Any]]
    on_postgresql: bool

    def converted(self, row: dict[str, Any]) -> dict[str, Any]:
        for name, convert in self.converters.items():
            if (value := row.get(name)) is not None:
                row[name] = convert(value)
        return row

    @property
    def given(self) -> str:
        return f"json_populate_recordset(NULL::{self.name}, %s) AS given"


def insert(model: type[models.Model], rows: Iterable[Row], *, replacing: Sequence[str] = ()) -> None:
    """A row replaces a stored one that has the same values in the `replacing` columns."""
    if not (rows := list(rows)):
        return
    table = _table(model, "id" in rows[0])
    whole = [table.converted({**table.defaults, **row}) for row in rows]
    if max(map(len, whole)) > len(table.defaults):
        raise TypeError(f"{model.__name__} has no column {set().union(*whole) - set(table.defaults)}.")
    columns, ending = ", ".join(f'"{name}"' for name in table.defaults), ""
    if replacing:
        changes = ", ".join(f'"{name}" = excluded."{name}"' for name in table.defaults)
        ending = f" ON CONFLICT ({', '.join(replacing)}) DO UPDATE SET {changes}"
    if table.on_postgresql:
        _send(f"INSERT INTO {table.name} ({columns}) SELECT {columns} FROM {table.given}{ending}", whole)
        return
    with connection.cursor() as cursor:
        sql = f"INSERT INTO {table.name} ({columns}) VALUES ({', '.join(['%s'] * len(table.defaults))}){ending}"
        cursor.executemany(sql, [list(row.values()) for row in whole])


def update(model: type[models.Model], rows: Iterable[tuple[int, Row]]) -> None:
    """One statement for each set of columns. `bulk_update` needs whole rows, and builds a CASE for every value."""
    table, groups = _table(model, True), dict[tuple[str, ...], list[dict[str, Any]]]()
    for id, row in rows:
        groups.setdefault(tuple(row), []).append(table.converted({**row, "id": id}))
    for names, changed in groups.items():
        if table.on_postgresql:
            changes = ", ".join(f'"{name}" = given."{name}"' for name in names)
            # Naming the ids keeps the planner from reading the whole table for a join.
            ids = ", ".join(str(int(row["id"])) for row in changed)
            where = f"stored.id = given.id AND stored.id IN ({ids})"
            _send(f"UPDATE {table.name} AS stored SET {changes} FROM {table.given} WHERE {where}", changed)
            continue
        with connection.cursor() as cursor:
            changes = ", ".join(f'"{name}" = %s' for name in names)
            cursor.executemany(f"UPDATE {table.name} SET {changes} WHERE id = %s", [list(r.values()) for r in changed])


@contextmanager
def together() -> Iterator[None]:
    """What is written inside reaches PostgreSQL in one message at the end, so no query inside may depend on it."""
    held = _thread.held = list[tuple[str, str]]()
    try:
        yield
    finally:
        _thread.held = None
    if held:
        with connection.cursor() as cursor:
            cursor.execute("; ".join(sql for sql, _ in held), [document for _, document in held])


def of(instance: models.Model) -> Row:
    return {name: getattr(instance, name) for name in _table(type(instance)).defaults}


def as_if_read(model: type[M], row: Row) -> M:
    """An instance with these values, and with the defaults for the rest."""
    instance = model.__new__(model)
    instance.__dict__ = {**_table(model).defaults, **row, "_state": ModelState()}
    return instance


def _send(sql: str, rows: list[dict[str, Any]]) -> None:
    if (held := getattr(_thread, "held", None)) is not None:
        held.append((sql, _json(rows)))
        return
    with connection.cursor() as cursor:
        cursor.execute(sql, [_json(rows)])


def _json(value: Any) -> str:
    return msgspec.json.encode(value).decode()


@cache
def _table(model: type[models.Model], with_id: bool = False) -> _Table:
    fields = [field for field in model._meta.concrete_fields if with_id or not isinstance(field, models.AutoField)]
    on_postgresql, converters = connection.vendor == "postgresql", dict[str, Callable[[Any], Any]]()
    for field in fields:
        if isinstance(field, AmountField) or (isinstance(field, models.DateField) and not on_postgresql):
            converters[field.attname] = lru_cache(1024)(partial(field.get_db_prep_save, connection=connection))
        elif isinstance(field, models.BinaryField) and on_postgresql:
            converters[field.attname] = lambda content: f"\\x{content.hex()}"
        elif isinstance(field, models.JSONField) and not on_postgresql:
            converters[field.attname] = _json
        elif isinstance(field, _CONVERTED) or not type(field).__module__.startswith("django."):
            converters[field.attname] = partial(field.get_db_prep_save, connection=connection)
    defaults = {field.attname: field.get_default() for field in fields}
    return _Table(model._meta.db_table, defaults, converters, on_postgresql)
