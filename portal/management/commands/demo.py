import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from admission.models import Firm
from marketdata.simulator.simulation import Simulation
from portal.core.models import User, Venue
from portal.demo import access, cast, listings, population, reports
from portal.hosting import HostCommand, note_in_address_file


class Command(HostCommand):
    help = "Runs a venue with fictional firms and simulated markets, open at any hour."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--still", action="store_true", help="Simulate nobody and no reference market.")

    def prepare(self, url: str, options: dict[str, Any]) -> list[str]:
        if not Venue.is_demo():
            if Venue.objects.exists() or User.objects.exists() or Firm.objects.exists():
                raise CommandError(
                    "This database holds a venue of your own, which the demo would fill with made-up trades. "
                    "Run it with `parkett serve`, or give the demo another --data-dir."
                )
            population.populate()
            listings.add_other_models()
            if not options["still"]:
                reports.report_a_trade()
            population.add_short_codes()
        secrets = access.write_access(url)
        note_in_address_file(feed_key=secrets["feed_key"])
        rows = [("Role", "E-mail", "Password"), *((u["role"], u["email"], u["password"]) for u in secrets["users"])]
        return [
            "Nothing is simulated, so the books start empty." if options["still"] else "All its prices are simulated.",
            "",
            f"Sign in at {url}/sign-in/",
            *(f"  {role:<14}{email:<28}{password}" for role, email, password in rows),
            "",
            f"API keys are in {settings.DATA_DIR / access.FILE}",
        ]

    @contextmanager
    def alongside(self, options: dict[str, Any]) -> Iterator[None]:
        if options["still"]:
            yield
            return
        users = User.objects.select_related("membership")
        makers = list(users.filter(email__in=map(cast.simulated_email, cast.PROVIDERS)).order_by("id"))
        retail = users.filter(email=cast.simulated_email(cast.RETAIL_FIRM[0])).first()
        if retail is None:
            raise CommandError("The simulator's account has been renamed. Use --still, or another --data-dir.")
        symbols = [*(share.symbol for share in cast.SHARES), *listings.SYMBOLS]
        simulation, stopping = Simulation(symbols, makers, retail), threading.Event()
        thread = threading.Thread(target=simulation.run, args=[stopping], name="simulator", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join(10)
