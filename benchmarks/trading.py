"""Two firms that send seeded orders: nine in ten rest, and one in ten trades."""

import asyncio
import random
import time
from collections import deque
from itertools import count

from benchmarks.measuring import check
from benchmarks.wire import Socket
from tests.harness.venues import Venue

FIRMS = ("trader@muster.example", "trader@beispiel.example")
_numbers, _dice = count(), random.Random(7)


def order(head: bytes = b"", instrument: bytes = b"SAP") -> bytes:
    side, sign = _dice.choice(((b"buy", -1), (b"sell", 1)))
    cents = 23500 + 5 * sign * (-40 if _dice.random() < 0.1 else _dice.randint(1, 40))
    fields = head, instrument, next(_numbers), side, cents // 100, cents % 100
    return b'{%b"instrument":"%b","client_order_id":"%d","side":"%b","quantity":10,"price":"%d.%02d"}' % fields


class Trader:
    """One member socket, which reads its reports too. An order's time runs from when it was due to be sent."""

    socket: Socket

    def __init__(self) -> None:
        self.waiting: deque[float] = deque()
        self.seconds: list[float] = []
        self.reports, self.errors, self.answered = 0, list[bytes](), asyncio.Event()

    @classmethod
    async def all_of(cls, venue: Venue) -> list["Trader"]:
        traders = [cls() for _ in FIRMS]
        for trader, email in zip(traders, FIRMS, strict=True):
            trader.socket = await Socket.open(venue.port, "/ws/member/", trader._take, venue.access(email)["api_key"])
        return traders

    def send(self, *due: float) -> None:
        self.waiting.extend(due)
        self.socket.send(*(order(b'"op":"order",') for _ in due))

    async def until_fewer_than(self, number: int) -> None:
        while len(self.waiting) >= number:
            self.answered.clear()
            await asyncio.wait_for(self.answered.wait(), 30)
        check(not self.errors, f"an order was refused: {self.errors[:1]}")

    def _take(self, frame: bytes) -> None:
        if frame.startswith((b'{"channel":"ack"', b'{"channel":"error"')):
            self.errors += [frame] * frame.startswith(b'{"channel":"error"')
            self.seconds.append(time.perf_counter() - self.waiting.popleft())
            self.answered.set()
        self.reports += b'"event":"accepted"' in frame


async def flat_out(venue: Venue, orders: int) -> float:
    """Orders a second, until the last is acknowledged and reported."""

    async def send(trader: Trader) -> None:
        for _ in range(orders // len(FIRMS) // 100):
            await trader.until_fewer_than(500)
            trader.send(*[time.perf_counter()] * 100)
        await trader.until_fewer_than(1)
        async with asyncio.timeout(30):
            while trader.reports < len(trader.seconds):
                await asyncio.sleep(0.005)
        trader.socket.transport.close()

    traders, began = await Trader.all_of(venue), time.perf_counter()
    await asyncio.gather(*map(send, traders))
    return orders / (time.perf_counter() - began)


async def paced(venue: Venue, rate: int, seconds: int) -> list[float]:
    """How long each order waited for its acknowledgement."""
    traders, began = await Trader.all_of(venue), time.perf_counter()
    for number in range(rate * seconds):
        due = began + number / rate
        if (wait := due - time.perf_counter()) > 0:
            await asyncio.sleep(wait)
        traders[number % len(traders)].send(due)
    for trader in traders:
        await trader.until_fewer_than(1)
        trader.socket.transport.close()
    return [each for trader in traders for each in trader.seconds]
