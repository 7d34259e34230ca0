"""LOBSTER pairs: a message file, and an order book file with the book after each message, row for row."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from itertools import zip_longest
from pathlib import Path

from marketdata.recordings.events import Book, Event, FeedError, Levels, Recording, Status, Trade
from portal.core.tables.sources import Sent, Source, open_source

_PRICE_SCALE = 10_000
_EMPTY_LEVEL = "9999999999"
_TRADES = ("4", "5")
_HALT_MARKER = "7"
# A marker's price says what happens: trading halts, quoting resumes without trading, trading resumes.
_STATUSES = {"-1": Status.HALTED, "0": Status.AUCTION, "1": Status.CONTINUOUS}
_MAX_LINE = 65_536

_PRICE = r"[1-9]\d{0,11}+"
_SIZE = r"\d{1,9}+"
_LEVEL = rf"(?:{_PRICE}|-{_EMPTY_LEVEL}),{_SIZE}"
_BOOK = re.compile(rf"{_LEVEL},{_LEVEL}(?:,{_LEVEL},{_LEVEL})*+", re.ASCII)
# Some files have a seventh column, which names the market participant.
_MESSAGE = re.compile(
    rf"(?P<time>\d{{1,6}}(?:\.\d+)?),(?P<type>[1-7]),-?\d+,(?P<size>{_SIZE}),(?P<price>-1|0|{_PRICE}),-?1(?:,[^,]*)?",
    re.ASCII,
)
_ROLE = re.compile(r"(.*)(message|orderbook)(.*)", re.IGNORECASE)


def is_lobster(source: Source) -> bool:
    """Decided by content, since a table with a header may well be called orderbook.csv."""
    first = _first_line(source)
    return bool(_MESSAGE.fullmatch(first) or _BOOK.fullmatch(first))


def has_lobster_partner(path: Path) -> bool:
    return bool(_ROLE.fullmatch(path.name)) and is_lobster(_partner(path))


def read_pair(files: Sequence[Sent]) -> Recording:
    """Two uploaded files in any order, whatever they are called."""
    messages = [file for file in files if _MESSAGE.fullmatch(_first_line(file))]
    books = [file for file in files if _BOOK.fullmatch(_first_line(file))]
    if len(messages) != 1 or len(books) != 1:
        raise FeedError("Choose one table, or both files of a LOBSTER pair: that of messages and that of order books.")
    return Recording.checked(partial(_events, messages[0], books[0]))


def _first_line(source: Source) -> str:
    try:
        return next(_lines(source), (0, ""))[1] if isinstance(source, Sent) or source.is_file() else ""
    except FeedError:
        return ""


def read_lobster(path: Path) -> Recording:
    role = _ROLE.fullmatch(path.name)
    if role is None:
        raise FeedError(
            f"{path.name} has no header and looks like a LOBSTER file, but its name contains neither 'message' nor "
            "'orderbook', so its partner cannot be found. Restore its name, or add the header time,side,price,quantity."
        )
    partner = _partner(path)
    if not partner.is_file():
        raise FeedError(f"A LOBSTER recording is a pair of files, and {partner.name} is missing beside {path.name}.")
    messages, books = (path, partner) if role[2].lower() == "message" else (partner, path)
    return Recording.checked(partial(_events, messages, books))


def _partner(path: Path) -> Path:
    def swap(match: re.Match[str]) -> str:
        other = "orderbook" if match[2].lower() == "message" else "message"
        cased = other.upper() if match[2].isupper() else other.title() if match[2].istitle() else other
        return match[1] + cased + match[3]

    return path.with_name(_ROLE.sub(swap, path.name))


def _lines(path: Source) -> Iterator[tuple[int, str]]:
    """The lines that are not empty, with their numbers and with commas between the cells."""
    try:
        with open_source(path) as raw:
            utf16 = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        with io.TextIOWrapper(open_source(path), "utf-16" if utf16 else "utf-8-sig", "replace") as file:
            for number, line in enumerate(iter(partial(file.readline, _MAX_LINE), ""), 1):
                if len(line) == _MAX_LINE:
                    raise FeedError(f"{path.name}, row {number}: the row is longer than {_MAX_LINE:,} characters.")
                if ";" in line or "\t" in line:
                    line = line.replace(",", ".").replace(";", ",").replace("\t", ",")
                if line := line.replace(" ", "").replace('"', "").rstrip(",\n\x1a"):
                    yield number, line
    except OSError as error:
        raise FeedError(f"The file {path} cannot be read: {error.strerror}.") from None


def _rows(messages: Source, books: Source) -> Iterator[tuple[int, re.Match[str], str]]:
    commas = None
    for message, book in zip_longest(_lines(messages), _lines(books)):
        if message is None or book is None:
            counts = [f"{path.name} has {sum(1 for _ in _lines(path)):,}" for path in (messages, books)]
            raise FeedError(f"The two files must have the same number of rows, but {counts[0]} and {counts[1]}.")
        fields = _MESSAGE.fullmatch(message[1])
        if fields is None:
            raise FeedError(
                f"{messages.name}, row {message[0]}: expected seconds, type 1 to 7, order id, size, price and side."
            )
        commas = commas or book[1].count(",")
        if not _BOOK.fullmatch(book[1]) or book[1].count(",") != commas:
            raise FeedError(
                f"{books.name}, row {book[0]}: expected ask price, size, bid price and size as whole numbers, "
                "for the same number of levels in every row."
            )
        yield message[0], fields, book[1]


def _events(messages: Source, books: Source) -> Iterator[Event]:
    start = None
    previous = 0.0
    status = Status.CONTINUOUS
    for number, message, book in _rows(messages, books):
        time = float(message["time"])
        if time < previous:
            raise FeedError(f"{messages.name}, row {number}: the time is earlier than in the row before.")
        previous = time
        start = time if start is None else start
        if message["type"] == _HALT_MARKER:
            if message["price"] not in _STATUSES:
                raise FeedError(f"{messages.name}, row {number}: a halt marker's price must be -1, 0 or 1.")
            status = _STATUSES[message["price"]]
        elif message["type"] in _TRADES:
            if int(message["price"]) <= 0 or not int(message["size"]):
                raise FeedError(f"{messages.name}, row {number}: a trade's price and size must be above 0.")
            yield Trade(time - start, _price(message["price"]), int(message["size"]), number)
        yield Book(time - start, status, partial(_sides, book), number)


def _sides(line: str) -> tuple[Levels, Levels]:
    cells = line.split(",")
    return _levels(cells[2::4], cells[3::4]), _levels(cells[0::4], cells[1::4])


def _levels(prices: list[str], sizes: list[str]) -> Levels:
    levels = zip(prices, map(int, sizes), strict=True)
    return [(_price(price), size) for price, size in levels if size and price.lstrip("-") != _EMPTY_LEVEL]


@lru_cache(maxsize=4096)
def _price(scaled: str) -> Decimal:
    return Decimal(scaled) / _PRICE_SCALE
