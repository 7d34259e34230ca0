"""What the steps so far have set up, and the commands that each further step comes to.

All of this happens before the engine runs, so that a fault in the last line stops the first.
"""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from trading.engine import commands as c
from trading.engine.entitlements import Licence, Member, Notification
from trading.engine.listing import Listing
from trading.engine.models import MODELS
from trading.engine.prices import MAX_QUANTITY, flat_ladder, rts11_ladder
from trading.engine.terms import Extras, Terms
from trading.engine.vocabulary import Phase, Side
from trading.scenarios.faults import Malformed
from trading.scenarios.model_fields import EXTRAS, OPTIONS
from trading.scenarios.values import Values

BERLIN = ZoneInfo("Europe/Berlin")
START = datetime(2026, 3, 2, 10, tzinfo=BERLIN)
SEED = 1
FRIDAY = 4
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SENDER = ("dea_client", "algorithm")

Commands = list[c.Command]


def moment(time: int) -> str:
    return (_EPOCH + timedelta(microseconds=time)).astimezone(BERLIN).isoformat()


def microseconds(time: datetime) -> int:
    return (time - _EPOCH) // timedelta(microseconds=1)


def opening_commands() -> Commands:
    return [c.SetSeed(SEED), c.StartDay(_berlin_day(START))]


def plain(command: Callable[..., c.Command]) -> Callable[["Stage", str, Values], Commands]:
    """For a step whose fields are those of one command."""
    return lambda _, symbol, values: [command(instrument=symbol, **values)]


def on_request(command: Callable[..., c.Command]) -> Callable[["Stage", str, Values], Commands]:
    """For a market maker's step on a request, which it names as the asking firm does."""
    return lambda _, symbol, values: [
        command(instrument=symbol, request=values["request_id"], **_without(values, "request_id"))
    ]


def _berlin_day(time: datetime) -> date:
    return time.astimezone(BERLIN).date()


class Stage:
    """Each method that is named after a step takes that step's instrument and fields."""

    def __init__(self) -> None:
        self.now = START
        # In the order of their declaration.
        self.symbols: dict[str, Listing] = {}
        self._members: dict[str, Member] = {}
        self._licences: dict[tuple[str, str], Licence] = {}
        self._notifications: dict[tuple[str, str, str], Notification] = {}
        self._changes = 0

    def admit(self, firm: str) -> Commands:
        return [] if firm in self._members else self._set_member(Member(firm))

    def instrument(self, _: str, values: Values) -> Commands:
        symbol = values["symbol"]
        if symbol in self.symbols:
            raise Malformed(f"{symbol} is declared already.", "symbol")
        if ("tick" in values) == ("liquidity_band" in values):
            raise Malformed("An instrument needs either tick or liquidity_band.", "tick")
        ladder = flat_ladder(values["tick"]) if "tick" in values else rts11_ladder(values["liquidity_band"])
        settings: Values = {"interruption_seconds": None, "auction_seconds": None}
        settings |= _without(values, "tick", "liquidity_band", "last_price", "phase", "symbol", "model")
        listing = Listing(symbol, ladder, values.get("model", "equiduct"), starting_price=values.get("last_price"))
        self.symbols[symbol] = _with_settings(listing, settings)
        return [c.SetListing(self.symbols[symbol], values.get("phase", Phase.CONTINUOUS))]

    def settings(self, symbol: str, values: Values) -> Commands:
        self.symbols[symbol] = _with_settings(self.symbols[symbol], values)
        return [c.SetListing(self.symbols[symbol])]

    def market_maker(self, symbol: str, values: Values) -> Commands:
        earlier = self._licences.get((symbol, values["firm"]))
        defaults: Values = {
            "no_promise_sides": tuple(Side),
            "price_improvement": earlier.price_improvement if earlier else 0,
        }
        return self._set_licence(symbol, Licence(**self._grant(symbol, earlier), **defaults | values))

    def price_improvement(self, symbol: str, values: Values) -> Commands:
        licence = self._licences.get((symbol, values["firm"]))
        if licence is None:
            raise Malformed(f"No earlier market_maker step names {values['firm']} in {symbol}.", "firm")
        return self._set_licence(symbol, replace(licence, price_improvement=values["amount"]))

    def vbbo_notification(self, symbol: str, values: Values) -> Commands:
        key = (symbol, values["provider"], values["firm"])
        earlier = self._notifications.get(key)
        # Equiduct § 25(1): a provider that does not quote all day need set only a minimum.
        values = {"max_quantity": earlier.max_quantity if earlier else MAX_QUANTITY} | values
        notification = self._notifications[key] = Notification(**self._grant(symbol, earlier), **values)
        if notification.min_quantity > notification.max_quantity:
            raise Malformed("Must not exceed max_quantity.", "min_quantity")
        return [c.SetNotification(notification)]

    def priority(self, symbol: str, values: Values) -> Commands:
        member = self._members[values["firm"]]
        priorities = member.instrument_priorities | {symbol: values["providers"]}
        return self._set_member(replace(member, instrument_priorities=priorities))

    def firm(self, _: str, values: Values) -> Commands:
        systems: Values = {"systems": frozenset(values["systems"])} if "systems" in values else {}
        return self._set_member(replace(self._members[values["firm"]], **values | systems))

    def order(self, symbol: str, values: Values) -> Commands:
        extras = {name: values[name] for name in EXTRAS if values.get(name)}
        terms = Terms(**_without(_order_fields(values), *EXTRAS), extras=Extras(**extras) if extras else None)
        # Whether a validity goes with a condition is a question for the rulebook (Equiduct § 4(3)).
        for field, message in _without(terms.contradictions(), "condition").items():
            raise Malformed(message, field)
        return [c.EnterOrder(symbol, values["firm"], values["client_order_id"], terms, **_sender(values))]

    def amend(self, symbol: str, values: Values) -> Commands:
        changes = _order_fields(values)
        if not changes:
            raise Malformed("An amendment needs a field to change, such as quantity or price.")
        return [
            c.AmendOrder(symbol, values["firm"], values["client_order_id"], c.Amendment(**changes), **_sender(values))
        ]

    def cancel(self, symbol: str, values: Values) -> Commands:
        return [c.CancelOrder(symbol, values["firm"], values["client_order_id"], **_sender(values))]

    def phase(self, symbol: str, values: Values) -> Commands:
        today = _berlin_day(self.now)
        next_day = values.get("next_day") or today + timedelta(1 if today.weekday() < FRIDAY else 7 - today.weekday())
        if next_day <= today:
            raise Malformed(f"Must be later than {today}.", "next_day")
        return [c.SetPhase(values["phase"], next_day, instrument=symbol)]

    def provider_availability(self, _: str, values: Values) -> Commands:
        return [c.SetProviderAvailability(**values)]

    def rates(self, _: str, values: Values) -> Commands:
        return [c.SetRates(**values)]

    def corporate_action(self, symbol: str, values: Values) -> Commands:
        self._changes += 1
        return [c.CorporateAction(symbol, str(self._changes), **values)]

    def last_cum_day(self, symbol: str, values: Values) -> Commands:
        day = values["day"]
        if not _berlin_day(self.now) <= day < date(9999, 1, 1):
            raise Malformed(f"Must be from {_berlin_day(self.now)} to 9998-12-31.", "day")
        ends = datetime(day.year, day.month, day.day, 20, tzinfo=BERLIN)
        return [c.SetLastCumDay(instrument=symbol, day=day, ends=microseconds(ends))]

    def clock(self, _: str, values: Values) -> Commands:
        before, self.now = self.now, values["at"]
        if microseconds(self.now) < microseconds(before):
            raise Malformed(f"The clock stands at {before.isoformat()} and cannot go backwards.", "at")
        day = _berlin_day(self.now)
        return [c.Tick(), c.StartDay(day)] if day > _berlin_day(before) else [c.Tick()]

    def nothing(self, _: str, values: Values) -> Commands:
        return []

    def _grant(self, symbol: str, earlier: Licence | Notification | None) -> dict[str, Any]:
        self._changes += 1
        grant_id = earlier.id if earlier else str(self._changes)
        return {"id": grant_id, "instruments": frozenset({symbol}), "changed": self._changes}

    def _set_member(self, member: Member) -> Commands:
        self._members[member.firm] = member
        return [c.SetMember(member)]

    def _set_licence(self, symbol: str, licence: Licence) -> Commands:
        self._licences[symbol, licence.firm] = licence
        return [c.SetLicence(licence)]


def _without(values: Values, *names: str) -> Values:
    return {name: value for name, value in values.items() if name not in names}


def _with_settings(listing: Listing, values: Values) -> Listing:
    offer, options = MODELS[listing.model].offer, {name: values[name] for name in OPTIONS if name in values}
    for name in options:
        if name not in offer.options:
            raise Malformed(f"The model {listing.model} has no such setting.", name)
    return replace(listing, options=replace(listing.options, **options), **_without(values, *OPTIONS))


def _sender(values: Values) -> Values:
    return {name: values[name] for name in _SENDER if name in values}


def _order_fields(values: Values) -> Values:
    fields = _without(values, "firm", "client_order_id", *_SENDER)
    if "expire_time" in fields:
        fields["expire_time"] = microseconds(fields["expire_time"])
    return fields
