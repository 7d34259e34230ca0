"""Who may do what: members, market-maker licences and VBBO notifications."""

from collections.abc import Iterable
from typing import TypeVar

from msgspec import Struct

from trading.engine.listing import Listing
from trading.engine.vocabulary import OnVbboHalt, Side


class Member(Struct, frozen=True, omit_defaults=True):
    firm: str
    admitted: bool = True
    on_vbbo_halt: OnVbboHalt = OnVbboHalt.REJECT
    # Equiduct § 26: providers in the firm's order of preference, in general and by instrument.
    priority: tuple[str, ...] = ()
    instrument_priorities: dict[str, tuple[str, ...]] = {}


class Grant(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """A right that covers a whole segment, named instruments, or both."""

    id: str
    firm: str
    active: bool = True
    segment: str | None = None
    instruments: frozenset[str] = frozenset()
    # Larger for a later change.
    changed: int = 0


class Licence(Grant, frozen=True, omit_defaults=True, kw_only=True):
    """Admission as a market maker and, on top of that, as a liquidity provider."""

    liquidity_provider: bool = False
    full_day: bool = False
    pool_quantity: int = 0
    price_improvement: int = 0
    # The sides of incoming orders that the provider fills without the liquidity promise (Equiduct § 35(3)).
    no_promise_sides: tuple[Side, ...] = ()


class Notification(Grant, frozen=True, omit_defaults=True, kw_only=True):
    """A provider's commitment to fill a firm's orders at the VBBO (Equiduct § 25)."""

    provider: str
    max_quantity: int
    min_quantity: int = 0


G = TypeVar("G", bound=Grant)


def _in_force(grants: Iterable[G], listing: Listing) -> list[G]:
    """The grants that cover a listing, the one that prevails last: by name before by segment, then the latest."""
    covering = [g for g in grants if listing.symbol in g.instruments or g.segment == listing.segment]
    # The id settles a tie, so that nothing depends on the order in which a snapshot lists the grants.
    return sorted(covering, key=lambda g: (listing.symbol in g.instruments, g.changed, g.id))


class Entitlements(Struct):
    members: dict[str, Member] = {}
    # Active grants only, by firm and then by id.
    licences: dict[str, dict[str, Licence]] = {}
    notifications: dict[str, dict[str, Notification]] = {}

    def admits(self, firm: str) -> bool:
        member = self.members.get(firm)
        return member is not None and member.admitted

    def record(self, grant: Licence | Notification) -> None:
        if isinstance(grant, Licence):
            _record(self.licences, grant)
        else:
            _record(self.notifications, grant)

    def licence(self, firm: str, listing: Listing) -> Licence | None:
        licences = _in_force(self.licences.get(firm, {}).values(), listing)
        return licences[-1] if licences else None

    def notifications_for(self, firm: str, listing: Listing) -> list[Notification]:
        """One notification for each provider that is committed to the firm in this instrument."""
        return list({n.provider: n for n in _in_force(self.notifications.get(firm, {}).values(), listing)}.values())


def _record(by_firm: dict[str, dict[str, G]], grant: G) -> None:
    grants = by_firm.setdefault(grant.firm, {})
    if grant.active:
        grants[grant.id] = grant
    else:
        grants.pop(grant.id, None)
