import logging
import re

import pytest
from django.apps import apps
from django.db import DataError, connection
from django.db.backends.base.operations import BaseDatabaseOperations

from tests.portal.fuzz.junk import Findings


def _as_postgresql(execute, sql, params, many, context):
    """SQLite would take it."""
    rows = (params := list(params)) if many else [params or ()]
    if any(isinstance(value, str) and "\0" in value for row in rows for value in row):
        raise DataError("PostgreSQL text cannot contain NUL.")
    # The writer's rows, one of which would fail its whole batch.
    if many and (insert := re.match(r"INSERT INTO (\w+) \((.*?)\)", sql)):
        model = next(each for each in apps.get_models() if each._meta.db_table == insert[1])
        for at, name in enumerate(re.findall(r"\w+", insert[2])):
            if not all(_fits(model._meta.get_field(name), row[at]) for row in rows):
                raise DataError(f"Too large for {insert[1]}.{name} in PostgreSQL.")
    return execute(sql, params, many, context)


def _fits(field, value):
    if isinstance(value, str) and field.get_internal_type() == "CharField":
        return len(value) <= (field.max_length or len(value))
    lowest, highest = BaseDatabaseOperations.integer_field_ranges.get(field.get_internal_type(), (None, None))
    return value is None or lowest is None or lowest <= value <= highest


@pytest.fixture
def findings():
    """Counts each logged error as a fault, since the product catches and logs what a parser lets through."""
    found = Findings()

    class Listener(logging.Handler):
        def emit(self, record):
            if record.name.startswith("django.security."):
                # Django has answered 400.
                return
            if record.exc_info:
                found.add_error(record.exc_info[1], found.example)
            else:
                found.add(record.getMessage()[-600:], found.example)

    listener = Listener(logging.ERROR)
    logging.getLogger().addHandler(listener)
    logging.disable(logging.WARNING)
    with connection.execute_wrapper(_as_postgresql):
        yield found
    logging.disable(logging.NOTSET)
    logging.getLogger().removeHandler(listener)
