"""Third-party sample files, which live beside the repository and never in it."""

from pathlib import Path

import pytest

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"
XETRA_INSTRUMENTS = "xetra-instruments-2019-11-08.csv"
MSFT_MESSAGES = "MSFT_2012-06-21_34200000_37800000_message_50.csv"
MSFT_BOOKS = "MSFT_2012-06-21_34200000_37800000_orderbook_50.csv"


def sample(name):
    """The path of a sample file; skips the calling test where the file is absent."""
    path = SAMPLES / name
    if not path.exists():
        pytest.skip(f"the sample file {name} is not in {SAMPLES}")
    return path
