"""The engine in this process, with every check on."""

import tracemalloc
from collections.abc import Callable
from datetime import date

from benchmarks import flow as flows
from benchmarks.measuring import Stopwatch, check, show
from trading.engine import commands as c
from trading.engine.engine import Engine
from trading.engine.entitlements import Licence, Member, Notification
from trading.engine.events import Rejected, Traded
from trading.engine.listing import Listing
from trading.engine.prices import SCALE, flat_ladder
from trading.engine.terms import Terms
from trading.engine.vocabulary import OrderType, Route, Side

CENT = SCALE // 100
COMMANDS, ROUNDS = 200_000, 3
MARKETS = ("XETR", "CEUX", "TQEX", "AQEU", "XPAR")
Run = tuple[float, list[tuple[int, int, int]]]


def venue() -> Engine:
    listing = Listing(
        "X",
        flat_ladder(CENT),
        starting_price=flows.MIDDLE * CENT,
        home_market=MARKETS[0],
        reference_max_age_seconds=60,
        price_collar_percent=50 * SCALE,
        max_order_quantity=10**8,
        max_order_value=10**11 * SCALE,
        dynamic_corridor_percent=20 * SCALE,
        static_corridor_percent=30 * SCALE,
    )
    engine = Engine()
    members = [c.SetMember(Member(firm)) for firm in (*flows.MAKERS, flows.TAKER)]
    for command in (c.StartDay(date(2026, 3, 2)), c.SetLimits(10**6), c.SetListing(listing), *members):
        engine.apply(command, 0)
    return engine


def command_for(step: flows.Enter | flows.Cancel) -> c.Command:
    if isinstance(step, flows.Cancel):
        return c.CancelOrder("X", step.firm, str(step.id), "T1")
    terms = Terms(Side.BUY if step.buys else Side.SELL, step.quantity, price=step.price * CENT)
    return c.EnterOrder("X", step.firm, str(step.id), terms, "T1")


def parkett(flow: flows.Flow) -> Run:
    engine, steps, fills = venue(), list(map(command_for, flow.steps)), []
    for step in flow.start:
        engine.apply(command_for(step), 0)
    with Stopwatch() as watch:
        for command in steps:
            if len(events := engine.apply(command, 1)) > 1:
                fills += events[1:]
    resting = [(t.seller if t.aggressor is Side.BUY else t.buyer, t) for t in fills]
    return watch.cpu, [(int(party.client_order_id), t.price // CENT, t.quantity) for party, t in resting]


def rate(run: Callable[[flows.Flow], Run], flow: flows.Flow) -> float:
    """Commands a second, in the best of a few rounds."""
    rounds = [run(flow) for _ in range(ROUNDS)]
    check(all(trades == flow.trades for _, trades in rounds), f"{run.__name__} has other trades than the flow")
    return len(flow.steps) / min(seconds for seconds, _ in rounds)


def beside_peers() -> None:
    from benchmarks import peers

    flow = flows.make(COMMANDS, resting=1000, levels=50)
    ours = rate(parkett, flow)
    show(f"Parkett, {len(flow.trades):,} trades", f"{ours:,.0f}/s")
    for name, run in (
        ("lightmatchingengine", peers.light),
        ("pyorderbook", peers.py_order_book),
        ("liquibook", peers.liqui),
    ):
        theirs = rate(run, flow)
        show(f"{name}, and Parkett's ratio to it", f"{theirs:,.0f}/s, {ours / theirs:.2f}", "above 1", ours > theirs)


def with_large_books() -> None:
    usual = rate(parkett, flows.make(COMMANDS, resting=1000, levels=50))
    for name, levels in (("on 500 levels a side", 500), ("on one level a side", 1)):
        ratio = usual / rate(parkett, flows.make(COMMANDS, resting=100_000, levels=levels))
        show(f"Cost with 100,000 resting {name}", f"{ratio:.2f} times", "1.5 at most", ratio <= 1.5)
    engine, start = venue(), flows.make(0, resting=100_000, levels=500).start
    tracemalloc.start()
    for step in start:
        engine.apply(command_for(step), 0)
    each = tracemalloc.get_traced_memory()[0] / len(start)
    tracemalloc.stop()
    show("Memory of a resting order", f"{each:.0f} bytes", "under 1 KB", each < 1000)


def at_the_vbbo() -> None:
    engine, provider, count = venue(), flows.MAKERS[0], 20_000
    levels = [[((flows.MIDDLE + sign * away) * CENT, 100) for away in range(1, 11)] for sign in (-1, 1)]
    set_up = [
        c.SetLicence(Licence(id="1", firm=provider, segment="", liquidity_provider=True)),
        c.SetNotification(Notification(id="1", firm=flows.TAKER, segment="", provider=provider, max_quantity=10**6)),
        c.EnterQuote("X", provider, 99 * SCALE, 100, 102 * SCALE, 100),
        *(c.SetReferenceBook("X", market, tuple(levels[0]), tuple(levels[1])) for market in MARKETS),
    ]
    check(not any(isinstance(e, Rejected) for each in set_up for e in engine.apply(each, 0)), "the set-up was refused")

    def cost(name: str, terms: Terms, price: int) -> float:
        seconds = []
        for turn in range(ROUNDS):
            commands = [c.EnterOrder("X", flows.TAKER, f"{name}{turn}-{n}", terms, "T1") for n in range(count)]
            for number in range(count if terms.price else 0):
                resting = Terms(Side.SELL, terms.quantity, price=terms.price)
                engine.apply(c.EnterOrder("X", flows.MAKERS[1], f"{turn}-{number}", resting), 1)
            with Stopwatch() as watch:
                for command in commands:
                    events = engine.apply(command, 1)
            check([e.price for e in events if isinstance(e, Traded)] == [price], f"the {name} order's price is wrong")
            seconds.append(watch.cpu)
        return min(seconds) / count

    book = cost("book", Terms(Side.BUY, 1000, price=101 * SCALE), 101 * SCALE)
    # 500 at 100.01 and 500 at 100.02.
    vbbo = cost("VBBO", Terms(Side.BUY, 1000, OrderType.MARKET, route=Route.VBBO), 100_015_000)
    figure = f"{vbbo * 1e6:.0f} µs, {vbbo / book:.1f} times"
    show("A VBBO order, beside a book order that trades", figure, "5 at most", vbbo <= 5 * book)
