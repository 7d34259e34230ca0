"""Prices as whole millionths, and the tick ladders that they must lie on."""

import re
from bisect import bisect_right
from decimal import Decimal

from msgspec import Struct

SCALE = 1_000_000
PRICE_CEILING = 1_000_000_000 * SCALE
MAX_QUANTITY = 1_000_000_000
# The largest value that a snapshot can hold. It is above any limit that can be set.
MAX_VALUE = 2**63 - 1
SECOND = 1_000_000

_DECIMAL = re.compile(r"([+-]?)([0-9]{1,30})(?:\.([0-9]{1,30}))?")


def parse_amount(text: str) -> int:
    """A plain decimal such as "-0.05" in millionths. Raises ValueError with a message for the sender."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ValueError('Must be a decimal number with a point, such as "10.05".')
    sign, whole, fraction = match.groups("")
    fraction = fraction.rstrip("0")
    if len(fraction) > 6:
        raise ValueError("Must have at most six decimals.")
    amount = int(whole) * SCALE + int(fraction.ljust(6, "0"))
    if amount >= PRICE_CEILING:
        raise ValueError("Must be below 1,000,000,000.")
    return -amount if sign == "-" else amount


def parse_price(text: str) -> int:
    price = parse_amount(text)
    if price <= 0:
        raise ValueError("Must be above zero.")
    return price


def format_price(price: int, decimals: int = 2) -> str:
    """The exact price, with at least `decimals` decimals."""
    whole, fraction = divmod(abs(price), SCALE)
    digits = f"{fraction:06d}".rstrip("0").ljust(decimals, "0")
    return f"{'-' if price < 0 else ''}{whole}{'.' if digits else ''}{digits}"


def format_optional(price: int | None) -> str | None:
    return None if price is None else format_price(price)


def to_decimal(price: int) -> Decimal:
    return Decimal(format_price(price))


def from_decimal(price: Decimal) -> int:
    return parse_amount(format(price, "f"))


def is_within(price: int, reference: int | None, percent: int | None) -> bool:
    """Whether the price is at most `percent`, in millionths, away from the reference. True if either is missing."""
    return reference is None or percent is None or abs(price - reference) * 100 * SCALE <= percent * reference


class TickLadder(Struct, frozen=True):
    """`ticks[i]` applies from `starts[i]`, inclusive, to the next start. The first start is zero."""

    starts: tuple[int, ...]
    ticks: tuple[int, ...]

    def __post_init__(self) -> None:
        if len(self.starts) != len(self.ticks) or self.starts[:1] != (0,):
            raise ValueError("A tick ladder starts at zero and has one tick for each step.")
        if min(self.ticks) <= 0 or list(self.starts) != sorted(set(self.starts)):
            raise ValueError("A tick ladder has rising steps and ticks above zero.")

    def tick_at(self, price: int) -> int:
        return self.ticks[bisect_right(self.starts, price) - 1]

    def allows(self, price: int) -> bool:
        return not price % self.ticks[bisect_right(self.starts, price) - 1]

    def round_down(self, price: int) -> int:
        """The highest price on the ladder that is not above `price`; zero if there is none."""
        while price > 0:
            step = bisect_right(self.starts, price) - 1
            price -= price % self.ticks[step]
            if price >= self.starts[step]:
                return price
            price = self.starts[step] - 1
        return 0

    def round_up(self, price: int) -> int:
        """The lowest price on the ladder that is not below `price`."""
        price = max(price, 1)
        while True:
            step = bisect_right(self.starts, price) - 1
            price += -price % self.ticks[step]
            if step + 1 == len(self.starts) or price < self.starts[step + 1]:
                return price
            price = self.starts[step + 1]

    def round_half_up(self, price: int, divisor: int = 1) -> int:
        """The price on the ladder that is nearest to `price / divisor`; the higher of two that are equally near."""
        below, above = self.round_down(price // divisor), self.round_up(-(-price // divisor))
        return below if below and 2 * price < (below + above) * divisor else above

    def move(self, price: int, ticks: int) -> int:
        """The price `ticks` rungs up, or down if negative; zero once it falls off the ladder."""
        for _ in range(abs(ticks)):
            price = self.round_up(price + 1) if ticks > 0 else self.round_down(price - 1)
        return price


def flat_ladder(tick: int) -> TickLadder:
    return TickLadder((0,), (tick,))


def rts11_ladder(band: int) -> TickLadder:
    """The ladder of a liquidity band, 1 to 6, from the annex to Regulation (EU) 2017/588.

    In that table, price ranges and ticks both run through 1, 2, 5, 10, … Band 1 starts at 0.0005, each further
    band starts one tick earlier in the series, and no tick is below 0.0001.
    """
    if not 1 <= band <= 6:
        raise ValueError("Liquidity bands run from 1 to 6.")
    series = [digit * 10**power for power in range(2, 11) for digit in (1, 2, 5)]
    starts = (0, *series[series.index(SCALE // 10) :])
    return TickLadder(starts, tuple(series[max(0, step + 3 - band)] for step in range(len(starts))))
