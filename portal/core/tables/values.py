"""Parsers for the cells that several kinds of file share."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import TypeVar

from django.utils.translation import gettext as _

from portal.core.tables.headers import fold
from portal.core.tables.problems import CellError, quoted

T = TypeVar("T")

MAX_AMOUNT = 10**9
MAX_DECIMALS = 6

_JOINERS = dict.fromkeys(map(ord, "\u200c\u200d"))
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def parse_number(text: str) -> Decimal:
    """A cell of a number column, which the reader has already written plainly."""
    if not _PLAIN.fullmatch(text):
        raise CellError(_("%(text)s is not a number.") % {"text": quoted(text)})
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)


def parse_price(text: str) -> Decimal:
    price = parse_number(text)
    if not 0 < price < MAX_AMOUNT:
        raise CellError(
            _("%(text)s must be above 0 and below %(most)s.") % {"text": quoted(text), "most": f"{MAX_AMOUNT:,}"}
        )
    if price != round(price, MAX_DECIMALS):
        raise CellError(_("%(text)s has more than %(most)s decimals.") % {"text": quoted(text), "most": MAX_DECIMALS})
    return price


def parse_quantity(text: str, minimum: int = 0) -> int:
    quantity = parse_number(text)
    if not minimum <= quantity <= MAX_AMOUNT or quantity != int(quantity):
        raise CellError(
            _("%(text)s must be a whole number from %(minimum)s to %(most)s.")
            % {"text": quoted(text), "minimum": minimum, "most": f"{MAX_AMOUNT:,}"}
        )
    return int(quantity)


def parse_text(text: str, limit: int) -> str:
    if len(text) > limit:
        raise CellError(_("%(text)s is longer than %(limit)s characters.") % {"text": quoted(text), "limit": limit})
    if any(unicodedata.category(character) in ("Cc", "Cf", "Zl", "Zp") for character in text.translate(_JOINERS)):
        raise CellError(_("%(text)s contains a line break or another control character.") % {"text": quoted(text)})
    return str(text)


def names(listed: str) -> tuple[str, ...]:
    """Headings or keywords, from one string that has commas between them."""
    return tuple(listed.split(", "))


def one_of(words: Mapping[T, tuple[str, ...]]) -> Callable[[str], T]:
    """A parser for keywords, given each value's spellings. Its refusal lists the first spelling of each."""
    values = {fold(word): value for value, spellings in words.items() for word in spellings}
    expected = ", ".join(spellings[0] for spellings in words.values())

    def parse(text: str) -> T:
        word = fold(text)
        # Folding drops the sign, which would turn -1 into 1.
        if word not in values or text.startswith("-"):
            raise CellError(_("%(text)s is not one of: %(expected)s.") % {"text": quoted(text), "expected": expected})
        return values[word]

    return parse
