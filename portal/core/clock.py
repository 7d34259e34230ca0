"""Times as the engine counts them: whole microseconds since 1970."""

import time
from calendar import monthrange
from datetime import UTC, date, datetime, timedelta
from datetime import time as time_of_day
from functools import lru_cache

from django.utils import timezone

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def now() -> int:
    return time.time_ns() // 1000


def to_datetime(microseconds: int) -> datetime:
    return _EPOCH + microseconds * _MICROSECOND


def from_datetime(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def exchange_day(microseconds: int) -> date:
    """The Europe/Berlin date."""
    return to_datetime(microseconds).astimezone(timezone.get_default_timezone()).date()


def in_berlin(day: date, at: time_of_day = time_of_day.min) -> datetime:
    """That time of the day, or its start. Of an hour that daylight saving repeats, the first counts."""
    return datetime.combine(day, at, timezone.get_default_timezone())


def day_bounds(day: date) -> tuple[datetime, datetime]:
    """The start of the Berlin day, and that of the next."""
    return in_berlin(day), in_berlin(day + timedelta(days=1))


@lru_cache(64)
def rfc3339(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def months_after(day: date, months: int) -> date:
    """The same day of that month, or its last if it has no such day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def end_of_month(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])
