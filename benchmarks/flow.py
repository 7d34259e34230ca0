"""A seeded flow of orders for one instrument: half passive, four tenths cancellations, one tenth aggressive."""

import random
from collections import defaultdict
from typing import NamedTuple

MIDDLE = 10_000
MAKERS = [f"MAKER{number}" for number in range(20)]
# Apart from the makers, because own-firm priority is a rule that the peers lack.
TAKER = "TAKER"


class Enter(NamedTuple):
    """The price is in cents."""

    id: int
    firm: str
    buys: bool
    price: int
    quantity: int


class Cancel(NamedTuple):
    id: int
    firm: str


class Flow(NamedTuple):
    # Fills the book, and is not timed.
    start: list[Enter]
    steps: list[Enter | Cancel]
    # (resting order, price, quantity), worked out here by price and time alone.
    trades: list[tuple[int, int, int]]


class _Maker:
    def __init__(self, resting: int, levels: int) -> None:
        self.dice, self.target, self.levels = random.Random(1), resting, levels
        self.book: dict[bool, dict[int, dict[int, int]]] = {True: defaultdict(dict), False: defaultdict(dict)}
        self.live: dict[int, Enter] = {}
        self.candidates: list[int] = []
        self.trades: list[tuple[int, int, int]] = []
        self.count = 0

    def passive(self) -> Enter:
        self.count += 1
        buys, away = self.dice.random() < 0.5, self.dice.randint(1, self.levels)
        order = Enter(self.count, self.dice.choice(MAKERS), buys, MIDDLE + (-away if buys else away), self._size())
        self.book[buys][order.price][order.id], self.live[order.id] = order.quantity, order
        self.candidates.append(order.id)
        return order

    def cancel(self) -> Cancel:
        while True:
            at = self.dice.randrange(len(self.candidates))
            self.candidates[at], self.candidates[-1] = self.candidates[-1], self.candidates[at]
            if order := self.live.get(self.candidates.pop()):
                self._remove(order)
                return Cancel(order.id, order.firm)

    def aggressive(self) -> Enter:
        """Fills at once. It is larger while the book is, which keeps that near its size."""
        self.count += 1
        buys, quantity = self.dice.random() < 0.5, self._size() * (2 if len(self.live) > self.target else 1) // 4 * 3
        side, wanted, price = self.book[not buys], quantity, MIDDLE
        while wanted:
            price = min(side) if buys else max(side)
            id, size = next(iter(side[price].items()))
            taken = min(size, wanted)
            self.trades.append((id, price, taken))
            side[price][id], wanted = size - taken, wanted - taken
            if taken == size:
                self._remove(self.live[id])
        return Enter(self.count, TAKER, buys, price, quantity)

    def _size(self) -> int:
        return self.dice.randint(10, 200)

    def _remove(self, order: Enter) -> None:
        side = self.book[order.buys]
        del self.live[order.id], side[order.price][order.id]
        if not side[order.price]:
            del side[order.price]


def make(commands: int, resting: int, levels: int) -> Flow:
    """`levels` counts those of one side."""
    maker = _Maker(resting, levels)
    start = [maker.passive() for _ in range(resting)]
    kinds = [maker.passive] * 5 + [maker.cancel] * 4 + [maker.aggressive]
    steps: list[Enter | Cancel] = []
    while len(steps) < commands:
        maker.dice.shuffle(kinds)
        steps += [kind() for kind in kinds]
    return Flow(start, steps, maker.trades)
