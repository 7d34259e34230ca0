"""The threads on which sockets use the database. They are apart from those that serve HTTP."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from django.db import DatabaseError, InterfaceError, connection

from portal.core.api.problems import database_unreachable
from portal.core.database import check_connection

T = TypeVar("T")

# Waiting for the engine must not hold up reports, or the check of a key.
ENTRY = ThreadPoolExecutor(8, "socket-entry")
READS = ThreadPoolExecutor(3, "socket-reads")


def run(pool: ThreadPoolExecutor, work: Callable[..., T], *arguments: Any) -> asyncio.Future[T]:
    def guarded() -> T:
        try:
            check_connection()
            return work(*arguments)
        except (DatabaseError, InterfaceError) as error:
            connection.close()
            raise database_unreachable() from error

    return asyncio.get_running_loop().run_in_executor(pool, guarded)
