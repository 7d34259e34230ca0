"""Times in a cell: seconds, a time of day, or an ISO or German date and time."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from portal.core.tables.problems import CellError, quoted

# Counted in seconds since 1970 this is the year 5138, so a larger number counts something smaller.
_MAX_SECONDS = 10**11

_SECONDS = re.compile(r"\d+(?:\.\d+)?", re.ASCII)
_DATE = re.compile(
    r"(?:(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)"
    r"|(?P<german_day>\d\d?)\. ?(?P<german_month>\d\d?)\. ?(?P<german_year>\d{4}|\d\d))(?:T|,? |$)",
    re.ASCII | re.IGNORECASE,
)
_SLASHED_DATE = re.compile(r"\d\d?/\d\d?/\d")
_SLASHED_WITH_YEAR = re.compile(r"(\d\d?)/(\d\d?)/(?=\d{4})", re.ASCII)
_NAMED_MONTH = re.compile(r"^(\d\d?)\.?[ -]([a-zä]{3})[a-z]*\.?[ -](?=\d{4}|\d\d(?: |$))", re.IGNORECASE)
_MONTH_FIRST = re.compile(r"^([a-z]{3,9})\.? (\d\d?),? (?=\d{4})", re.IGNORECASE)
_COMPACT_DATE = re.compile(r"^((?:19|2\d|99)\d\d)(\d\d)(\d\d)$", re.ASCII)
_MIDNIGHT = re.compile(r"(?:0?0:00(?::00(?:\.0+)?)?Z?)?")
_MONTH_NAMES = "jan feb mar/mär/mrz apr may/mai jun jul aug sep oct/okt nov dec/dez"
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split(), 1) for name in names.split("/")}
_CLOCK = re.compile(
    r"(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d{1,9})?))?"
    r" ?(?:(?P<half>AM|PM)|Uhr)? ?(?P<zone>Z|UTC|(?P<sign>[+-])(?P<hours>[01]\d)(?::?(?P<minutes>[0-5]\d))?)?",
    re.ASCII | re.IGNORECASE,
)


class Moment(NamedTuple):
    """Seconds from an origin that depends on `form`, so only moments of one form compare."""

    seconds: Decimal
    form: str


def proven_orders(cells: Iterable[str]) -> set[bool]:
    """Whether the day comes first, as shown by slashed dates that can be read one way only, such as 25/01/2027."""
    pairs = ((int(match[1]), int(match[2])) for match in map(_SLASHED_WITH_YEAR.match, cells) if match)
    return {first > 12 for first, second in pairs if (first > 12) != (second > 12)}


def with_points(cell: str, orders: set[bool]) -> str:
    """A slashed date in the German form, if its order is known or does not matter. Any other cell stays as it is."""
    match = _SLASHED_WITH_YEAR.match(cell)
    if match is None or (len(orders) != 1 and int(match[1]) != int(match[2])):
        return cell
    day, month = (match[1], match[2]) if True in orders else (match[2], match[1])
    return f"{day}.{month}.{cell[match.end() :]}"


def parse_moment(text: str) -> Moment:
    if _SECONDS.fullmatch(text):
        if Decimal(text) >= _MAX_SECONDS:
            raise CellError(
                _("%(text)s is too large for seconds. Convert milliseconds or nanoseconds to seconds.")
                % {"text": quoted(text)}
            )
        return Moment(Decimal(text), "a number of seconds")
    if _SLASHED_DATE.match(text):
        raise CellError(
            _("%(text)s can put the day or the month first. Write 2026-03-02 or 02.03.2026.") % {"text": quoted(text)}
        )
    text = _NAMED_MONTH.sub(_number_month, text)
    day = _DATE.match(text)
    # A workbook stores midnight as the date alone.
    clock = _CLOCK.fullmatch((text[day.end() :] or "0:00") if day else text)
    if clock is None:
        raise CellError(
            _("%(text)s is not a time. Write seconds, 09:30:00.250, 2026-03-02T09:30:00 or 02.03.2026 09:30:00.")
            % {"text": quoted(text)}
        )
    seconds = _seconds_of_day(clock) + (_days(day) * 86_400 if day else 0)
    form = "a date and time" if day else "a time of day"
    return Moment(seconds, f"{form} with a time zone" if clock["zone"] else form)


def parse_day(text: str) -> date:
    """An ISO or German date, one with the month in words, or 20260302. A workbook may add midnight to it."""
    if _SLASHED_DATE.match(text):
        raise CellError(
            _("%(text)s can put the day or the month first. Write 2026-03-02 or 02.03.2026.") % {"text": quoted(text)}
        )
    written = _COMPACT_DATE.sub(r"\1-\2-\3", _NAMED_MONTH.sub(_number_month, _MONTH_FIRST.sub(r"\2 \1 ", text)))
    day = _DATE.match(written)
    if day is None or not _MIDNIGHT.fullmatch(written[day.end() :]):
        advice = " If it is a spreadsheet's count of days, format the column as a date." if text.isdigit() else ""
        raise CellError(
            _("%(text)s is not a date such as 2026-03-02, 02.03.2026 or 2 March 2026.%(advice)s")
            % {"text": quoted(text), "advice": advice}
        )
    return date.fromordinal(_days(day))


def parse_instant(text: str, zone: tzinfo) -> datetime:
    """A date and time, which is in `zone` unless it names its own."""
    moment = parse_moment(text)
    if not moment.form.startswith("a date and time") or ":" not in text:
        raise CellError(_("%(text)s needs a date and a time, such as 2026-03-02 17:30.") % {"text": quoted(text)})
    if not date(1970, 1, 2).toordinal() <= moment.seconds // 86_400 < date(3000, 1, 1).toordinal():
        raise CellError(_("%(text)s must lie between the years 1970 and 2999.") % {"text": quoted(text)})
    instant = datetime(1, 1, 1, tzinfo=UTC) + timedelta(days=-1, microseconds=int(moment.seconds * 1_000_000))
    if moment.form.endswith("zone"):
        return instant
    local = instant.replace(tzinfo=zone)
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        raise CellError(_("The clocks change at %(text)s. Add the offset, such as +01:00.") % {"text": quoted(text)})
    return local


def _number_month(match: re.Match[str]) -> str:
    month = _MONTHS.get(match[2].lower())
    return f"{match[1]}.{month}." if month else match[0]


def _days(match: re.Match[str]) -> int:
    year, month, day = (int(match[part] or match[f"german_{part}"]) for part in ("year", "month", "day"))
    try:
        return date(year + 2000 if year < 100 else year, month, day).toordinal()
    except ValueError:
        raise CellError(_("%(text)s names a day that does not exist.") % {"text": quoted(match.string)}) from None


def _seconds_of_day(match: re.Match[str]) -> Decimal:
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    offset = int(match["hours"] or 0) * 60 + int(match["minutes"] or 0)
    minutes = hour * 60 + int(match["minute"]) + (offset if match["sign"] == "-" else -offset)
    return minutes * 60 + Decimal((match["second"] or "0").replace(",", "."))
