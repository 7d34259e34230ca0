"""What a page needs to show one instrument's book and prints live."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404

from admission.models import Instrument
from portal.core.templatetags.parts import amount, tone_of
from trading import cursors, instruments, labels
from trading.engine.vocabulary import Route
from trading.models import Trade

PRINTS = 20


def instrument_or_404(name: str) -> Instrument:
    """For a member's page, which may also show a test listing."""
    if (instrument := Instrument.objects.with_state().named(name)) is None:
        raise Http404
    return instrument


def phase_names() -> dict[str, dict[str, str]]:
    return {phase: {"label": str(label), "tone": tone_of(phase)} for phase, label in labels.phases()}


def context(instrument: Instrument, visible: QuerySet[Trade] | None = None) -> dict[str, Any]:
    """`visible` narrows the prints for a viewer who may not see all yet."""
    state, decimals = instruments.state_of(instrument), instruments.decimals(instrument)
    offer = instruments.offer_of(instrument)
    # The socket replays the latest prints from this cursor, so old and new ones reach the page by one path.
    trades = instrument.trades.all() if visible is None else visible
    before = trades.order_by("-sequence").values_list("id", flat=True)[PRINTS : PRINTS + 1].first()
    return {
        "instrument": instrument,
        "state": state,
        "offer": offer,
        "has_vbbo": Route.VBBO in offer.routes,
        "last_price": amount(state.last_price, decimals) if state.last_price else "–",
        "tick_size": amount(instruments.tick_size(instrument)),
        "live": {
            "symbol": instrument.symbol,
            "decimals": decimals,
            "cursor": cursors.encode({instrument.partition: before or 0}),
            "prints": PRINTS,
            "phases": phase_names(),
            "auctions": {reason: str(label) for reason, label in labels.auction_reasons()},
            "kinds": {kind: str(label) for kind, label in labels.trade_kinds()},
            "flags": {flag: str(label) for flag, label in labels.print_flags()},
            "suffixes": {name: str(label) for name, label in labels.suffixes()} if offer.price_suffixes else {},
        },
    }
