"""Tells the formats of a recording apart."""

from pathlib import Path

from marketdata.recordings.events import FeedError, Recording
from marketdata.recordings.lobster import has_lobster_partner, is_lobster, read_lobster
from marketdata.recordings.snapshots import read_snapshots
from portal.core.tables import TableError


def read_recording(path: Path) -> Recording:
    """Reads and checks either file of a LOBSTER pair, or a table of time, side, price and quantity."""
    if is_lobster(path):
        return read_lobster(path)
    try:
        return read_snapshots(path)
    except TableError as error:
        if has_lobster_partner(path) and path.is_file():
            # Its first row is faulty, and that is the fault to name.
            return read_lobster(path)
        raise FeedError(str(error)) from error
