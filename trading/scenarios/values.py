"""Readers: each turns one JSON value into what the engine takes, or raises `Malformed`."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, TypeVar

from trading.engine.prices import MAX_QUANTITY, parse_amount
from trading.engine.terms import MAX_CLIENT_ORDER_ID_LENGTH
from trading.scenarios.faults import Malformed, shorten
from trading.scenarios.source import Number

T = TypeVar("T")
Word = TypeVar("Word", bound=str)
Reader = Callable[[object], T]
Values = dict[str, Any]

_WHOLE = re.compile(r"-?[0-9]{1,18}")
_DECIMAL = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30})?([eE][+-]?[0-9]{1,2})?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_TIME = re.compile(_DATE.pattern + r"[T ][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,9})?)?(Z|[+-][0-9]{2}:[0-5][0-9])")


def text(value: object) -> str:
    if not isinstance(value, str):
        raise Malformed("Must be a string.")
    return value


def name(value: object) -> str:
    """A symbol, firm, market or client order id."""
    found = text(value)
    if not found.strip() or len(found) > MAX_CLIENT_ORDER_ID_LENGTH or not found.isprintable():
        raise Malformed(f"Must be 1 to {MAX_CLIENT_ORDER_ID_LENGTH} printable characters.")
    return found


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise Malformed("Must be true or false.")
    return value


def whole(least: int, most: int) -> Reader[int]:
    def read(value: object) -> int:
        if not (isinstance(value, Number) and _WHOLE.fullmatch(value.text) and least <= int(value.text) <= most):
            raise Malformed(f"Must be a whole number from {least:,} to {most:,}.")
        return int(value.text)

    return read


quantity = whole(1, MAX_QUANTITY)
quantity_or_zero = whole(0, MAX_QUANTITY)
seconds = whole(0, 366 * 24 * 3600)


def amount(value: object) -> int:
    """Zero or more, in millionths."""
    found = signed_amount(value)
    if found < 0:
        raise Malformed("Must not be negative.")
    return found


def price(value: object) -> int:
    found = signed_amount(value)
    if found <= 0:
        raise Malformed("Must be above zero.")
    return found


def signed_amount(value: object) -> int:
    if isinstance(value, Number) and _DECIMAL.fullmatch(value.text):
        value = format(Decimal(value.text), "f")
    try:
        return parse_amount(value if isinstance(value, str) else "")
    except ValueError as error:
        raise Malformed(str(error)) from None


def day(value: object) -> date:
    try:
        return date.fromisoformat(value if isinstance(value, str) and _DATE.fullmatch(value) else "")
    except ValueError:
        raise Malformed('Must be a date such as "2026-03-02".') from None


def moment(value: object) -> datetime:
    written = value.upper() if isinstance(value, str) else ""
    try:
        found = datetime.fromisoformat(written if _TIME.fullmatch(written) else "")
    except ValueError:
        raise Malformed('Must be a time with its offset, such as "2026-03-02T10:00:00+01:00".') from None
    if not 1970 <= found.year < 9999:
        raise Malformed("Must lie in the years 1970 to 9998.")
    return found


def one_of(words: Iterable[Word]) -> Reader[Word]:
    known = {str(word): word for word in words}

    def read(value: object) -> Word:
        if isinstance(value, str) and value in known:
            return known[value]
        given = f', not "{shorten(value)}"' if isinstance(value, str) else ""
        raise Malformed(f"Must be one of {', '.join(known)}{given}.")

    return read


def list_of(read_item: Reader[T], most: int | None = None) -> Reader[tuple[T, ...]]:
    def read(value: object) -> tuple[T, ...]:
        if not isinstance(value, list):
            raise Malformed("Must be a list.")
        if most is not None and len(value) > most:
            raise Malformed(f"May have at most {most} entries.")
        return tuple(_inside(f"[{index}]", read_item, item) for index, item in enumerate(value))

    return read


def row(**columns: Reader[Any]) -> Reader[tuple[Any, ...]]:
    """A list with one value for each column."""

    def read(value: object) -> tuple[Any, ...]:
        if not isinstance(value, list) or len(value) != len(columns):
            raise Malformed(f"Must be [{', '.join(columns)}].")
        return tuple(_inside(key, columns[key], item) for key, item in zip(columns, value, strict=True))

    return read


def by_name(read_item: Reader[T]) -> Reader[dict[str, T]]:
    def read(value: object) -> dict[str, T]:
        return {_inside(key, name, key): _inside(key, read_item, item) for key, item in _object(value).items()}

    return read


def fields(value: object, readers: Mapping[str, Reader[Any]], required: Collection[str] = ()) -> Values:
    """The fields of an object, in the order given. A null counts as left out."""
    found: Values = {}
    for key, item in _object(value).items():
        if key not in readers:
            hints = [f' Did you mean "{match}"?' for match in get_close_matches(shorten(key), readers, n=1)]
            raise Malformed(f"Unknown field.{''.join(hints)}", shorten(key) if key.strip() else f'"{shorten(key)}"')
        if item is not None:
            found[key] = _inside(key, readers[key], item)
    for key in required:
        if key not in found:
            raise Malformed("Is required.", key)
    return found


def _object(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise Malformed("Must be an object.")
    return value


def _inside(place: str, read: Reader[T], value: object) -> T:
    try:
        return read(value)
    except Malformed as fault:
        raise fault.within(place) from None
