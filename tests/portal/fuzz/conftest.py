import logging

import pytest
from django.db import DataError, connection

from tests.portal.fuzz.junk import Findings


def _as_postgresql(execute, sql, params, many, context):
    """SQLite would take it."""
    if not many and any(isinstance(value, str) and "\0" in value for value in params or ()):
        raise DataError("PostgreSQL text cannot contain NUL.")
    return execute(sql, params, many, context)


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
