"""Adds a day of orders, each with a trade, to a stopped demo: `python -m benchmarks.history DAYS_FROM_NOW ...`.

It runs the real writer and folds the candles. It leaves no snapshot at the end, as if the worker had been killed.
"""

import os
import sys
import time

import django
import time_machine

ORDERS_A_DAY, BATCH = 100_000, 1000
FIRMS = ("MUSTER", "BEISPIEL", "SIMRETAIL", "FABEL")


def add_a_day() -> None:
    from marketdata import candles
    from portal.core import clock
    from portal.demo.cast import SHARES
    from trading.engine.commands import Command, EnterOrder
    from trading.engine.events import Traded
    from trading.engine.prices import parse_price
    from trading.engine.terms import Terms
    from trading.engine.vocabulary import Side
    from trading.runtime.lease import Lease
    from trading.runtime.ledger import Ledger
    from trading.runtime.messages import Request

    lease = Lease.acquire(0, at_once=True)
    assert lease
    ledger, prices = Ledger(lease), [(share.symbol, parse_price(share.starting_price)) for share in SHARES]

    def trades_of(commands: list[Command]) -> int:
        ledger.snapshot_if_due()
        (reply,) = ledger.process([Request("", clock.now() + 4_000_000, commands)]).values()
        return sum(isinstance(event, Traded) for events in reply.events for event in events or ())

    size = ORDERS_A_DAY // len(prices)
    trades_of(
        [EnterOrder(symbol, "PROBE", "all", Terms(Side.SELL, size, price=at), "PROBE-1") for symbol, at in prices]
    )
    for start in range(0, ORDERS_A_DAY, BATCH):
        orders: list[Command] = []
        for number in range(start, start + BATCH):
            (symbol, at), firm = prices[number % len(prices)], FIRMS[number // len(prices) % len(FIRMS)]
            orders.append(EnterOrder(symbol, firm, str(number), Terms(Side.BUY, 1, price=at), f"{firm}-1"))
        if trades_of(orders) != BATCH:
            raise SystemExit("An order has not traded.")
        candles.fold()
    lease.release()


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    django.setup()
    for day in sys.argv[1:]:
        with time_machine.travel(time.time() + int(day) * 86_400):
            add_a_day()
