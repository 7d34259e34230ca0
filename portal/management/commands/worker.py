import os
from typing import Any

from django.core.management import BaseCommand
from django.db import connection

from portal import hosting
from portal.celery import app


class Command(BaseCommand):
    help = "Runs the engine and the scheduled tasks in a Celery worker. A further worker is a standby."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        hosting.require_redis("`parkett worker`")
        hosting.open_database()
        connection.close()
        self.stdout.write("The worker is running. Ctrl-C stops it.")
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.start(["--quiet", "worker", f"--hostname=parkett-{os.getpid()}@%h", *alone])
