from typing import Any

from django.core.management import BaseCommand

from portal.core import database
from trading.runtime.verification import MAX_DIFFERENCES, verify


class Command(BaseCommand):
    help = "Replays the journal and compares it with the stored orders and trades. Exits 1 on a difference."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        database.require_venue()
        report = verify()
        for difference in report.differences:
            self.stderr.write(difference)
        if report.differences:
            count = len(report.differences)
            self.stdout.write(f"Differences: {count}{' or more' if count == MAX_DIFFERENCES else ''}.")
            raise SystemExit(1)
        self.stdout.write(
            f"The journal agrees with {report.orders:,} orders and {report.trades:,} trades. "
            f"Of {report.commands:,} commands, the {report.replayed:,} since the last checkpoint were replayed."
        )
