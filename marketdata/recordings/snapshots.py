"""Recordings kept as a table of time, side, price and quantity. Rows that share a time form one snapshot."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from django.utils.translation import gettext as _

from marketdata.recordings.events import Book, Event, FeedError, Levels, Recording, Status, Trade
from portal.core.tables import (
    Column,
    Content,
    Moment,
    Problem,
    Row,
    one_of,
    parse_moment,
    parse_price,
    parse_quantity,
    quoted,
    read_table,
)

_PROBLEMS_SHOWN = 10
COLUMNS = (
    Column("time", ("timestamp", "date time", "seconds", "Zeit", "Uhrzeit", "Zeitstempel"), Content.TIME, True),
    Column("side", ("Seite", "type", "Typ", "Art"), required=True),
    Column("price", ("px", "Preis", "Kurs"), Content.NUMBER, True),
    Column(
        "quantity",
        ("qty", "size", "volume", "Menge", "Stück", "Stückzahl", "Anzahl", "Volumen"),
        Content.WHOLE_NUMBER,
        required=True,
    ),
    Column("date", ("Datum",), Content.DATE),
    Column("instrument", ("symbol", "ISIN", "Kürzel")),
    Column("market", ("MIC", "Markt", "Börse")),
)
_parse_side = one_of(
    {
        "bid": ("bid", "buy", "b", "Geld", "Kauf"),
        "ask": ("ask", "sell", "offer", "a", "s", "Brief", "Verkauf"),
        "trade": ("trade", "t", "Umsatz", "Abschluss", "Geschäft"),
    }
)


@dataclass(slots=True)
class _Snapshot:
    moment: Moment
    # That of its first level.
    row: int = 0
    trades: list[tuple[Decimal, int, int]] = field(default_factory=list)
    bids: dict[Decimal, int] = field(default_factory=dict)
    asks: dict[Decimal, int] = field(default_factory=dict)

    def add(self, row: Row, side: str, price: Decimal, quantity: int) -> None:
        levels = self.bids if side == "bid" else self.asks
        if side == "trade" and not quantity:
            row.refuse("quantity", _("A trade's quantity must be above 0."))
        elif side == "trade":
            self.trades.append((price, quantity, row.number))
        elif quantity and levels.get(price):
            # It could be a second order to add or a later state to keep.
            row.refuse(
                "price",
                _("The %(side)s at %(price)s appears twice at this time. Give each level one row.")
                % {"side": side, "price": price},
            )
        else:
            levels[price], self.row = quantity, self.row or row.number

    def sides(self) -> tuple[Levels, Levels]:
        bids, asks = ([level for level in side.items() if level[1]] for side in (self.bids, self.asks))
        return sorted(bids, reverse=True), sorted(asks)


def read_snapshots(path: Path) -> Recording:
    recording, problems = parse_snapshots(read_table(path, COLUMNS))
    if problems:
        raise FeedError(_report(path, problems))
    return recording


def parse_snapshots(rows: list[Row]) -> tuple[Recording, list[Problem]]:
    """The recording that the sound rows make, and the faults of the others."""
    _require_one(rows, "instrument")
    _require_one(rows, "market")
    snapshots: list[_Snapshot] = []
    for row in rows:
        moment = _moment(row, snapshots[-1].moment if snapshots else None)
        side = row.get("side", _parse_side)
        price = row.get("price", parse_price)
        quantity = row.get("quantity", parse_quantity)
        if moment is None or side is None or price is None or quantity is None:
            continue
        if not snapshots or snapshots[-1].moment != moment:
            snapshots.append(_Snapshot(moment))
        snapshots[-1].add(row, side, price, quantity)
    problems = [problem for row in rows for problem in row.problems]
    if problems and not any(_events(snapshots)):
        return Recording(0, 0, 0, lambda: iter(())), problems
    if _look_like_serial_dates([snapshot.moment.seconds for snapshot in snapshots]):
        raise FeedError(
            _(
                "The times look like a spreadsheet's serial dates, which count days. Format the column as "
                "date and time, or, if they are seconds, round them to nine decimals."
            )
        )
    return Recording.checked(lambda: _events(snapshots)), problems


def _require_one(rows: list[Row], key: str) -> None:
    names = sorted({row.cells[key].upper() for row in rows if key in row.cells})
    if len(names) > 1:
        raise FeedError(
            _("The file holds more than one %(key)s, %(text)s and %(other)s. Split it.")
            % {"key": key, "text": quoted(names[0]), "other": quoted(names[1])}
        )


def _moment(row: Row, previous: Moment | None) -> Moment | None:
    moment = row.get("time", parse_moment)
    if moment and moment.form.startswith("a time of day") and "date" in row.cells:
        moment = row.get("date", lambda day: parse_moment(f"{day} {row.cells['time']}"))
    if moment is None or previous is None:
        return moment
    if moment.form != previous.form:
        row.refuse(
            "time",
            _("This is %(form)s, but the rows before have %(other)s. Use one form.")
            % {"form": moment.form, "other": previous.form},
        )
    elif moment.seconds < previous.seconds:
        row.refuse("time", _("The time is earlier than in a row before. Sort the file by time, oldest first."))
    else:
        return moment
    return None


def _look_like_serial_dates(times: list[Decimal]) -> bool:
    """Days of this century as Excel counts them, within a month, and finer than the nanoseconds of any recording."""
    return 36_526 <= times[0] <= 73_050 and times[-1] - times[0] < 31 and any(time != round(time, 9) for time in times)


def _report(path: Path, problems: list[Problem]) -> str:
    lines = [f"{path.name} cannot be played:", *(f"  {problem}" for problem in problems[:_PROBLEMS_SHOWN])]
    if len(problems) > _PROBLEMS_SHOWN:
        lines.append(f"  and {len(problems) - _PROBLEMS_SHOWN:,} more")
    return "\n".join(lines)


def _events(snapshots: list[_Snapshot]) -> Iterator[Event]:
    for snapshot in snapshots:
        at = float(snapshot.moment.seconds - snapshots[0].moment.seconds)
        for price, quantity, row in snapshot.trades:
            yield Trade(at, price, quantity, row)
        if snapshot.bids or snapshot.asks:
            yield Book(at, Status.CONTINUOUS, snapshot.sides, snapshot.row)
