import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from trading.scenarios import replay


class Command(BaseCommand):
    help = "Runs a scenario through the engine. Exits 1 if an expectation fails, and 2 if the file is malformed."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--json", action="store_true", help="Print one event a line.")

    def handle(self, *, file: Path, **options: Any) -> None:
        if code := replay(file, as_json=options["json"], out=sys.stdout, err=sys.stderr):
            raise SystemExit(code)
