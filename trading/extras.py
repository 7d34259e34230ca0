"""The terms that only some market models have. The engine keeps them apart; routes and pages show them flat."""

from typing import Any

from msgspec import to_builtins

from portal.core import facts
from trading import labels
from trading.engine.prices import format_price
from trading.engine.terms import EXTRA_TYPES, Amount, Extras, Terms

NAMES = frozenset(Extras.__struct_fields__)
_AMOUNTS = frozenset(name for name, kind in EXTRA_TYPES.items() if kind is Amount)


def terms_of(fields: dict[str, Any]) -> Terms:
    """From flat fields in the engine's units. Without any of these there are no `extras`, as a resend expects."""
    if NAMES.isdisjoint(fields):
        return Terms(**fields)
    given = {name: value for name, value in fields.items() if name in NAMES and value}
    plain = {name: value for name, value in fields.items() if name not in NAMES}
    return Terms(**plain, extras=Extras(**given) if given else None)


def document(extras: Extras) -> dict[str, Any]:
    """Those that are given, as the API sends them."""
    return {name: format_price(value) if name in _AMOUNTS else value for name, value in to_builtins(extras).items()}


def in_words(extras: Extras | None) -> list[tuple[str, str]]:
    words = {"restriction": dict(labels.restrictions()), "event_direction": dict(labels.directions())}
    return [
        (str(labels.extras()[name]), facts.words(words[name][value] if name in words else value))
        for name, value in (document(extras) if extras else {}).items()
    ]
