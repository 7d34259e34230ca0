"""Where an order stands in a phase: in the book, at the midpoint, or waiting. No event says so."""

from collections import defaultdict

from trading.engine.book import Order, Place
from trading.engine.context import Context
from trading.engine.events import PhaseChanged
from trading.engine.market import Market
from trading.engine.parts.day import OUT_OF_HOURS, OwnAuctions
from trading.engine.status import Call
from trading.engine.terms import Terms
from trading.engine.vocabulary import OVERNIGHT, AuctionReason, OrderType, Phase, ReferenceAuction
from trading.surveillance.records.shadow import Notes

_SESSION_STAGES = {
    ReferenceAuction.OPENING: (*OVERNIGHT, Phase.OPENING),
    ReferenceAuction.CLOSING: (Phase.CLOSING, Phase.POST_TRADING),
}
_CALLS = (Phase.OPENING, Phase.AUCTION, Phase.CLOSING)


def enter_phase(notes: Notes, event: PhaseChanged) -> None:
    stage = event.stage or event.phase
    if stage is not notes.stage:
        notes.opening = stage is Phase.OPENING or (stage is Phase.AUCTION and notes.stage in OUT_OF_HOURS)
        notes.call = AuctionReason.SCHEDULED if stage in _CALLS else None
    notes.phase, notes.stage, notes.indicative, notes.call = event.phase, stage, None, event.reason or notes.call


def waits_for_a_price(terms: Terms) -> bool:
    """A one-cancels-other order is in the book while its stop waits."""
    if terms.type is OrderType.ONE_CANCELS_OTHER:
        return False
    return terms.stop_price is not None or terms.type in (OrderType.TRAILING_STOP, OrderType.ON_EVENT)


def place_for(notes: Notes, terms: Terms, works_as: OrderType, filled: int) -> Place:
    procedure, session = notes.model.procedure, terms.session
    if notes.listing is None or not isinstance(procedure, OwnAuctions):
        return Place.BOOK if session is None or notes.stage in _SESSION_STAGES[session] else Place.PARKED
    # The model's own rule reads no more of a market than its listing and its phase.
    market = Market(Context(), notes.listing, notes.model, defaultdict(int))
    market.status.stage, market.status.opening = notes.stage or Phase.CLOSED, notes.opening
    market.status.call = Call(notes.call) if notes.call else None
    order = Order(0, "", "", terms, terms.side, works_as, None, None, terms.quantity - filled, filled=filled)
    return procedure.place_for(market, order)
