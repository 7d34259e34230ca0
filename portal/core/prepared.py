"""Queries on the path of an order, where compiling and planning would cost several times what running them does."""

from collections.abc import Callable
from copy import copy
from inspect import signature
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar
from weakref import WeakSet

from django.db import DEFAULT_DB_ALIAS, connections, models

M = TypeVar("M", bound=models.Model)
# What stands for the arguments while the SQL is compiled. Any column can hold it.
_STAND_INS = 31_900
_numbers = count()


class _Compiled(NamedTuple):
    queryset: Any
    compiler: Any
    sql: str
    parameters: list[Any]


class Prepared(Generic[M]):
    """A query that is compiled once. Its arguments are strings or whole numbers, and are compared as they are."""

    def __init__(self, build: Callable[..., models.QuerySet[M]]) -> None:
        self._build, self._name = build, f"parkett_{next(_numbers)}"
        self._places = {str(_STAND_INS + place): place for place in range(len(signature(build).parameters))}
        self._compiled: _Compiled | None = None
        # The connections to PostgreSQL that have planned it.
        self._planned = WeakSet[Any]()

    def first(self, *arguments: str | int) -> M | None:
        queryset, compiler, sql, fixed = self._compiled or self._compile()
        values = [arguments[self._places[str(each)]] if str(each) in self._places else each for each in fixed]
        queryset, compiler = queryset.all(), copy(compiler)
        compiler.connection = connection = connections[DEFAULT_DB_ALIAS]
        if connection.vendor == "postgresql":
            connection.close_if_health_check_failed()
            if connection.connection is None or connection.connection not in self._planned:
                numbered = sql % tuple(f"${place}" for place in range(1, len(values) + 1))
                with connection.cursor() as cursor:
                    cursor.execute(f"PREPARE {self._name} AS {numbered}")
                self._planned.add(connection.connection)
            sql = f"EXECUTE {self._name}({', '.join(['%s'] * len(values))})"
        compiler.as_sql = lambda: (sql, values)
        queryset.query.get_compiler = lambda *_, **__: compiler
        return next(iter(queryset), None)

    def _compile(self) -> _Compiled:
        queryset = self._build(*self._places).order_by()[:1]
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        self._compiled = _Compiled(queryset, compiler, sql, list(parameters))
        return self._compiled
