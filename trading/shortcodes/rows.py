"""Reads a row of a file of short codes."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _
from stdnum import isin, lei

from portal.core.tables import (
    CellError,
    Column,
    Content,
    Row,
    names,
    one_of,
    parse_day,
    parse_number,
    parse_text,
    quoted,
)
from trading.shortcodes.models import MAX_CODE, MAX_LONG_CODE_LENGTH, Kind

COLUMNS = (
    Column("short code", names("short code id, Kurzcode, Kurzkennung, code"), Content.IDENTIFIER, required=True),
    Column("long code", names("long value, Langcode, Langkennung, Kennung, identifier, value, Wert"), required=True),
    Column("kind", names("stands for, type, identifier type, classification rule, classification, Art, Typ")),
    Column(
        "valid_from",
        names("valid from date, effective date, start date, from, gültig ab, gültig von, ab, von"),
        Content.DATE,
    ),
    Column("valid_to", names("valid to date, valid until, end date, to, until, gültig bis, bis"), Content.DATE),
    Column("status indicator"),
)
KEYWORDS = {"AGGR": Kind.AGGREGATED, "PNAL": Kind.PENDING, "NORE": Kind.OUTSIDE}
_FIRST_DAY, _LAST_DAY = date(2000, 1, 1), date(2999, 12, 30)
# RTS 22, Art. 6: a country, and its own identifier or a code from the date of birth and the names.
_NATIONAL_ID = re.compile(r"[A-Z]{2}[A-Z0-9#+-]{1,33}")
_LEI = re.compile(r"[A-Z0-9]{18}[0-9]{2}")
_SPELLINGS = {
    Kind.ENTITY: "LEI, L, legal entity, client-entity, juristische Person, Firma, Unternehmen",
    Kind.PERSON: "person, N, national id, natural person, natürliche Person, CONCAT, client-person, trader, Händler, "
    "InvestorDecisionMaker-Person, ExecutionDecisionMaker-Person",
    Kind.ALGORITHM: "algorithm, algo, algo id, Algorithmus, InvestorDecisionMaker-Algo, ExecutionDecisionMaker-Algo",
    Kind.AGGREGATED: "AGGR, aggregated orders",
    Kind.PENDING: "PNAL, allocation pending",
    Kind.OUTSIDE: "NORE, decided outside the firm",
}
_parse_kind = one_of({kind: (*names(words), kind.value) for kind, words in _SPELLINGS.items()})
_parse_status = one_of({True: names("N, M, new, modify"), False: names("D, delete")})


@dataclass(frozen=True, slots=True)
class Entry:
    """What a sound row says."""

    code: int
    kind: Kind
    long_code: str
    valid_from: date | None
    valid_to: date | None


def parse_code(text: str) -> int:
    code = parse_number(text)
    if not 0 <= code <= MAX_CODE or code != int(code):
        raise CellError(_("%(text)s is not a short code: a whole number of up to 18 digits.") % {"text": quoted(text)})
    return int(code)


def read_entry(row: Row, algorithms: Collection[str]) -> Entry | None:
    """None if the row is faulty. `algorithms` are the ids of the firm's own."""
    code, stated = row.get("short code", parse_code), row.get("kind", _parse_kind)
    meaning = (
        None if "kind" in row.cells and not stated else row.get("long code", lambda t: _mean(t, stated, algorithms))
    )
    first, last = row.get("valid_from", _first_day), row.get("valid_to", parse_day)
    if row.get("status indicator", _parse_status) is False:
        row.refuse("status indicator", _("A code is never deleted. Give its last day under “valid to”."))
    if code is None or meaning is None or row.problems:
        return None
    # Systems that must give an end write 9999-12-31 for none.
    return Entry(code, *meaning, first, last if last and last <= _LAST_DAY else None)


def _first_day(text: str) -> date:
    if not _FIRST_DAY <= (day := parse_day(text)) <= _LAST_DAY:
        raise CellError(_("%(text)s must lie between the years 2000 and 2999.") % {"text": quoted(text)})
    return day


def _mean(text: str, stated: Kind | None, algorithms: Collection[str]) -> tuple[Kind, str]:
    text = parse_text(text, MAX_LONG_CODE_LENGTH)
    compact, words = text.upper().replace(" ", ""), {"text": quoted(text)}
    kind = stated or _kind_of(compact, algorithms)
    if kind is None:
        raise CellError(_("Say what %(text)s is, in a column “kind”: LEI, person or algorithm.") % words)
    if (compact in KEYWORDS or kind in KEYWORDS.values()) and KEYWORDS.get(compact) is not kind:
        raise CellError(_("%(text)s does not fit the kind “%(kind)s”.") % (words | {"kind": kind.label}))
    if kind is Kind.ENTITY and not _is_lei(compact):
        raise CellError(_("%(text)s is not a valid LEI. Check its twenty characters.") % words)
    if kind is Kind.PERSON and not _is_national_id(compact):
        raise CellError(_("%(text)s is not a national id: a country code and up to 33 letters and digits.") % words)
    return kind, text if kind is Kind.ALGORITHM else compact


def _kind_of(text: str, algorithms: Collection[str]) -> Kind | None:
    """Only where the form of a long code shows it."""
    if text in KEYWORDS:
        return KEYWORDS[text]
    if text in algorithms:
        return Kind.ALGORITHM
    if _is_lei(text):
        return Kind.ENTITY
    if _is_national_id(text) and re.search("[0-9]{6}", text) and not _LEI.fullmatch(text):
        return Kind.PERSON
    return Kind.ENTITY if _LEI.fullmatch(text) else None


def _is_lei(text: str) -> bool:
    return bool(_LEI.fullmatch(text)) and lei.is_valid(text)


def _is_national_id(text: str) -> bool:
    # An ISIN starts with a country code too, and the library knows those.
    return bool(_NATIONAL_ID.fullmatch(text)) and isin.is_valid(isin.from_natid(text[:2], "0"))
