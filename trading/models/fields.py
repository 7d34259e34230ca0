"""A column for the terms that only some market models have."""

from typing import TYPE_CHECKING, Any

from django.db import models
from msgspec import json

from trading.engine.terms import Extras

if TYPE_CHECKING:
    _Field = models.Field[Any, Any]
else:
    _Field = models.Field


class ExtrasField(_Field):
    """Holds the engine's own `Extras`, with its prices in millionths. It is stored as JSON text."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def get_prep_value(self, value: Extras | None) -> str | None:
        return None if value is None else json.encode(value).decode()

    def from_db_value(self, value: str | None, *_: object) -> Extras | None:
        return None if value is None else json.decode(value, type=Extras)
