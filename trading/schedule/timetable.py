"""What the calendar says of any segment at any time."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, time, timedelta

from portal.core import clock
from trading.engine.vocabulary import Phase, ReferenceAuction
from trading.models import Holiday, Schedule, SpecialDay
from trading.models.schedule import TIMES, Times

Entry = Schedule | SpecialDay | Holiday

_PHASES = {
    "pre_trading": Phase.PRE_TRADING,
    "opening": Phase.OPENING,
    "continuous": Phase.CONTINUOUS,
    "auction": Phase.AUCTION,
    "auction_end": Phase.CONTINUOUS,
    "closing": Phase.CLOSING,
    "post_trading": Phase.POST_TRADING,
    "close": Phase.CLOSED,
}
_CUT_OFFS = {"opening_cut_off": ReferenceAuction.OPENING, "closing_cut_off": ReferenceAuction.CLOSING}
# How far a search for the last or the next trading day goes.
_DAYS_BACK, _DAYS_AHEAD = 31, 370


@dataclass(frozen=True)
class Step:
    # A field of `Times`, or empty for midnight.
    name: str
    time: int
    # The phase from then on. A cut-off leaves it as it was.
    phase: Phase
    cut_off: ReferenceAuction | None = None

    @property
    def rank(self) -> int:
        return rank_of(self.name)


def rank_of(name: str) -> int:
    """A step's place in the day, whatever its time."""
    return TIMES.index(name) + 1 if name else 0


def moment(day: date, at: time = time.min) -> int:
    """Of an hour that daylight saving repeats, the first counts. A time that it skips is an hour later."""
    return clock.from_datetime(clock.in_berlin(day, at))


class Timetable:
    def __init__(self, entries: Iterable[Entry]) -> None:
        self._entries = list(entries)
        self.schedules = {each.segment_id: each for each in self._entries if isinstance(each, Schedule)}
        self._special = {(each.segment_id, each.day): each for each in self._entries if isinstance(each, SpecialDay)}
        self._holidays = {(each.segment_id, each.day): each for each in self._entries if isinstance(each, Holiday)}

    @classmethod
    def load(cls, day: date) -> "Timetable":
        """For questions about that day and later ones."""
        recent = {"day__gte": day - timedelta(_DAYS_BACK)}
        return cls([*Schedule.objects.all(), *SpecialDay.objects.filter(**recent), *Holiday.objects.filter(**recent)])

    def changed(self, entry: Entry, *, removed: bool = False) -> "Timetable":
        """As it would be with the entry saved or removed."""
        others = [each for each in self._entries if (type(each), each.pk) != (type(entry), entry.pk)]
        return Timetable(others if removed else [*others, entry])

    def holiday(self, segment: str, day: date) -> Holiday | None:
        if segment not in self.schedules or (segment, day) in self._special:
            return None
        return self._holidays.get((segment, day)) or self._holidays.get((None, day))

    def times(self, segment: str, day: date) -> Times | None:
        """None on a day without trading, and for a segment without a schedule."""
        if (schedule := self.schedules.get(segment)) is None:
            return None
        usual = str(day.weekday()) in schedule.weekdays and self.holiday(segment, day) is None
        return self._special.get((segment, day), schedule if usual else None)

    def steps(self, segment: str, day: date) -> list[Step]:
        """A scheduled segment's day, from midnight."""
        steps, times = [Step("", moment(day), Phase.CLOSED)], self.times(segment, day)
        for name, at in times.times().items() if times else ():
            last = steps[-1]
            steps.append(
                Step(name, max(moment(day, at), last.time), _PHASES.get(name, last.phase), _CUT_OFFS.get(name))
            )
        return steps

    def present(self, segment: str, now: int) -> Step | None:
        """The last step that is due; None for a segment without a schedule."""
        if segment not in self.schedules:
            return None
        return [step for step in self.steps(segment, clock.exchange_day(now)) if step.time <= now][-1]

    def phase(self, segment: str, now: int) -> Phase:
        step = self.present(segment, now)
        return Phase.CONTINUOUS if step is None else step.phase

    def next_change(self, now: int) -> int:
        """The next step of any segment, or else midnight."""
        today = clock.exchange_day(now)
        ahead = [step.time for segment in self.schedules for step in self.steps(segment, today) if step.time > now]
        return min([*ahead, moment(today + timedelta(1))])

    def next_trading_day(self, segment: str, after: date) -> date | None:
        days = (after + timedelta(count) for count in range(1, _DAYS_AHEAD))
        return next((day for day in days if self.times(segment, day)), None)

    def last_ended_day(self, segment: str, now: int) -> date | None:
        """The latest trading day that is over."""
        days = (clock.exchange_day(now) - timedelta(count) for count in range(_DAYS_BACK))
        return next(
            (day for day in days if self.times(segment, day) and self.steps(segment, day)[-1].time <= now), None
        )
