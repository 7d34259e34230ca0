"""Database chores that Django leaves to the application."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from portal.core.language import in_english

_SETUP_LOCK = 0x7061726B
_ACT_LOCK = 0x7061726C
_TRUSTED_SECONDS = 1
_threads = threading.local()


def exists() -> bool:
    """Whether a venue has been set up. Creates nothing."""
    if connection.vendor == "sqlite" and not settings.DATA_DIR.joinpath("parkett.sqlite3").exists():
        return False
    _connect()
    return "django_migrations" in connection.introspection.table_names()


def require_venue() -> None:
    """Stops a command unless there is a venue whose tables this release can read."""
    if not exists():
        place = settings.DATA_DIR if connection.vendor == "sqlite" else "the database"
        raise CommandError(f"There is no venue in {place}. Start one with `parkett serve`, or pass --data-dir.")
    if _is_behind():
        raise CommandError("The venue's database is from an earlier release. Run `parkett migrate` first.")


def migrate() -> None:
    with setting_up():
        if _is_behind():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


@contextmanager
def setting_up() -> Iterator[None]:
    """Lets one process at a time set the venue up, when several start together."""
    if connection.vendor == "sqlite":
        with FileLock(settings.DATA_DIR / "setup.lock"):
            _connect()
            yield
        return
    _connect()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_SETUP_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_SETUP_LOCK])


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """A transaction that waits for all others of its kind. SQLite's one write lock does that already.

    Decisions are rare and reach across records, so one lock is simpler than an order of many, and cannot deadlock.
    What a decision words is stored, so it is English whoever takes it.
    """
    with transaction.atomic(), in_english():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                # A process that stalls or vanishes in here would hold up every decision for good.
                limit = "set_config('idle_in_transaction_session_timeout', '2min', true)"
                cursor.execute(f"SELECT {limit}, pg_advisory_xact_lock(%s)", [_ACT_LOCK])
        yield


@contextmanager
def consistent_reads() -> Iterator[None]:
    """All queries inside see the database as it was at one moment, and hold no writer up. It can be nested."""
    if connection.in_atomic_block or getattr(connection.connection, "in_transaction", False):
        yield
    elif connection.vendor == "sqlite":
        # `atomic` would begin an immediate transaction, which takes the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield


def check_connection(**_: Any) -> None:
    """Django tests a kept connection before each request. Under load, once a second is enough."""
    own, now = connections[DEFAULT_DB_ALIAS], time.monotonic()
    own.close_if_unusable_or_obsolete()
    if now - getattr(_threads, "checked", 0) < _TRUSTED_SECONDS:
        own.health_check_done = True
    else:
        _threads.checked = now


def end_stalled_transactions(seconds: int) -> None:
    """Has PostgreSQL close this connection, and free its locks, if a transaction falls silent for that long."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT set_config('idle_in_transaction_session_timeout', %s, false)", [f"{seconds}s"])


def insist_on_durable_commits() -> None:
    """For this connection, where PostgreSQL is set to confirm a commit before it is on disk."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config('synchronous_commit', 'on', false) "
                "WHERE current_setting('synchronous_commit') = 'off'"
            )


def _connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise CommandError(f"Cannot open the database: {str(error).splitlines()[0]}") from None


def _is_behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
