"""Numbers and dates of an English text, in the formats of the language in force."""

import re
from datetime import date
from decimal import Decimal

from django.utils.formats import date_format, number_format
from django.utils.translation import get_language

from portal.core.language.speaking import ENGLISH

_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_SHORT = [name[:3] for name in _MONTHS]
_FIGURE = re.compile(
    r"(?<![\w.,:/])(?<!\w-)(?:"
    rf"(?P<day>\d\d?) (?P<short>{'|'.join(_SHORT)}) (?P<year>\d{{4}})"
    rf"|(?P<month>{'|'.join(_MONTHS)}) (?P<of>\d{{4}})"
    r"|(?P<iso>\d{4}-\d\d-\d\d)"
    r"|(?P<number>[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|(?:0|[1-9]\d*)\.\d+)"
    r")(?![\w/]|[.,-]\d)"
)


def localize(text: str) -> str:
    """A whole number without separators stays as it is, because it may name something."""
    return text if get_language() in (ENGLISH, None) else _FIGURE.sub(_one, text)


def are_all(text: str) -> bool:
    """Whether the text has only figures, with codes and units beside them."""
    return not re.search(r"[a-z]{3}", _FIGURE.sub("", text))


def _one(found: re.Match[str]) -> str:
    if found["number"]:
        return number_format(Decimal(found["number"].replace(",", "")), force_grouping=True)
    try:
        if found["month"]:
            return date_format(date(int(found["of"]), _MONTHS.index(found["month"]) + 1, 1), "YEAR_MONTH_FORMAT")
        if found["iso"]:
            return date_format(date.fromisoformat(found["iso"]))
        return date_format(date(int(found["year"]), _SHORT.index(found["short"]) + 1, int(found["day"])))
    except ValueError:
        return found[0]
