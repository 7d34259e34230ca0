import argparse
import os
from typing import Any

from celery.worker import state
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection

from portal import hosting
from portal.celery import app


def _partitions(text: str) -> list[int]:
    known = {str(number): number for number in range(settings.PARTITIONS)}
    names = {name.strip() for name in text.split(",")}
    if not names <= known.keys():
        raise argparse.ArgumentTypeError(f"name numbers from 0 to {settings.PARTITIONS - 1}, with commas between")
    return sorted(known[name] for name in names)


class Command(BaseCommand):
    help = "Runs the engine and the scheduled tasks in a Celery worker. A further worker is a standby."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--partitions", type=_partitions, metavar="0,1", help="Write only to these. Default: any that is free."
        )
        parser.add_argument(
            "--standby", action="store_true", help="Leave a free partition to other workers for two seconds."
        )
        parser.add_argument(
            "--only", choices=["engine", "tasks"], help="Apart, the tasks' work does not delay acknowledgements."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        hosting.require_redis("`parkett worker`")
        hosting.open_database()
        connection.close()
        hosting.tune_the_interpreter()
        if options["only"] == "tasks" and hasattr(os, "nice"):
            # On a machine that it shares, orders come first.
            os.nice(10)
        partitions = [] if options["only"] == "tasks" else options["partitions"]
        app.conf.update(engine_partitions=partitions, engine_standby=options["standby"])
        self.stdout.write("The worker is running. Ctrl-C stops it.")
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        # Nothing is sent to this queue.
        queues = ["--queues=none"] if options["only"] == "engine" else []
        app.start(["--quiet", "worker", f"--hostname=parkett-{os.getpid()}@%h", *alone, *queues])
        # Only a signal sets these. A supervisor that restarts after a failure has to see one.
        if state.should_stop is None and state.should_terminate is None:
            raise CommandError("The worker has stopped after a fault, which its log names.")
