"""A made-up price for one instrument, and the books of the reference markets around it."""

from random import Random

from trading.engine.commands import ReportReferenceTrade, SetReferenceBook
from trading.engine.prices import TickLadder

LEVELS = 10
# The value, in millionths, of a typical level or retail order.
_LEVEL_VALUE = 60_000_000_000
_RETAIL_VALUE = 4_000_000_000


class Walk:
    def __init__(self, symbol: str, ladder: TickLadder, lot: int, price: int, random: Random) -> None:
        self.symbol, self.ladder, self.lot, self.random = symbol, ladder, lot, random
        self.mid = self.anchor = ladder.round_up(price)

    def step(self) -> None:
        """One tick up or down, drawn back towards where it began so that it never runs off."""
        pull = max(-0.4, min(0.4, 5 * (self.anchor - self.mid) / self.anchor))
        self.mid = self.away(1 if self.random.random() < 0.5 + pull else -1)

    def away(self, ticks: int) -> int:
        return self.ladder.move(self.mid, ticks) or self.ladder.round_up(1)

    def retail_quantity(self) -> int:
        return self._quantity(_RETAIL_VALUE)

    def level_quantity(self) -> int:
        return self._quantity(_LEVEL_VALUE)

    def book(self, market: str, *, home: bool) -> SetReferenceBook:
        """The home market is the deepest, and always one tick from the middle."""

        def side(direction: int) -> tuple[tuple[int, int], ...]:
            price = self.away(direction * (1 if home else self.random.choice((1, 1, 2))))
            levels: list[tuple[int, int]] = []
            while price and len(levels) < LEVELS:
                levels.append((price, self._quantity(_LEVEL_VALUE if home else _LEVEL_VALUE // 3)))
                price = self.ladder.move(price, direction)
            return tuple(levels)

        return SetReferenceBook(self.symbol, market, side(-1), side(1), simulated=True)

    def trade(self, market: str) -> ReportReferenceTrade:
        return ReportReferenceTrade(self.symbol, market, self.mid, 100 * self.lot, simulated=True)

    def _quantity(self, value: int) -> int:
        return max(1, value * self.random.randint(20, 180) // (100 * self.mid * self.lot)) * self.lot
