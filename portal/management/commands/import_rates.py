from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from admission import rates
from admission.models import ExchangeRate
from portal.core import database
from portal.core.amounts import plain
from portal.core.tables import TableError


class Command(BaseCommand):
    help = "Loads the European Central Bank's reference rates from its CSV or XML file: all or, on a fault, none."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="Print the file's rates and store nothing.")
        parser.add_argument("--allow-older", action="store_true", help="Replace rates of a later day too.")

    def handle(self, *, file: Path, dry_run: bool, allow_older: bool, **options: Any) -> None:
        try:
            found = rates.read(file)
        except TableError as error:
            raise CommandError(f"{error} Nothing was stored.") from None
        day = found[0].day
        if dry_run:
            for rate in found:
                self.stdout.write(f"{rate.currency} {plain(rate.rate)}")
            self.stdout.write(f"Rates of {day}: {len(found)}. Nothing was stored.")
            return
        database.require_venue()
        reason = f"Imported from {file.name}".encode(errors="replace").decode()
        with database.one_at_a_time():
            later = set() if allow_older else set(ExchangeRate.objects.filter(day__gt=day).values_list("pk", flat=True))
            taken = [rate for rate in found if rate.currency not in later]
            changed = rates.store(taken, actor="command line", reason=reason)
        self.stdout.write(f"Rates of {day}: {len(changed)} stored, {len(taken) - len(changed)} unchanged.")
        if len(taken) < len(found):
            self.stdout.write(f"{len(found) - len(taken)} left out for a later rate. --allow-older replaces those.")
