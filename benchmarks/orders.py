"""Durable orders by socket and by HTTP, alone and beside reference data."""

import asyncio
import json
import random
import time
from collections.abc import Awaitable
from typing import TypeVar

import redis
import uvloop
from celery import Celery
from stdnum import isin

from benchmarks import baselines, trading
from benchmarks.measuring import check, cpu_seconds, percentile, show
from benchmarks.venue import BEHIND, distributed, query
from benchmarks.wire import Http, Socket
from tests.harness.servers import eventually
from tests.harness.venues import Venue

S, T = TypeVar("S"), TypeVar("T")
FLAT_OUT, PACED_SECONDS = 60_000, 20
INSTRUMENTS, UPDATES_A_SECOND, UPDATES_A_MESSAGE, MESSAGES_AHEAD = 2000, 10_000, 200, 10


def over_the_socket() -> None:
    with distributed() as venue:
        baseline = _a_task_for_each(venue)
        show("One Celery task and commit per order", f"{baseline:,.0f}/s")
        _show_waits("at 1,000/s", uvloop.run(trading.paced(venue, 1000, PACED_SECONDS)))
        before = _cpu(venue)
        rate = uvloop.run(trading.flat_out(venue, FLAT_OUT))
        show(
            "Orders over two sockets", f"{rate:,.0f}/s, {rate / baseline:.0f} times", "30 times", rate >= 30 * baseline
        )
        eventually(lambda: not query(venue, BEHIND), 120)
        for name, seconds in _cpu(venue).items():
            show(f"CPU of {name} for each order", f"{(seconds - before[name]) / FLAT_OUT * 1e6:.0f} µs")
        _check_stored(venue, FLAT_OUT + 1000 * PACED_SECONDS)


def _cpu(venue: Venue) -> dict[str, float]:
    return {name: cpu_seconds(venue.processes[name].pid) for name in ("web", "worker", "tasks")}


def _a_task_for_each(venue: Venue, orders: int = 500) -> float:
    """One writer, so each order waits for the one before it."""
    url = venue.environment["REDIS_URL"]
    query(venue, "CREATE TABLE baseline (id serial PRIMARY KEY, content text)")
    with Celery(broker=url) as app, redis.Redis.from_url(url) as answers:
        began = time.perf_counter()
        for _ in range(orders):
            app.send_task("one_order", [trading.order().decode()], ignore_result=True)
            answers.blpop([baselines.QUEUE], 4)
    seconds = time.perf_counter() - began
    check(query(venue, "SELECT count(*) FROM baseline") == orders, "the baseline has lost an order")
    return orders / seconds


def _show_waits(when: str, seconds: list[float]) -> None:
    p50, p99 = (percentile(seconds, share) * 1000 for share in (50, 99))
    show(f"Acknowledgement {when}", f"p50 {p50:.0f} ms, p99 {p99:.0f} ms", "p99 under 50 ms", p99 < 50)


def _check_stored(venue: Venue, orders: int) -> None:
    stored = query(venue, "SELECT count(*) FROM trading_order WHERE status <> 'rejected'")
    check(stored == orders, f"{orders} orders were acknowledged, and {stored} are stored")


def over_http(clients: int = 16, each: int = 400) -> None:
    async def rate(venue: Venue, path: str) -> float:
        async def client(number: int) -> None:
            http = await Http.open(venue.port, venue.access(trading.FIRMS[number % 2])["api_key"])
            for _ in range(each):
                status, body = await http.post(path, trading.order())
                check(status == 201, f"{path} answers {status} {body[:200]!r}")
            http.writer.close()

        began = time.perf_counter()
        await asyncio.gather(*map(client, range(clients)))
        return clients * each / (time.perf_counter() - began)

    with distributed() as venue:
        bare, ours = (uvloop.run(rate(venue, path)) for path in ("/bare/", "/api/v1/orders/"))
        show("A bare DRF view", f"{bare:,.0f}/s")
        show("POST orders/ from 16 clients", f"{ours:,.0f}/s, {ours / bare:.0%}", "40% at least", ours >= 0.4 * bare)
        _check_stored(venue, clients * each)


def beside_reference_books() -> None:
    with distributed() as venue:
        messages = _reference_messages(_list_instruments(venue))
        (sent, seconds), waits = uvloop.run(
            _together(_feed(venue, messages), trading.paced(venue, 1000, PACED_SECONDS))
        )
        rate = sent * UPDATES_A_MESSAGE / seconds
        met = rate >= 0.99 * UPDATES_A_SECOND
        show("Books of ten levels a side for 2,000 instruments", f"{rate:,.0f}/s", "10,000/s", met)
        _show_waits("at 1,000/s meanwhile", waits)
        _check_stored(venue, 1000 * PACED_SECONDS)
        last = json.loads(messages[sent - 1])["books"][-1]
        vbbo = venue.api().get(f"instruments/{last['instrument']}/vbbo/?quantity=1").json()
        check(vbbo["bid"] == last["bids"][0][0], f"the VBBO {vbbo} does not follow the last book")


async def _together(first: Awaitable[S], second: Awaitable[T]) -> tuple[S, T]:
    return await asyncio.gather(first, second)


def _list_instruments(venue: Venue) -> list[str]:
    symbols = [f"B{number:04}" for number in range(INSTRUMENTS)]
    rows = [f"{s},DE00000{s[:4]}{isin.calc_check_digit(f'DE00000{s[:4]}')},{s},EUR,XETR,6,REGULATED" for s in symbols]
    path = venue.folder / "instruments.csv"
    path.write_text("\n".join(["symbol,isin,name,currency,home market,liquidity band,segment", *rows]))
    venue.run("import_instruments", path)
    eventually(lambda: query(venue, "SELECT count(*) FROM admission_decision") == 0)
    eventually(lambda: not query(venue, BEHIND), 120)
    return symbols


def _reference_messages(symbols: list[str]) -> list[bytes]:
    dice, messages = random.Random(7), []
    for _ in range(PACED_SECONDS * UPDATES_A_SECOND // UPDATES_A_MESSAGE):
        books = []
        for symbol in dice.sample(symbols, UPDATES_A_MESSAGE):
            cents = 1000 + 7 * int(symbol[1:]) + dice.randint(-5, 5)
            bids, asks = (
                [[f"{(cents + sign * away) / 100:.2f}", dice.randint(1, 5000)] for away in range(1, 11)]
                for sign in (-1, 1)
            )
            books.append({"instrument": symbol, "market": "XETR", "bids": bids, "asks": asks})
        messages.append(json.dumps({"op": "books", "books": books}, separators=(",", ":")).encode())
    return messages


async def _feed(venue: Venue, messages: list[bytes]) -> tuple[int, float]:
    """Sends for as long as the orders do, but never far ahead of the answers. Returns messages and seconds."""
    answers: asyncio.Queue[bytes] = asyncio.Queue()
    socket = await Socket.open(venue.port, "/ws/reference/", answers.put_nowait, venue.access()["feed_key"])
    began, sent, accepted = time.perf_counter(), 0, 0

    async def until_accepted(count: int) -> None:
        nonlocal accepted
        async with asyncio.timeout(30):
            while accepted < count * UPDATES_A_MESSAGE:
                answer = json.loads(await answers.get())
                check(answer["channel"] != "error", f"the feed was told {answer}")
                accepted += answer.get("result", {}).get("accepted", 0)

    while sent < len(messages) and time.perf_counter() - began < PACED_SECONDS:
        await asyncio.sleep(began + sent * UPDATES_A_MESSAGE / UPDATES_A_SECOND - time.perf_counter())
        await until_accepted(sent - MESSAGES_AHEAD)
        socket.send(messages[sent])
        sent += 1
    await until_accepted(sent)
    socket.transport.close()
    return sent, time.perf_counter() - began
