"""An embedded venue as one zip file: its database at one moment, and the secrets that belong to it."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from portal import datadir
from portal.core import database
from portal.operating import moving

DATABASE = "parkett.sqlite3"
_BESIDE = ("secret-key", "venue.json", "demo-access.json")


def write(target: Path) -> None:
    """Safe while the venue runs, and holds no writer up. The file appears whole or not at all."""
    if connection.vendor != "sqlite":
        raise CommandError("This venue is on PostgreSQL. Back it up with pg_dump, and keep its secret key.")
    if not database.exists():
        raise CommandError(f"There is no venue in {settings.DATA_DIR}. Pass --data-dir.")
    if target.exists():
        raise CommandError(f"{target} exists already. Choose another name, or remove it first.")
    with _scratch(target.parent) as folder:
        with closing(sqlite3.connect(folder / DATABASE)) as copy:
            # In one step, and so in one read transaction. A copy in pages would start again after each commit.
            connection.connection.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")
        _check(folder / DATABASE)
        with (folder / "draft").open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for path in (folder / DATABASE, *(settings.DATA_DIR / name for name in _BESIDE)):
                    if path.exists():
                        archive.write(path, path.name)
            file.flush()
            os.fsync(file.fileno())
        (folder / "draft").chmod(0o600)
        (folder / "draft").replace(target)


def restore(source: Path) -> None:
    """Into the data folder, and into PostgreSQL if that is the database. It never replaces a venue."""
    if _holds_a_venue():
        place = settings.DATA_DIR if connection.vendor == "sqlite" else "The database at DATABASE_URL"
        raise CommandError(f"{place} holds a venue already. Restore into an empty one.")
    with _scratch(settings.DATA_DIR, create=True) as folder:
        _unpack(source, folder)
        _check(folder / DATABASE)
        _migrate(folder)
        if connection.vendor != "sqlite":
            database.migrate()
            moving.to_postgres(folder / DATABASE)
        # The database comes last: with it, the folder is a venue.
        for name in (*_BESIDE, *([DATABASE] if connection.vendor == "sqlite" else [])):
            if (folder / name).exists():
                (folder / name).chmod(0o600)
                (folder / name).replace(settings.DATA_DIR / name)


def _holds_a_venue() -> bool:
    if connection.vendor == "sqlite":
        # A log that is left over would be applied to the restored file.
        return any(settings.DATA_DIR.glob(f"{DATABASE}*"))
    return database.exists() and moving.has_records()


@contextmanager
def _scratch(parent: Path, *, create: bool = False) -> Iterator[Path]:
    """On the same disk as the result, so that renaming finishes the job."""
    try:
        if create:
            parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=parent) as name:
            yield Path(name)
    except (OSError, sqlite3.OperationalError) as error:
        raise CommandError(f"Cannot write to {parent}: {getattr(error, 'strerror', None) or error}.") from None


def _unpack(source: Path, folder: Path) -> None:
    if not source.is_file():
        raise CommandError(f"There is no file {source}.")
    try:
        with zipfile.ZipFile(source) as archive:
            if DATABASE not in archive.namelist():
                raise zipfile.BadZipFile("It has no database")
            members = [member for member in archive.infolist() if member.filename in (DATABASE, *_BESIDE)]
            if (size := sum(member.file_size for member in members)) > shutil.disk_usage(folder).free:
                raise CommandError(f"{source} unpacks to {size:,} bytes, for which {folder.parent} has no room.")
            archive.extractall(folder, members)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise CommandError(f"{source} is not a whole file of `parkett backup`: {error}.") from None


def _check(path: Path) -> None:
    with closing(sqlite3.connect(path)) as copy:
        try:
            (finding,) = copy.execute("PRAGMA quick_check(1)").fetchone()
            applied = set(copy.execute("SELECT app, name FROM django_migrations"))
        except sqlite3.DatabaseError as error:
            finding = str(error)
    if finding != "ok":
        raise CommandError(f"The database is damaged: {finding}.")
    if unknown := applied - set(MigrationLoader(None).graph.nodes):
        raise CommandError(f"The database is from a later release, which has the migration {'.'.join(min(unknown))}.")


def _migrate(folder: Path) -> None:
    """In a process of its own, because data migrations work on the default database."""
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    command = [sys.executable, "-m", "portal", "migrate", "-v0"]
    done = subprocess.run(command, env=environment | {datadir.VARIABLE: str(folder)}, capture_output=True, text=True)
    if done.returncode:
        raise CommandError(f"The backup cannot be brought up to this release.\n{done.stderr}")
    with closing(sqlite3.connect(folder / DATABASE)) as copy:
        copy.execute("PRAGMA journal_mode=DELETE")
