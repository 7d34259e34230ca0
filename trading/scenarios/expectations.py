"""The keys of `expect`: how each is read, and what it is compared with."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from trading.engine.events import Cancelled, Expired, Party, PriceFixed, Rejected, Traded, Valued
from trading.engine.prices import format_price
from trading.engine.vocabulary import Phase, Side
from trading.scenarios import values as v
from trading.scenarios.faults import Malformed
from trading.scenarios.step import Outcome


@dataclass(frozen=True)
class Key:
    read: v.Reader[Any]
    # What happened, in the shape of the expected value, which it also gets.
    observe: Callable[[Outcome, Any], object]
    concerns_the_book: bool = False


def read(value: object) -> v.Values:
    return v.fields(value, _READERS)


def concern_the_book(expect: v.Values) -> bool:
    return any(KEYS[key].concerns_the_book for key in expect)


def failures(expect: v.Values, outcome: Outcome) -> list[str]:
    found = []
    for key, expected in ({"rejected": False} | expect).items():
        got = KEYS[key].observe(outcome, expected)
        if got != expected:
            found.append(f"{key}: expected {_show(expected)}, got {_show(got)}")
    return found


def _show(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _price(value: object) -> str:
    """Equal numbers give equal strings."""
    return format_price(v.price(value))


def _code_or_flag(value: object) -> str | bool:
    if not isinstance(value, str | bool):
        raise Malformed("Must be a refusal code, true or false.")
    return value if isinstance(value, bool) else v.name(value)


def _trades(outcome: Outcome) -> list[Traded]:
    return [event for event in outcome.events if isinstance(event, Traded)]


def _name(party: Party) -> str:
    return party.client_order_id or party.firm


def _trade_rows(outcome: Outcome, _: object) -> object:
    return tuple((format_price(t.price), t.quantity, _name(t.buyer), _name(t.seller)) for t in _trades(outcome))


def _last_price(outcome: Outcome, _: object) -> str | None:
    """A price without turnover counts too."""
    prices = [
        event.price for event in outcome.events if isinstance(event, Traded | Valued | PriceFixed) and event.price
    ]
    return format_price(prices[-1]) if prices else None


def _filled(outcome: Outcome, expected: dict[str, int]) -> dict[str, int]:
    filled = dict.fromkeys(expected, 0)
    for trade in _trades(outcome):
        for party in (trade.buyer, trade.seller):
            if party.client_order_id in filled:
                filled[party.client_order_id] += trade.quantity
    return filled


def _rejected(outcome: Outcome, expected: str | bool) -> str | bool:
    for event in outcome.events:
        if isinstance(event, Rejected):
            return True if expected is True else event.refusal.code.value
    return False


def _removed(outcome: Outcome, _: object) -> list[str]:
    return sorted(event.client_order_id for event in outcome.events if isinstance(event, Cancelled | Expired))


def _indicative(outcome: Outcome, _: object) -> object:
    price = outcome.depth.indicative_price
    return () if price is None else (format_price(price), outcome.depth.indicative_volume)


def _price_and_volume(value: object) -> object:
    return () if value == [] else v.row(price=_price, volume=_total)(value)


def _displayed(side: Side, outcome: Outcome, expected: object) -> object:
    """The top ten. Where the market model publishes less, what it publishes is right too."""
    published, top_ten = (
        tuple((format_price(price), quantity) for price, quantity, _ in levels)
        for levels in (outcome.depth.bids if side is Side.BUY else outcome.depth.asks, outcome.displayed[side])
    )
    return published if published == expected else top_ten


_total = v.whole(0, 10**17)
_names = v.list_of(v.name)
_levels = v.list_of(v.row(price=_price, quantity=v.whole(1, 10**17)))

KEYS: dict[str, Key] = {
    "trades": Key(v.list_of(v.row(price=_price, quantity=v.quantity, buy=v.name, sell=v.name)), _trade_rows),
    "price": Key(_price, _last_price),
    "volume": Key(_total, lambda outcome, _: sum(trade.quantity for trade in _trades(outcome))),
    "filled": Key(v.by_name(_total), _filled),
    "rejected": Key(_code_or_flag, _rejected),
    "removed": Key(lambda value: sorted(_names(value)), _removed),
    "bids": Key(_levels, partial(_displayed, Side.BUY), concerns_the_book=True),
    "asks": Key(_levels, partial(_displayed, Side.SELL), concerns_the_book=True),
    "indicative": Key(_price_and_volume, _indicative, concerns_the_book=True),
    "phase": Key(v.one_of(Phase), lambda outcome, _: outcome.depth.phase, concerns_the_book=True),
}
_READERS = {name: key.read for name, key in KEYS.items()}
