import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection

from admission.importing import Outcome, import_instruments
from admission.instrument_file import InstrumentFile, InstrumentRow, read_instruments
from portal import datadir
from portal.core import database
from portal.core.amounts import plain
from portal.core.tables import Problem, TableError

SHOWN_ERRORS = 50


class Command(BaseCommand):
    help = "Loads instruments from a CSV, TSV or xlsx file: all rows or, if one is faulty, none."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="Check the file and store nothing.")
        parser.add_argument("--json", action="store_true", help="Print the instruments and errors as JSON.")
        parser.add_argument("--segment", metavar="CODE", help="The segment for rows that name none.")
        parser.add_argument("--skip-faulty", action="store_true", help="Store the sound rows of a file with errors.")

    def handle(self, *, file: Path, dry_run: bool, segment: str | None, skip_faulty: bool, **options: Any) -> None:
        try:
            content = read_instruments(file)
        except TableError as error:
            content = InstrumentFile([], [Problem(None, None, str(error))])
        store = not dry_run and bool(content.instruments) and (skip_faulty or not content.errors)
        outcome = self._import(content.instruments, file, segment, skip_faulty, store)
        errors = sorted(content.errors + outcome.errors, key=lambda problem: problem.row or 0)
        store = store and (skip_faulty or not errors)
        if options["json"]:
            faulty = {problem.row for problem in outcome.errors}
            instruments = [_as_json(row) for row in content.instruments if row.row not in faulty]
            report = {"instruments": instruments, "errors": [asdict(e) for e in errors], "stored": store}
            self.stdout.write(json.dumps(report))
        else:
            self._describe(outcome, errors, store)
        if errors:
            raise SystemExit(1)

    def _import(
        self, rows: list[InstrumentRow], file: Path, segment: str | None, skip_faulty: bool, store: bool
    ) -> Outcome:
        if store and not database.exists():
            try:
                datadir.prepare(settings.DATA_DIR)
            except OSError as error:
                raise CommandError(f"Cannot use {settings.DATA_DIR} as the data folder: {error.strerror}.") from None
            database.migrate()
        if not rows or not database.exists():
            return Outcome(new=[row.symbol for row in rows])
        database.require_venue()
        reason = f"Imported from {file.name}".encode(errors="replace").decode()
        return import_instruments(
            rows, segment=segment, actor="command line", reason=reason, skip_faulty=skip_faulty, store=store
        )

    def _describe(self, outcome: Outcome, errors: list[Problem], stored: bool) -> None:
        for problem in errors[:SHOWN_ERRORS]:
            self.stderr.write(str(problem))
        if len(errors) > SHOWN_ERRORS:
            self.stderr.write(f"… and {len(errors) - SHOWN_ERRORS:,} more. --json lists them all.")
        for symbol, lines in list(outcome.changes.items())[:SHOWN_ERRORS]:
            self.stdout.write(f"{symbol}: {'; '.join(lines)}")
        place = settings.DATA_DIR if connection.vendor == "sqlite" else "the database"
        counts = f"{len(outcome.new):,} new, {len(outcome.changed):,} changed, {len(outcome.unchanged):,} unchanged"
        faults = f", {len(errors):,} {'error' if len(errors) == 1 else 'errors'}" if errors else ""
        self.stdout.write(f"{counts}{faults}. {f'Stored in {place}.' if stored else 'Nothing was stored.'}")


def _as_json(row: InstrumentRow) -> dict[str, Any]:
    fields = asdict(row)
    del fields["row"]
    fields["ladder"] = row.ladder and [[plain(start, 0), plain(tick, 0)] for start, tick in row.ladder]
    fields["last_price"] = row.last_price and plain(row.last_price)
    return fields
