"""Reads a list of instruments from a table file, without touching the database."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext as _
from stdnum import isin as stdnum_isin
from stdnum.exceptions import InvalidChecksum, ValidationError

from portal.core.tables import (
    CellError,
    Column,
    Content,
    Problem,
    Row,
    Source,
    fold,
    names,
    one_of,
    parse_number,
    parse_price,
    parse_quantity,
    parse_text,
    quoted,
    read_table,
)

Ladder = tuple[tuple[Decimal, Decimal], ...]

MAX_NAME_LENGTH = 120
MAX_LABEL_LENGTH = 40
MAX_LADDER_STEPS = 40


@dataclass(frozen=True, slots=True)
class InstrumentRow:
    """One listing. None means that the file does not say. `ladder` pairs each price, from 0 upwards, with its tick."""

    row: int
    isin: str
    symbol: str
    name: str
    currency: str
    home_market: str | None = None
    lot: int | None = None
    min_quote_quantity: int | None = None
    active: bool | None = None
    kind: str | None = None
    liquidity_band: int | None = None
    ladder_name: str | None = None
    ladder: Ladder | None = None
    segment: str | None = None
    last_price: Decimal | None = None


@dataclass(frozen=True, slots=True)
class InstrumentFile:
    instruments: list[InstrumentRow]
    errors: list[Problem]


ISIN_HEADINGS = names("ISIN code")
SYMBOL_HEADINGS = names("mnemonic, ticker, ticker symbol, Kürzel, Börsenkürzel")
_STEPS = [(f"Tick Size {step}", f"Upper Price Limit {step}") for step in range(1, MAX_LADDER_STEPS + 1)]
COLUMNS = (
    Column("isin", ISIN_HEADINGS, required=True),
    Column("symbol", SYMBOL_HEADINGS, required=True),
    Column("name", names("instrument name, Bezeichnung, instrument, security name, Wertpapier"), required=True),
    Column("currency", names("trading currency, Währung, Handelswährung, ccy, settlement currency"), required=True),
    Column("home_market", names("primary market MIC code, primary market, Heimatmarkt, Heimatbörse, MIC")),
    Column("lot", names("lot size, round lot, minimum tradable unit, Losgröße, Handelseinheit"), Content.WHOLE_NUMBER),
    Column("min_quote_quantity", names("minimum quote size, Mindestquotierungsmenge"), Content.WHOLE_NUMBER),
    Column("active", names("instrument status, aktiv, status")),
    Column("kind", names("instrument type, Wertpapierart, type, Typ, Art")),
    Column("liquidity_band", names("Liquiditätsband, band"), Content.WHOLE_NUMBER),
    Column("ladder_name", names("tick size band")),
    Column("tick", names("tick size, Tickgröße, Preisschritt"), Content.NUMBER),
    Column("segment"),
    Column("last_price", names("letzter Preis, letzter Kurs, reference price, price, Kurs, Preis"), Content.NUMBER),
    *(Column(tick, content=Content.NUMBER) for tick, _ in _STEPS),
    # Deutsche Börse heads the limit of the first step "Max".
    Column(_STEPS[0][1], ("Upper Price Limit Max",), Content.NUMBER),
    *(Column(limit, content=Content.NUMBER) for _, limit in _STEPS[1:]),
)

_parse_active = one_of(
    {
        True: names("active, aktiv, yes, y, ja, j, true, wahr, 1, x"),
        False: names("inactive, inaktiv, no, n, nein, false, falsch, 0"),
    }
)
_parse_kind = one_of(
    {
        "share": names("share, shares, CS, stock, common stock, equity, Aktie, Aktien"),
        "etf": names("etf"),
        "etc": names("etc"),
        "etn": names("etn"),
        "bond": names("bond, bonds, Anleihe, Anleihen"),
        "fund": names("fund, FUN, Fonds"),
        "derivative": names("derivative, certificate or warrant, warrant, WAR, Optionsschein, certificate, Zertifikat"),
        "right": names("right, subscription right, SR, Bezugsrecht"),
        "other": names("other, Sonstige"),
    }
)
_parse_label = partial(parse_text, limit=MAX_LABEL_LENGTH)
_RTS11_BAND = re.compile(r"(?:esma)?(?:lb|band)?([1-6])")


def read_instruments(source: Source) -> InstrumentFile:
    """The sound rows and the faults of all others. Raises `TableError` if the file as a whole is unreadable."""
    return parse_instruments(read_table(source, COLUMNS))


def parse_instruments(rows: Iterable[Row]) -> InstrumentFile:
    result = InstrumentFile([], [])
    first_rows: dict[str, int] = {}
    for row in rows:
        symbol = row.get("symbol", _parse_symbol)
        if symbol and (first := first_rows.setdefault(symbol, row.number)) != row.number:
            row.refuse(
                "symbol",
                _("The symbol %(symbol)s is already used in row %(first)s.") % {"symbol": symbol, "first": first},
            )
        instrument = _instrument(row, symbol)
        if row.problems:
            result.errors.extend(row.problems)
        else:
            result.instruments.append(instrument)
    return result


def _instrument(row: Row, symbol: str | None) -> InstrumentRow:
    """The row's values, which are complete only if it has no problems afterwards."""
    instrument = InstrumentRow(
        row=row.number,
        isin=row.get("isin", _parse_isin) or "",
        symbol=symbol or "",
        name=row.get("name", partial(parse_text, limit=MAX_NAME_LENGTH)) or "",
        currency=row.get("currency", _parse_currency) or "",
        home_market=row.get("home_market", _parse_mic),
        lot=row.get("lot", partial(parse_quantity, minimum=1)),
        min_quote_quantity=row.get("min_quote_quantity", parse_quantity),
        active=row.get("active", _parse_active),
        kind=row.get("kind", _parse_kind),
        liquidity_band=row.get("liquidity_band", _parse_band) or row.get("ladder_name", _band_in_name),
        ladder_name=row.get("ladder_name", _parse_label),
        ladder=_stepped_ladder(row) or row.get("tick", _one_step_ladder),
        segment=row.get("segment", _parse_label),
        last_price=row.get("last_price", parse_price),
    )
    if instrument.ladder_name and not (instrument.ladder or instrument.liquidity_band or row.problems):
        row.refuse(
            "ladder_name",
            _("%(text)s is no RTS 11 band, so the row needs tick sizes.") % {"text": quoted(instrument.ladder_name)},
        )
    return instrument


def _code(pattern: str, expected: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not (text.isascii() and re.fullmatch(pattern, text.upper())):
            raise CellError(_("%(text)s is not %(expected)s.") % {"text": quoted(text), "expected": expected})
        return text.upper()

    return parse


_parse_symbol = _code(
    r"[A-Z0-9][A-Z0-9._-]{0,19}", "a symbol: up to 20 of A-Z, 0-9, '.', '_' and '-', starting with a letter or digit"
)
_parse_currency = _code(r"[A-Z]{3}", "a currency code of three letters, such as EUR")
_parse_mic = _code(r"[A-Z0-9]{4}", "a market identifier code of four letters or digits, such as XETR")


def _parse_isin(text: str) -> str:
    try:
        return stdnum_isin.validate(text)
    except InvalidChecksum:
        raise CellError(_("The check digit of the ISIN %(text)s is wrong.") % {"text": quoted(text)}) from None
    except ValidationError:
        raise CellError(
            _("%(text)s is not an ISIN: a country code, nine characters and a check digit.") % {"text": quoted(text)}
        ) from None


def _band_in_name(text: str) -> int | None:
    match = _RTS11_BAND.fullmatch(fold(text))
    return int(match[1]) if match and text[0].isalnum() else None


def _parse_band(text: str) -> int:
    band = _band_in_name(re.sub(r"\.0+$", "", text)) if not text.startswith("0") else None
    if band is None:
        raise CellError(_("%(text)s is not an RTS 11 liquidity band from 1 to 6.") % {"text": quoted(text)})
    return band


def _one_step_ladder(text: str) -> Ladder:
    return ((Decimal(0), parse_price(text)),)


def _stepped_ladder(row: Row) -> Ladder | None:
    """Each step's upper limit is where the next one starts. The last step is open-ended, whatever its limit."""
    count = max((step for step, (tick, _) in enumerate(_STEPS, 1) if tick in row.cells), default=0)
    if count < len(_STEPS) and _STEPS[count][1] in row.cells:
        _require(row, _STEPS[count][0])
        return None
    ladder: list[tuple[Decimal, Decimal]] = []
    start = Decimal(0)
    for step, (tick_key, limit_key) in enumerate(_STEPS[:count], 1):
        tick = row.get(tick_key, parse_price)
        if tick is None:
            _require(row, tick_key)
            return None
        if not ladder or ladder[-1][1] != tick:
            ladder.append((start, tick))
        limit = row.get(limit_key, parse_price if step < count else parse_number)
        if limit is None:
            if step < count:
                _require(row, limit_key)
            break
        if limit <= start:
            row.refuse(
                limit_key,
                _("The limit %(limit)s must be above the one before it, %(start)s.") % {"limit": limit, "start": start},
            )
            break
        start = limit
    return tuple(ladder) or None


def _require(row: Row, key: str) -> None:
    """Reports a gap in the ladder, unless the cell has a fault of its own."""
    if all(problem.column != row.headings.get(key, key) for problem in row.problems):
        row.refuse(key, _("The tick ladder has a gap here: a value is required."))
