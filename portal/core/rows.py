"""Reading and writing rows on the path of an order, where the ORM would cost many times what the database does."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import cache, lru_cache, partial
from inspect import signature
from itertools import chain
from typing import Any, Generic, TypeVar

import msgspec
from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models.base import ModelState

from portal.core.amounts import AmountField

M = TypeVar("M", bound=models.Model)
Row = Mapping[str, Any]
# What stands for the arguments while the SQL is compiled. Any column can hold it.
_STAND_INS = 31_900


class Prepared(Generic[M]):
    """A query whose SQL is compiled once. Its arguments are strings or whole numbers, and are compared as they are."""

    def __init__(self, build: Callable[..., models.QuerySet[M]]) -> None:
        self._build = build
        self._compiled: dict[str, tuple[models.QuerySet[M], Any, str, list[Any]]] = {}
        self._places = {str(_STAND_INS + place): place for place in range(len(signature(build).parameters))}

    def first(self, *arguments: str | int) -> M | None:
        if connection.vendor not in self._compiled:
            queryset = self._build(*self._places).order_by()[:1]
            compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
            sql, parameters = compiler.as_sql()
            self._compiled[connection.vendor] = queryset, compiler, sql, list(parameters)
        queryset, compiler, sql, fixed = self._compiled[connection.vendor]
        values = [arguments[self._places[str(each)]] if str(each) in self._places else each for each in fixed]
        queryset, own = queryset.all(), copy(compiler)
        own.connection, own.as_sql = connections[DEFAULT_DB_ALIAS], lambda: (sql, values)
        queryset.query.get_compiler = lambda *_, **__: own  # type: ignore[method-assign]
        return next(iter(queryset), None)


def insert(model: type[models.Model], rows: Iterable[Row], *, replacing: Sequence[str] = ()) -> None:
    """Rows are keyed by attribute name. One replaces a stored row with the same `replacing` columns."""
    rows = list(rows)
    if not rows:
        return
    columns, defaults, converters = _layout(model, connection.vendor, "id" in rows[0])
    values = []
    for row in rows:
        whole = {**defaults, **row}
        if len(whole) > len(defaults):
            raise TypeError(f"{model.__name__} has no column {set(whole) - set(defaults)}.")
        for name, convert in converters.items():
            if whole[name] is not None:
                whole[name] = convert(whole[name])
        values.append(list(whole.values()))
    table = f"{model._meta.db_table} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and not replacing:
            with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as stream:
                for each in values:
                    stream.write_row(each)
            return
        changes = ", ".join(f"{column} = excluded.{column}" for column in columns)
        ending = f" ON CONFLICT ({', '.join(replacing)}) DO UPDATE SET {changes}" if replacing else ""
        # SQLite takes 32,766 parameters at most.
        size, marks = 30_000 // len(columns), f"({', '.join(['%s'] * len(columns))})"
        for start in range(0, len(values), size):
            part = values[start : start + size]
            sql = f"INSERT INTO {table} VALUES {', '.join([marks] * len(part))}{ending}"
            cursor.execute(sql, list(chain.from_iterable(part)))


def of(instance: models.Model) -> Row:
    return {name: getattr(instance, name) for name in _defaults(type(instance))}


def as_if_read(model: type[M], row: Row) -> M:
    """An instance with these values, and with the defaults for the rest."""
    instance = model.__new__(model)
    instance.__dict__ = {**_defaults(model), **row, "_state": ModelState()}
    return instance


def update(model: type[models.Model], rows: Iterable[tuple[int, Row]]) -> None:
    """One statement for each set of columns. `bulk_update` needs whole rows, and builds a CASE for every value."""
    groups: dict[tuple[str, ...], list[list[Any]]] = {}
    field: Any = model._meta.get_field
    converters = _layout(model, connection.vendor)[2]
    for id, row in rows:
        values = [
            converters[name](value) if name in converters and value is not None else value
            for name, value in row.items()
        ]
        groups.setdefault(tuple(row), []).append([*values, id])
    for names, parameters in groups.items():
        columns = ", ".join(f"{connection.ops.quote_name(field(name).column)} = %s" for name in names)
        with connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {model._meta.db_table} SET {columns} WHERE id = %s", parameters)


@cache
def _defaults(model: type[models.Model]) -> Row:
    return _layout(model, connection.vendor)[1]


@cache
def _layout(model: type[models.Model], vendor: str, with_id: bool = False) -> tuple[list[str], Row, Mapping[str, Callable[[Any], Any]]]:
    fields = [field for field in model._meta.concrete_fields if with_id or not isinstance(field, models.AutoField)]
    converters: dict[str, Callable[[Any], Any]] = {}
    for field in fields:
        plain = models.CharField | models.TextField | models.IntegerField | models.BooleanField | models.ForeignKey
        if isinstance(field, models.JSONField):
            converters[field.attname] = lambda value: msgspec.json.encode(value).decode()
        elif not isinstance(field, plain | models.BinaryField):
            convert = partial(field.get_db_prep_save, connection=connection)
            repeats = isinstance(field, AmountField | models.DateField)
            converters[field.attname] = lru_cache(1024)(convert) if repeats else convert
    columns = [connection.ops.quote_name(str(field.column)) for field in fields]
    return columns, {field.attname: field.get_default() for field in fields}, converters
