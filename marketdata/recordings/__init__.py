"""Recorded market data: reads it from files and plays it into a running venue."""

from marketdata.recordings.events import Book, FeedError, Recording, Status, Trade
from marketdata.recordings.player import Summary, play
from marketdata.recordings.reading import read_recording

__all__ = ["Book", "FeedError", "Recording", "Status", "Summary", "Trade", "play", "read_recording"]
