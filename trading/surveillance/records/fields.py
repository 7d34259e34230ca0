"""The 51 fields of Regulation (EU) 2017/580, Annex, table 2. One that does not apply is None."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, time
from functools import lru_cache

from django.conf import settings

from admission.models import DeaClient
from portal.core import clock
from trading.engine.book import Place
from trading.engine.prices import format_optional
from trading.engine.terms import Terms
from trading.engine.vocabulary import CONTINGENT, PASSIVE, Capacity, Condition, Restriction, Route, Validity
from trading.shortcodes import lookup
from trading.shortcodes.models import Field
from trading.surveillance.records.entries import Act, Entry, Origin, Standing, Why

Value = str | int | None

FIELDS = (
    "member",
    "direct_electronic_access",
    "client",
    "investment_decision",
    "execution_decision",
    "non_executing_broker",
    "trading_capacity",
    "liquidity_provision",
    "event_time",
    "validity",
    "restriction",
    "validity_time",
    "priority_time",
    "priority_size",
    "sequence_number",
    "segment_mic",
    "order_book",
    "isin",
    "date_of_receipt",
    "order_id",
    "event",
    "order_type",
    "order_class",
    "limit_price",
    "additional_limit_price",
    "stop_price",
    "pegged_limit_price",
    "transaction_price",
    "price_currency",
    "leg_2_currency",
    "price_notation",
    "side",
    "order_status",
    "quantity_notation",
    "quantity_currency",
    "initial_quantity",
    "remaining_quantity",
    "displayed_quantity",
    "traded_quantity",
    "minimum_acceptable_quantity",
    "minimum_executable_size",
    "minimum_size_first_execution_only",
    "passive_only",
    "passive_or_aggressive",
    "self_execution_prevention",
    "strategy_link",
    "routing_strategy",
    "transaction_code",
    "trading_phase",
    "indicative_auction_price",
    "indicative_auction_volume",
)
# What the regulation has no field for.
DETAILS = ("firm", "trader", "dea_client", "algorithm", "client_order_id", "code", "rule", "detail")

_CAPACITIES = {Capacity.PRINCIPAL: "DEAL", Capacity.MATCHED_PRINCIPAL: "MTCH", Capacity.AGENCY: "AOTC"}
_VALIDITIES: dict[Validity | Condition | None, str] = {
    Validity.GTC: "GTCV",
    Validity.GTT: "GTTV",
    Validity.GTD: "GTDV",
    Condition.IOC: "IOCV",
    Condition.FOK: "FOKV",
}
_TYPES = {
    Origin.QUOTE: "QUOTE",
    Origin.PROVIDER: "PROVIDER",
    Origin.REQUEST: "REQUEST",
    Origin.ANSWER: "ANSWER",
    Origin.SPOT_QUOTE: "QUOTE",
}
_FLAG = {True: "true", False: "false"}
_ROLES = {True: "AGRE", False: "PASV", None: None}
_NO_REASON = Why("")


def rows(entries: Sequence[Entry]) -> Iterator[list[Value]]:
    """For each entry, the values of `FIELDS` and then of `DETAILS`. They hold personal data."""
    people = _People(entries)
    return (_row(entry, people) for entry in entries)


class _People:
    """Fields 3 to 5. A short code has the meaning of the day on which its order was received."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        wanted, firms = defaultdict[tuple[str, date], set[int]](set), set[str]()
        for order in (entry.order for entry in entries):
            for code in (order.terms.client_code, order.terms.decision_code, order.terms.execution_code):
                if code is not None:
                    wanted[order.firm, _day(order.received)].add(code)
            if order.sender.dea_client:
                firms.add(order.firm)
        self._long = {(firm, day): lookup.resolve(firm, codes, day) for (firm, day), codes in wanted.items()}
        clients = DeaClient.objects.filter(firm__in=firms).values_list("firm", "code", "lei")
        self._leis = {(firm, code): lei for firm, code, lei in clients}

    def of(self, entry: Entry) -> tuple[Value, Value, Value]:
        order, terms = entry.order, entry.order.terms
        client = self._leis.get((order.firm, order.sender.dea_client)) or order.sender.dea_client or terms.client_firm
        decider = order.sender.algorithm or order.sender.trader if order.is_own_account else ""
        acting = entry.by or order.sender
        return (
            self._resolve(order, Field.CLIENT, terms.client_code) or client or None,
            self._resolve(order, Field.DECISION, terms.decision_code) or decider or None,
            self._resolve(order, Field.EXECUTION, terms.execution_code) or acting.algorithm or acting.trader or None,
        )

    def _resolve(self, order: Standing, field: str, code: int | None) -> str | None:
        if code is None:
            return None
        found = self._long[order.firm, _day(order.received)].get(code)
        return found.value if found and found.fits(field) else f"UNRESOLVED:{code}"


def _row(entry: Entry, people: _People) -> list[Value]:
    order, terms, security, fill = entry.order, entry.order.terms, entry.security, entry.fill
    validity, acting = _VALIDITIES.get(terms.validity or terms.condition, "DAVY"), entry.by or order.sender
    price, volume = entry.indicative or (None, None)
    why, is_listed = entry.why or _NO_REASON, bool(security.currency)
    return [
        entry.lei or order.firm,
        _FLAG[bool(order.sender.dea_client)],
        *people.of(entry),
        None,
        _CAPACITIES[terms.capacity],
        _FLAG[order.provides_liquidity],
        _moment(entry.time),
        validity,
        _restriction(terms),
        _validity_time(order, validity),
        _moment(order.priority_time) if order.priority_time else None,
        None,
        entry.number,
        settings.MIC,
        security.symbol,
        security.isin or None,
        _moment(order.received)[:10],
        order.name,
        entry.act.value,
        _TYPES.get(order.origin) or order.type.upper(),
        "LMTO" if order.stop is None and terms.type not in CONTINGENT else "STOP",
        format_optional(order.price),
        # The member's own limit, where the phase has put the order at another.
        format_optional(terms.more.second_price or (terms.price if terms.price != order.price else None)),
        format_optional(order.stop),
        None,
        format_optional(fill.price) if fill else None,
        security.currency or None,
        None,
        ("PERC" if security.is_bond else "MONE") if is_listed else None,
        "BUYI" if terms.side == "buy" else "SELL",
        _status(entry),
        ("NOML" if security.is_bond else "UNIT") if is_listed else None,
        security.currency if security.is_bond else None,
        terms.quantity,
        order.remaining,
        order.displayed,
        fill.quantity if fill else None,
        terms.min_quantity,
        None,
        None,
        _FLAG[terms.condition in PASSIVE],
        _ROLES[fill.aggressive] if fill else None,
        _FLAG[terms.prevent_self_match],
        None,
        None if terms.route is Route.BOOK else terms.route.upper(),
        str(fill.trade_id) if fill else None,
        entry.phase.upper() if entry.phase else None,
        format_optional(price),
        volume if price else None,
        order.firm,
        acting.trader or None,
        order.sender.dea_client or acting.dea_client or None,
        acting.algorithm or None,
        order.client_order_id or None,
        why.code or None,
        why.rule or None,
        why.detail or None,
    ]


def _status(entry: Entry) -> str | None:
    if entry.act is Act.REFUSED:
        return None
    if entry.order.origin in _TYPES:
        return "FIRM" if entry.order.terms.quantity and entry.act is not Act.REQUESTED else "INDI"
    return "ACTI" if entry.order.place in (Place.BOOK, Place.MIDPOINT) else "INAC"


def _restriction(terms: Terms) -> str | None:
    restriction = terms.more.restriction
    if terms.validity is Validity.GFS or restriction in (Restriction.MAIN_TRADING_ONLY, Restriction.UNTIL_AUCTION):
        return "VFCR"
    return "VFAR" if terms.session or restriction else None


def _validity_time(order: Standing, validity: str) -> str | None:
    if order.terms.expire_time is not None:
        return _moment(order.terms.expire_time)
    day = _day(order.received) if validity == "DAVY" else order.terms.expire_date
    return _end_of(day) if day else None


@lru_cache(1024)
def _moment(microseconds: int) -> str:
    return clock.rfc3339(clock.to_datetime(microseconds))


@lru_cache(1024)
def _day(microseconds: int) -> date:
    return clock.exchange_day(microseconds)


@lru_cache(1024)
def _end_of(day: date) -> str:
    return clock.rfc3339(clock.in_berlin(day, time.max))
