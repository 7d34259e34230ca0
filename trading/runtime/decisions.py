"""Turns the rows of admission's outbox into commands."""

from typing import Any

import msgspec

from admission.models import Decision
from trading.engine import commands, prices
from trading.engine.entitlements import Licence, Member, Notification
from trading.engine.listing import Listing

_AMOUNTS = {"starting_price", "max_spread_percent", "fair_usage_max_value", "price_improvement"}


def command_for(decision: Decision) -> commands.VenueCommand:
    content = {
        name: prices.parse_amount(value) if name in _AMOUNTS and value is not None else value
        for name, value in decision.content.items()
    }
    match decision.kind:
        case Decision.Kind.MEMBER:
            return commands.SetMember(msgspec.convert(content, Member))
        case Decision.Kind.LICENCE:
            return commands.SetLicence(msgspec.convert(content, Licence))
        case Decision.Kind.NOTIFICATION:
            return commands.SetNotification(msgspec.convert(content, Notification))
        case Decision.Kind.LISTING:
            content["ladder"] = ladder(content["ladder"], content.pop("liquidity_band"))
            return commands.SetListing(msgspec.convert(content, Listing))
    raise ValueError(f"There is no command for a decision of the kind {decision.kind!r}.")


def ladder(steps: Any, liquidity_band: int) -> prices.TickLadder:
    """An instrument's own steps, as [price from, tick], or else those of its liquidity band."""
    if steps is None:
        return prices.rts11_ladder(liquidity_band)
    starts, ticks = zip(
        *((prices.parse_amount(start), prices.parse_amount(tick)) for start, tick in steps), strict=True
    )
    return prices.TickLadder(starts, ticks)
