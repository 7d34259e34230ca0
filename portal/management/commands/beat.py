from typing import Any

from django.core.management import BaseCommand

from portal import hosting
from portal.celery import app


class Command(BaseCommand):
    help = "Runs Celery beat, which triggers the tasks: confirmations, surveillance, deadlines, mail and pruning."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        hosting.require_redis("`parkett beat`")
        self.stdout.write("The scheduler is running. Ctrl-C stops it.")
        app.start(["--quiet", "beat"])
