"""Exchange rates: storing them, and reading the European Central Bank's files."""

import csv
import re
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from admission import notices, outbox
from admission.models import ExchangeRate
from portal.core import audit, database, facts

# The bank's whole history since 1999 is about 8 MB.
MAX_BYTES = 20 * 1024 * 1024
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]

# (currency, rate) as written, by day.
_Days = dict[date, list[tuple[str, str]]]


class Unreadable(Exception):
    """The message says what is wrong with the file."""


@database.one_at_a_time()
def store(rates: Iterable[ExchangeRate], *, actor: audit.Actor, reason: str = "") -> list[ExchangeRate]:
    """Returns those that differ from what was stored. They bind at once, and are published in one notice."""
    known, changed = ExchangeRate.objects.in_bulk(), []
    for rate in rates:
        old = known.get(rate.currency)
        if old is None or (old.rate, old.day) != (rate.rate, rate.day):
            rate.save()
            value = [facts.words(old.rate), facts.words(rate.rate)] if old else facts.words(rate.rate)
            verb = "change" if old else "enter"
            audit.record(actor=actor, verb=verb, subject=rate, reason=reason, rate=value, day=facts.words(rate.day))
            changed.append(rate)
    if changed:
        outbox.publish_rates()
        lines = [f"1 EUR = {facts.words(each.rate)} {each.currency} ({facts.words(each.day)})" for each in changed]
        notices.publish(_("Exchange rates for reference markets"), lines, rule="Equiduct § 29(3)")
    return changed


def read(path: Path) -> list[ExchangeRate]:
    """The rates of the latest day in a CSV or XML file, unsaved. One fault refuses the whole file."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise Unreadable(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise Unreadable(f"The file is larger than {MAX_BYTES // 2**20} MB.")
    if content.startswith(b"PK"):
        raise Unreadable("This is an archive. Unpack it, and give the CSV or XML file.")
    try:
        text = content.decode("utf-8-sig").strip()
    except UnicodeDecodeError:
        raise Unreadable("The file is not UTF-8 text.") from None
    days = _from_xml(text) if text.startswith("<") else _from_csv(text)
    day = max(days, default=date.min)
    rates = [_rate(currency, rate, day) for currency, rate in days.get(day, []) if rate not in ("", "N/A")]
    if not rates:
        raise Unreadable("The file has no rates.")
    currencies = [rate.currency for rate in rates]
    if len(set(currencies)) < len(currencies):
        raise Unreadable(f"{max(currencies, key=currencies.count)} has more than one rate for {day}.")
    return rates


def _from_csv(text: str) -> _Days:
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(text.splitlines())]
    except csv.Error as error:
        raise Unreadable(f"This is not a CSV file: {error}.") from None
    header = _filled(rows[0]) if rows else []
    if not header or header[0].lower() != "date":
        raise Unreadable("The first line must be “Date” and the currencies, with commas between them.")
    days: _Days = {}
    for number, row in enumerate(rows[1:], 2):
        if not any(row):
            continue
        if not len(_filled(row)) <= len(header) <= len(row):
            raise Unreadable(f"Line {number} has {len(_filled(row))} values, and the first line {len(header)}.")
        days.setdefault(_day(row[0]), []).extend(zip(header[1:], row[1:], strict=False))
    return days


def _from_xml(text: str) -> _Days:
    if "<!DOCTYPE" in text:
        raise Unreadable("A file of rates has no document type declaration.")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise Unreadable(f"This is not well-formed XML: {error}.") from None
    days: _Days = {}
    for cube in root.iterfind(".//{*}Cube[@time]"):
        rates = ((each.get("currency", ""), each.get("rate", "none")) for each in cube)
        days.setdefault(_day(cube.attrib["time"]), []).extend(rates)
    return days


def _filled(row: list[str]) -> list[str]:
    """The bank ends each line with a comma."""
    return row[:-1] if row and not row[-1] else row


def _day(text: str) -> date:
    try:
        if words := re.fullmatch(r"(\d\d?) ([A-Za-z]{3})[a-z]* (\d{4})", text):
            return date(int(words[3]), _MONTHS.index(words[2].lower()) + 1, int(words[1]))
        return date.fromisoformat(text)
    except ValueError:
        raise Unreadable(f"{text[:40]!r} is not a date such as 2026-04-13 or 13 April 2026.") from None


def _rate(currency: str, text: str, day: date) -> ExchangeRate:
    if not re.fullmatch(r"[0-9]{1,20}(\.[0-9]{1,20})?", text):
        raise Unreadable(f"The rate of {currency[:10]}, {text[:40]!r}, is not a number such as 1.1684.")
    rate = ExchangeRate(currency=currency, rate=text, day=day)
    try:
        rate.full_clean(validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        raise Unreadable(f"{currency[:10]!r} at {text} on {day}: {' '.join(error.messages)}") from None
    return rate
