import os
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from marketdata.recordings import FeedError, play, read_recording
from portal import datadir
from portal.core.tables import TableError
from portal.hosting import ADDRESS_FILE


class Command(BaseCommand):
    help = "Plays recorded depth and trades into a running venue, as one reference market of one instrument."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="Either file of a LOBSTER pair, or a table.")
        parser.add_argument("--instrument", required=True, help="A symbol or an ISIN.")
        parser.add_argument("--market", required=True, metavar="MIC", type=str.upper)
        parser.add_argument("--speed", type=float, default=1, help="Times the recorded pace; 0 does not wait at all.")
        parser.add_argument("--url", help="Another venue than the data folder's. Its key goes in PARKETT_FEED_KEY.")

    def handle(
        self, *, file: Path, instrument: str, market: str, speed: float, url: str | None, **options: Any
    ) -> None:
        local = datadir.read_json(settings.DATA_DIR / ADDRESS_FILE)
        url = (url or local.get("url", "")).rstrip("/")
        if not url:
            raise CommandError(f"No venue has run in {settings.DATA_DIR}. Start one, or pass --data-dir or --url.")
        # The folder's key goes to the folder's venue alone.
        key = os.environ.get("PARKETT_FEED_KEY") or (local.get("feed_key") if url == local.get("url") else None)
        if not key:
            raise CommandError(f"Set PARKETT_FEED_KEY to a feed key of the venue at {url}.")
        try:
            summary = play(read_recording(file), url=url, key=key, instrument=instrument, market=market, speed=speed)
        except (FeedError, TableError) as error:
            raise CommandError(str(error)) from None
        except KeyboardInterrupt:
            raise CommandError("Stopped before the end of the recording.", returncode=130) from None
        skipped = f" Newer books overtook {summary.conflated:,} more." if summary.conflated else ""
        self.stdout.write(
            f"Sent {summary.books:,} books and {summary.trades:,} trades in {summary.seconds:.1f} s.{skipped}"
        )
