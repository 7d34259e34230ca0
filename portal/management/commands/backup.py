from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from portal.operating import backups


class Command(BaseCommand):
    help = "Writes an embedded venue to one file, also while it runs. The file holds the venue's secrets."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="The zip file to create.")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        backups.write(file)
        self.stdout.write(f"Wrote {file}, {file.stat().st_size:,} bytes. It holds the venue's secrets.")
