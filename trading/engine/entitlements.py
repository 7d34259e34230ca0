"""Who may do what: members, market-maker licences and VBBO notifications."""

from collections.abc import Iterable
from typing import Literal, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from trading.engine.listing import Listing
from trading.engine.refusals import Code
from trading.engine.vocabulary import OnVbboHalt, Side


class Sender(Struct, frozen=True, omit_defaults=True, gc=False):
    """Who at a firm is behind a command (Exchange Rules §§ 14a(3), 14b(2))."""

    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""

    def may_touch(self, entered_by: "Sender") -> bool:
        """A DEA client reaches only what it has entered itself."""
        return not self.dea_client or self.dea_client == entered_by.dea_client


class Bar(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """Refuses the new orders, amendments and quotes of a firm, or of its trader, DEA client or algorithm `id`."""

    scope: Literal["firm", "trader", "dea_client", "algorithm"]
    id: str = ""
    code: Code
    rule: str
    detail: str
    # Whether that sender's resting orders and quotes go too.
    deletes: bool = False
    spares_tests: bool = False

    def applies(self, sender: Sender, listing: Listing) -> bool:
        if self.spares_tests and listing.test:
            return False
        return self.scope == "firm" or (bool(self.id) and getattr(sender, self.scope) == self.id)


class Exclusion(Struct, frozen=True, omit_defaults=True):
    """From execution at the VBBO, as an order-flow firm, as a provider or both (Equiduct § 27)."""

    as_firm: bool = False
    as_provider: bool = False
    everywhere: bool = False
    segment: str | None = None
    instruments: frozenset[str] = frozenset()

    def covers(self, listing: Listing) -> bool:
        return self.everywhere or self.segment == listing.segment or listing.symbol in self.instruments


class Member(Struct, frozen=True, omit_defaults=True):
    firm: str
    admitted: bool = True
    on_vbbo_halt: OnVbboHalt = OnVbboHalt.REJECT
    # Equiduct § 26: providers in the firm's order of preference, in general and by instrument.
    priority: tuple[str, ...] = ()
    instrument_priorities: dict[str, tuple[str, ...]] = {}
    # The first that applies gives the refusal.
    bars: tuple[Bar, ...] = ()
    # Exchange Rules § 14(1a). What is forbidden is a type, validity, condition or route, or "stop".
    forbidden: frozenset[str] = frozenset()
    min_holding_ms: int = 0
    no_algorithmic_market_making: bool = False
    exclusions: tuple[Exclusion, ...] = ()
    # The market models that it may trade under. None is all of them.
    systems: frozenset[str] | None = None

    def trades_on(self, listing: Listing) -> bool:
        return self.systems is None or listing.model in self.systems

    def bar(self, sender: Sender, listing: Listing) -> Bar | None:
        for bar in self.bars:
            if bar.applies(sender, listing):
                return bar
        return None

    def excluded_as_firm(self, listing: Listing) -> bool:
        return bool(self.exclusions) and any(each.as_firm and each.covers(listing) for each in self.exclusions)

    def excluded_as_provider(self, listing: Listing) -> bool:
        return bool(self.exclusions) and any(each.as_provider and each.covers(listing) for each in self.exclusions)


class Grant(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """A right that covers a whole segment, named instruments, or both."""

    id: str
    firm: str
    active: bool = True
    segment: str | None = None
    instruments: frozenset[str] = frozenset()
    # Larger for a later change.
    changed: int = 0
    # Instruments of the segment that it does not cover.
    excepted: frozenset[str] = frozenset()

    def covers(self, listing: Listing) -> bool:
        symbol = listing.symbol
        return symbol in self.instruments or (self.segment == listing.segment and symbol not in self.excepted)


class Licence(Grant, frozen=True, omit_defaults=True, kw_only=True):
    """Admission as a market maker and, on top of that, as a liquidity provider."""

    liquidity_provider: bool = False
    full_day: bool = False
    pool_quantity: int = 0
    price_improvement: int = 0
    # The sides of incoming orders that the provider fills without the liquidity promise (Equiduct § 35(3)).
    no_promise_sides: tuple[Side, ...] = ()
    # The most that its offset orders in one instrument's opening or closing may be worth (Equiduct § 19(6)).
    offset_max_value: int | None = None
    # Gives no right to quote, but makes the firm a provider on these terms where another licence gives that right.
    provider_only: bool = False


class Notification(Grant, frozen=True, omit_defaults=True, kw_only=True):
    """A provider's commitment to fill a firm's orders at the VBBO (Equiduct § 25)."""

    provider: str
    max_quantity: int
    min_quantity: int = 0
    # Replaces the maximum for the orders of these client firms.
    client_limits: dict[str, int] = {}


G = TypeVar("G", bound=Grant)


def _in_force(grants: Iterable[G], listing: Listing) -> list[G]:
    """The grants that cover a listing, the one that prevails last: by name before by segment, then the latest."""
    covering = [g for g in grants if g.covers(listing)]
    if len(covering) < 2:
        return covering
    # The id settles a tie, so that nothing depends on the order in which a snapshot lists the grants.
    return sorted(covering, key=lambda g: (listing.symbol in g.instruments, g.changed, g.id))


class Entitlements(Struct):
    members: dict[str, Member] = {}
    # Active grants only, by firm and then by id.
    licences: dict[str, dict[str, Licence]] = {}
    notifications: dict[str, dict[str, Notification]] = {}

    def member(self, firm: str) -> Member:
        """A firm that is not known is not admitted."""
        return self.members.get(firm) or Member(firm, admitted=False)

    def record(self, grant: Licence | Notification) -> None:
        if isinstance(grant, Licence):
            _record(self.licences, grant)
        else:
            _record(self.notifications, grant)

    def licence(self, firm: str, listing: Listing) -> Licence | None:
        """The firm's prevailing licence to quote, with the terms of its prevailing provider-only licence."""
        prevailing = {each.provider_only: each for each in _in_force(self.licences.get(firm, {}).values(), listing)}
        ordinary, added = prevailing.get(False), prevailing.get(True)
        if ordinary is None or added is None:
            return ordinary
        return replace(
            ordinary,
            liquidity_provider=True,
            pool_quantity=added.pool_quantity,
            price_improvement=added.price_improvement,
            no_promise_sides=added.no_promise_sides,
            offset_max_value=added.offset_max_value,
        )

    def notifications_for(self, firm: str, listing: Listing) -> list[Notification]:
        """One notification for each provider that is committed to the firm in this instrument."""
        return list({n.provider: n for n in _in_force(self.notifications.get(firm, {}).values(), listing)}.values())


def _record(by_firm: dict[str, dict[str, G]], grant: G) -> None:
    grants = by_firm.setdefault(grant.firm, {})
    if grant.active:
        grants[grant.id] = grant
    else:
        grants.pop(grant.id, None)
