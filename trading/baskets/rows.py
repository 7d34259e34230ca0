"""Reads a row of a basket as an order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError

from admission.uploads import naming
from portal.core import clock
from portal.core.api.parsing import validated
from portal.core.api.problems import malformed
from portal.core.tables import (
    Column,
    Content,
    Row,
    fold,
    names,
    one_of,
    parse_day,
    parse_instant,
    parse_number,
    parse_price,
    parse_quantity,
)
from trading import labels
from trading.api.requests import NewOrderSerializer
from trading.engine.vocabulary import Condition
from trading.services import NewOrder
from trading.shortcodes.rows import parse_code

_WITHOUT_LIMIT = {fold(word) for word in names("market, MKT, bestens, billigst, unlimitiert")}
_STOP_TYPES = {"stop": "market", "stopmarket": "market", "stoploss": "market", "stoplimit": "limit"}
_DURATIONS = {
    "gfd": "day, Tag, tagesgültig, DAVY",
    "gtd": "GTDV, Datum",
    "gtt": "GTTV",
    "gtc": "GTCV, unbefristet, good till canceled",
    "ioc": "IOCV",
    "fok": "FOKV",
}


def _word(choices: labels.Choices, **further: str) -> Callable[[str], str]:
    """Takes the API's word, the label on pages, and further spellings."""
    words = {str(value): (str(value), _spelled(str(label))) for value, label in choices}
    parse = one_of({value: (*known, *names(further.get(value, value))) for value, known in words.items()})
    return lambda text: parse(_spelled(text))


def _spelled(text: str) -> str:
    """Keywords are compared without punctuation, which would make TOP of TOP+."""
    return text.replace("+", "plus")


def _price(text: str) -> str:
    return f"{parse_price(text):f}"


_quantity = partial(parse_quantity, minimum=1)
_flag = one_of({True: names("yes, y, ja, j, true, wahr, 1, x"), False: names("no, n, nein, false, falsch, 0")})


@dataclass(frozen=True)
class _Field:
    """One of an order's fields as a column. `parse` gives the value that the API takes."""

    key: str
    headings: str
    parse: Callable[[str], Any] = str
    content: Content = Content.TEXT


def _fields() -> list[_Field]:
    whole, number, identifier = Content.WHOLE_NUMBER, Content.NUMBER, Content.IDENTIFIER
    sides = _word(labels.sides(), buy="b, Kauf, kaufen, k, BUYI", sell="s, Verkauf, verkaufen, v")
    types = _word(
        labels.order_types(),
        limit="LMT, limitiert, limit order",
        market="MKT, unlimitiert, market order",
        market_to_limit="MTL",
        one_cancels_other="OCO",
    )
    capacities = _word(
        labels.capacities(), agency="AOTC, Kunde", principal="DEAL, Eigenhandel", matched_principal="MTCH"
    )
    return [
        _Field("side", "Seite, buy/sell, Kauf/Verkauf, B/S, K/V, Richtung, direction, action, Geschäftsart", sides),
        _Field("quantity", "qty, order qty, size, shares, Menge, Stück, Stückzahl, Anzahl, Nominale", _quantity, whole),
        _Field("price", "limit, limit price, lmt price, Limitpreis, Preis, Kurs, px", _price, number),
        _Field("type", "order type, ord type, Ordertyp, Orderart, Typ, Art", types),
        _Field(
            "validity",
            "time in force, TIF, duration, Gültigkeit",
            _word(labels.validities() + labels.conditions(), **_DURATIONS),
        ),
        _Field("condition", "Orderzusatz, Ausführungsbestimmung", _word(labels.conditions())),
        _Field(
            "expire_date",
            "expiry date, expiry, valid until, gültig bis",
            lambda text: parse_day(text).isoformat(),
            Content.DATE,
        ),
        _Field(
            "expire_time",
            "expiry time, Ablaufzeit",
            lambda text: clock.rfc3339(parse_instant(text, timezone.get_default_timezone())),
            Content.DATE,
        ),
        _Field("stop_price", "stop, stop px, Stopp, Stopppreis, Stoppreis, Stopkurs, Stoppkurs", _price, number),
        _Field("stop_trigger", "Auslöser", _word(labels.stop_triggers())),
        _Field("peak_quantity", "peak, peak size, display quantity, max floor, Spitze", _quantity, whole),
        _Field("min_quantity", "minimum quantity, min qty, Mindestmenge", _quantity, whole),
        _Field("peg_to", "pegged to", _word(labels.peg_targets())),
        _Field("peg_side", "pegged side", _word(labels.peg_sides())),
        _Field("peg_offset", "offset, Abstand", lambda text: f"{parse_number(text):f}", number),
        _Field("route", "Weg, Ausführungsweg", _word(labels.routes(), book="Orderbuch, Buch")),
        _Field("provider", "directed to", str.upper),
        _Field("capacity", "Kapazität, Handelskapazität", capacities),
        _Field("prevent_self_match", "self-match prevention", _flag),
        _Field("restriction", "Handelsbeschränkung", _word(labels.restrictions())),
        _Field("second_price", "second limit, zweites Limit", _price, number),
        _Field("trail_amount", "distance", _price, number),
        _Field("trail_percent", "distance in percent", _price, number),
        _Field("event_source", "event market", str.upper),
        _Field("event_direction", "Ereignisrichtung", _word(labels.directions())),
        _Field("event_price", "Ereignispreis", _price, number),
        _Field("self_match_id", "self-match mark"),
        _Field("request_id", "quote request id"),
        _Field("skip_checks", "opt out", _flag),
        _Field("market_making", "part of a quote", _flag),
        _Field("client_order_id", "ClOrdID, reference, order reference, Referenz, Orderreferenz"),
        _Field("client_firm", "Kundenfirma", str.upper),
        _Field("dea_client", "DEA client id, DEA-Kunde", str.upper),
        _Field("algorithm", "algorithm id, algo id, Algorithmus", str.upper),
        _Field("client_code", "client short code", parse_code, identifier),
        _Field("decision_code", "investment decision short code", parse_code, identifier),
        _Field("execution_code", "execution decision short code", parse_code, identifier),
    ]


class Reader:
    def __init__(self) -> None:
        self._fields = _fields()
        self.columns = [
            *naming.COLUMNS,
            Column("currency", names("Währung, ccy")),
            *(Column(f.key, names(f.headings), f.content, f.key in ("side", "quantity")) for f in self._fields),
        ]

    def order(self, row: Row, client_order_id: str) -> NewOrder | None:
        """None if the row is faulty. The instrument is not looked at."""
        _expand(row)
        values = {each.key: row.get(each.key, each.parse) for each in self._fields}
        if values["validity"] in list(Condition):
            if values["condition"] not in (None, values["validity"]):
                row.refuse("condition", _("An order has one condition at most."))
            values["validity"], values["condition"] = None, values["validity"]
        if values["expire_date"] and not values["validity"] and not values["condition"]:
            values["validity"] = "gtd"
        if row.problems:
            return None
        values["client_order_id"] = values["client_order_id"] or client_order_id
        try:
            order: NewOrder = validated(NewOrderSerializer, {"instrument": "-", **values})
        except ValidationError as error:
            for key, details in malformed(error.detail).members["errors"].items():
                lacks_limit = key == "price" and values["price"] is None
                advice = [_("For an order without a limit, write “market”.")] if lacks_limit else []
                row.refuse(key, " ".join([*details, *advice]))
            return None
        return order


def _expand(row: Row) -> None:
    """People write “market” in place of a price, and “stop” as a type. An empty price never means market."""
    if (stop := fold(row.cells.get("type", ""))) in _STOP_TYPES:
        row.cells["type"] = _STOP_TYPES[stop]
        if "stop_price" not in row.cells:
            row.refuse("stop_price", _("Required for a stop order."))
    if fold(row.cells.get("type", "")) in _WITHOUT_LIMIT:
        row.cells["type"] = "market"
    if fold(row.cells.get("price", "")) in _WITHOUT_LIMIT and row.cells.setdefault("type", "market") == "market":
        del row.cells["price"]
