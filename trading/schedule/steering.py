"""The commands that bring an engine to where the calendar says it should be.

They follow from the engine's own state, so asking twice or late does no harm. Phases that were missed are left out,
because going through them now would trade outside their hours.
"""

from collections import defaultdict
from datetime import date, timedelta

from portal.core import clock
from trading.engine import commands as c
from trading.engine.engine import Engine
from trading.engine.market import Market
from trading.engine.prices import SECOND
from trading.engine.vocabulary import OVERNIGHT, Phase
from trading.schedule.timetable import Step, Timetable, rank_of

# The engine takes only steps with rising numbers. A number is twice the step's rank, one more for a cut-off, plus a
# lap for each time that a change of the calendar has turned the day back.
_LAP = 100
# The rank of an instrument whose schedule was removed today.
_RELEASED = _LAP // 2 - 1
_ENDS_THE_DAY = rank_of("post_trading")
# For how long after trading hours an opening or auction that is still under way is executed.
_GRACE = 60 * SECOND


def missed_days(engine: Engine, timetable: Timetable, now: int) -> list[c.Command]:
    """Expires the orders that were collected for a trading day which has passed while the engine was down."""
    commands: list[c.Command] = []
    for segment, markets in _by_segment(engine).items():
        if segment not in timetable.schedules or (ended := timetable.last_ended_day(segment, now)) is None:
            continue
        next_day = timetable.next_trading_day(segment, ended)
        for market in markets:
            position = market.status.position
            missed = position is not None and (position[0], _rank(position[1])) < (ended, _ENDS_THE_DAY)
            if missed and market.orders and market.status.stage in OVERNIGHT:
                commands.append(c.SetPhase(Phase.PRE_TRADING, instrument=market.symbol))
                commands.append(c.SetPhase(Phase.CLOSED, next_day, instrument=market.symbol))
    return commands


def steps_without_trades(engine: Engine, timetable: Timetable, now: int) -> list[c.Command]:
    """The steps that end continuous trading, and those that give up an opening or auction long after trading hours."""
    continuous, overdue = set[str](), list[str]()
    for segment, markets in _by_segment(engine).items():
        step = timetable.present(segment, now)
        too_late = step is not None and step.phase in (Phase.POST_TRADING, Phase.CLOSED) and now > step.time + _GRACE
        for market in markets:
            if market.status.stage is Phase.CONTINUOUS:
                continuous.add(market.symbol)
            elif too_late and _would_execute(market) and _is_behind(market, step):
                overdue.append(market.symbol)
    # Under an interruption, a phase ends without being executed.
    return [
        *(c.Interrupt(instrument=symbol) for symbol in overdue),
        *steps(engine, timetable, now, only={*continuous, *overdue}),
        *(c.Resume(instrument=symbol) for symbol in overdue),
    ]


def steps(engine: Engine, timetable: Timetable, now: int, *, only: set[str] | None = None) -> list[c.Command]:
    """For an engine that has begun the present day. `only` names the instruments to steer, if not all."""
    commands: list[c.Command] = []
    today = clock.exchange_day(now)
    for segment, markets in _by_segment(engine).items():
        step = timetable.present(segment, now)
        behind: dict[int | None, list[str]] = defaultdict(list)
        for market in markets:
            if (only is None or market.symbol in only) and _is_behind(market, step):
                behind[_number(market, step)].append(market.symbol)
        next_day = _next_day(timetable, segment, today, step) if behind else None
        for number, symbols in behind.items():
            day, phase = None if number is None else today, step.phase if step else Phase.CONTINUOUS
            scopes: list[tuple[str | None, str | None]] = [(symbol, None) for symbol in symbols]
            for symbol, whole in [(None, segment)] if len(symbols) == len(markets) else scopes:
                commands.append(
                    c.SetPhase(phase, next_day, instrument=symbol, segment=whole, day=day, step=number or 0)
                )
                if step and step.cut_off:
                    commands.append(
                        c.CutOff(step.cut_off, instrument=symbol, segment=whole, day=day, step=(number or 0) + 1)
                    )
    return commands


def first_phase(timetable: Timetable, segment: str, now: int) -> Phase:
    """Where an instrument starts. It has had no closing, so it has no post-trading (Equiduct § 36a(1))."""
    phase = timetable.phase(segment, now)
    return Phase.CLOSED if phase is Phase.POST_TRADING else phase


def is_needed(engine: Engine, timetable: Timetable) -> bool:
    """Whether any instrument follows a schedule, did until today, or has to be started again."""
    markets = engine.markets.values()
    return any(
        market.status.position or market.listing.segment in timetable.schedules or _has_stopped(market)
        for market in markets
    )


def _by_segment(engine: Engine) -> dict[str, list[Market]]:
    segments = defaultdict(list)
    for market in engine.markets.values():
        if market.listing.tradable:
            segments[market.listing.segment].append(market)
    return segments


def _would_execute(market: Market) -> bool:
    """A closing counts where it is an auction of the market's own."""
    is_own_closing = market.phase is Phase.CLOSING and market.status.call is not None
    return market.phase in (Phase.OPENING, Phase.AUCTION) or is_own_closing


def _has_stopped(market: Market) -> bool:
    """An allocation and the last cum day end trading without a step of the schedule."""
    commands = market.model.procedure.commands
    if market.status.stage is Phase.PRE_TRADING:
        return c.Allocate in commands
    return market.status.stage is Phase.POST_TRADING and c.SetLastCumDay in commands


def _rank(number: int) -> int:
    return number % _LAP // 2


def _is_behind(market: Market, step: Step | None) -> bool:
    if market.status.position is None:
        # Midnight closes an instrument whose schedule was removed the day before.
        return step is not None or market.status.stage is Phase.CLOSED or _has_stopped(market)
    return _rank(market.status.position[1]) != (step.rank if step else _RELEASED)


def _number(market: Market, step: Step | None) -> int | None:
    """None keeps the engine from closing the instrument at midnight."""
    if market.status.position is None:
        return 2 * step.rank if step else None
    last = market.status.position[1]
    number = last - last % _LAP + 2 * (step.rank if step else _RELEASED)
    return number if number > last else number + _LAP


def _next_day(timetable: Timetable, segment: str, today: date, step: Step | None) -> date | None:
    """The first day on which an order can still trade, should this step end a day."""
    if step is None:
        return today
    return timetable.next_trading_day(segment, today if step.rank >= _ENDS_THE_DAY else today - timedelta(1))
