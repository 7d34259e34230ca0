from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser
from django.db import connection

from portal.core.models import Venue
from portal.operating import backups


class Command(BaseCommand):
    help = "Restores a backup into an empty data folder or, with DATABASE_URL, into an empty PostgreSQL database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="A file of `parkett backup`.")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        backups.restore(file)
        place = settings.DATA_DIR if connection.vendor == "sqlite" else f"PostgreSQL and {settings.DATA_DIR}"
        command = "demo" if Venue.is_demo() else "serve"
        self.stdout.write(f"Restored into {place}. Start it with `parkett {command}`, and then run `parkett verify`.")
