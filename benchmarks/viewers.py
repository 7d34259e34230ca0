"""One instrument's depth to many viewers."""

import asyncio
import json
import resource
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from functools import partial

import uvloop

from benchmarks import trading
from benchmarks.measuring import check, cpu_seconds, percentile, show
from benchmarks.venue import distributed
from benchmarks.wire import Socket
from tests.harness.venues import Venue

VIEWERS, CHANGES, CHANGES_A_SECOND = 2000, 100, 5
_DEPTH = b'{"channel":"depth"'


class Audience:
    """Notes when the last viewer has had each frame."""

    def __init__(self) -> None:
        self.seen, self.complete, self.sockets = Counter[bytes](), dict[bytes, float](), list[Socket]()

    async def gather(self, venue: Venue, path: str, greeting: bytes = b"") -> None:
        for _ in range(VIEWERS):
            self.sockets.append(await Socket.open(venue.port, path, self._take))
            if greeting:
                self.sockets[-1].send(greeting)
        async with asyncio.timeout(60):
            while greeting and not self.complete:
                await asyncio.sleep(0.1)
        self.complete.clear()

    async def watch(self, venue: Venue, change: Callable[[int], Awaitable[None]]) -> float:
        """The web process's seconds of CPU."""
        pid, began = venue.processes["web"].pid, time.perf_counter()
        before = cpu_seconds(pid)
        for number in range(CHANGES):
            await change(number)
            await asyncio.sleep(began + (number + 1) / CHANGES_A_SECOND - time.perf_counter())
        await asyncio.sleep(0.5)
        spent = cpu_seconds(pid) - before
        for socket in self.sockets:
            socket.transport.close()
        return spent

    def _take(self, frame: bytes) -> None:
        if frame.startswith(_DEPTH):
            self.seen[frame] += 1
            if self.seen[frame] == VIEWERS:
                self.complete[frame] = time.perf_counter()


async def _parkett(venue: Venue) -> tuple[float, list[float], list[bytes]]:
    trader, audience, acknowledged = (await trading.Trader.all_of(venue))[0], Audience(), list[float]()
    book = [("buy", 230 + step / 10) for step in range(10)] + [("sell", 240 + step / 10) for step in range(10)]
    order = partial(dict, instrument="SAP", quantity=1)
    venue.api(trading.FIRMS[0]).post("orders/batch/", json=[order(side=side, price=f"{at:.2f}") for side, at in book])
    await audience.gather(venue, "/ws/market/", b'{"op":"subscribe","channel":"depth","instruments":["SAP"]}')

    async def change(_: int) -> None:
        trader.waiting.append(time.perf_counter())
        trader.socket.send(json.dumps(order(op="order", side="buy", price="235.00")).encode())
        await trader.until_fewer_than(1)
        acknowledged.append(time.perf_counter())

    spent = await audience.watch(venue, change)
    # The best bid's quantity counts the changes that a frame holds.
    arrived = {json.loads(frame)["bids"][0][1]: at for frame, at in audience.complete.items()}
    check(CHANGES in arrived, "a viewer lacks the last book")
    waits = [min(at for n, at in arrived.items() if n > number) - then for number, then in enumerate(acknowledged)]
    return spent, waits, list(audience.complete)


async def _bare(venue: Venue, frames: list[bytes]) -> float:
    audience = Audience()
    await audience.gather(venue, "/ws/bare/")

    async def change(number: int) -> None:
        audience.sockets[0].send(*frames[number : number + 1])

    spent = await audience.watch(venue, change)
    check(list(audience.complete) == frames, "the broadcast has lost a frame")
    return spent


def depth() -> None:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4 * VIEWERS) if most > 0 else 4 * VIEWERS, most))
    with distributed() as venue:
        ours, waits, frames = uvloop.run(_parkett(venue))
        bare = uvloop.run(_bare(venue, frames))
    each, p99 = 1e6 / (len(frames) * VIEWERS), percentile(waits, 99) * 1000
    show("A bare broadcast, for each frame", f"{bare * each:.0f} µs")
    show("Depth to 2,000 viewers", f"{ours * each:.0f} µs, {ours / bare:.2f} times", "1.5 at most", ours <= 1.5 * bare)
    show("From acknowledgement to the last viewer", f"p99 {p99:.0f} ms", "under 300 ms", p99 < 300)
