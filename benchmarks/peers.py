"""Three matching engines from PyPI on the same flow. Each makes its own order objects and reports its trades."""

import logging
from collections.abc import Callable
from typing import Any

import liquibook
import pyorderbook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from benchmarks.flow import Cancel, Enter, Flow
from benchmarks.measuring import Stopwatch

Run = tuple[float, list[tuple[int, int, int]]]
# Importing pyorderbook turns on every library's INFO lines.
for logger in (logging.getLogger(), logging.getLogger("pyorderbook")):
    logger.setLevel(logging.WARNING)


def light(flow: Flow) -> Run:
    """It numbers orders as the flow does, and reports each fill for the incoming side too."""
    engine, fills = LightMatchingEngine(), []

    def play(steps: list[Enter] | list[Enter | Cancel]) -> None:
        for step in steps:
            if type(step) is Cancel:
                engine.cancel_order(step.id, "X")
            elif found := engine.add_order("X", step.price, step.quantity, Side.BUY if step.buys else Side.SELL)[1]:
                fills.append((step.id, found))

    seconds = _timed(play, flow)
    return seconds, [(t.order_id, t.trade_price, t.trade_qty) for id, all in fills for t in all if t.order_id != id]


def py_order_book(flow: Flow) -> Run:
    book, orders, fills = pyorderbook.Book(), {}, []

    def play(steps: list[Enter] | list[Enter | Cancel]) -> None:
        for step in steps:
            if type(step) is Cancel:
                book.cancel(orders[step.id])
                continue
            orders[step.id] = (pyorderbook.bid if step.buys else pyorderbook.ask)("X", step.price, step.quantity)
            fills.extend(book.match(orders[step.id]).trades)

    seconds, ids = _timed(play, flow), {order.id: id for id, order in orders.items()}
    return seconds, [(ids[t.standing_order_id], int(t.fill_price), t.fill_quantity) for t in fills]


def liqui(flow: Flow) -> Run:
    """C++ behind a binding, which tells Python of each event through a listener."""
    book, orders, fills = liquibook.DepthOrderBook(), {}, []

    class Listener(liquibook.OrderListener):
        def on_fill(self, order: liquibook.SimpleOrder, matched: liquibook.SimpleOrder, size: int, *_: int) -> None:
            fills.append((matched.order_id_, matched.price(), size))

        def ignore(self, *_: object) -> None:
            pass

        on_accept = on_cancel = ignore

    def play(steps: list[Enter] | list[Enter | Cancel]) -> None:
        for step in steps:
            if type(step) is Cancel:
                book.cancel(orders[step.id])
            else:
                orders[step.id] = liquibook.SimpleOrder(step.buys, step.price, step.quantity)
                book.add(orders[step.id])

    book.set_order_listener(listener := Listener())  # noqa: F841
    seconds, ids = _timed(play, flow), {order.order_id_: id for id, order in orders.items()}
    return seconds, [(ids[id], price, size) for id, price, size in fills]


def _timed(play: Callable[[Any], None], flow: Flow) -> float:
    play(flow.start)
    with Stopwatch() as watch:
        play(flow.steps)
    return watch.cpu
