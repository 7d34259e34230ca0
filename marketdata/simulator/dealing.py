"""The simulated market maker and clients of the instruments under the market models besides Equiduct."""

from collections.abc import Iterator
from random import Random

from admission.models import Instrument
from marketdata.simulator import members
from marketdata.simulator.walk import LEVELS, Walk
from portal.core import clock
from trading import instruments
from trading.engine import commands as c
from trading.engine.offer import Transparency
from trading.engine.prices import SECOND
from trading.engine.terms import Terms
from trading.engine.vocabulary import SIGN, OrderType, Route, Side
from trading.models import Quote
from trading.runtime.dealing import Dealings
from trading.runtime.senders import Sent

# The specialist looks at an order for this long.
_FIXES_AFTER = 3 * SECOND
_IMPROVEMENT, _SERVED = 1000, 1_000_000


def of_maker(walk: Walk, listing: Instrument, standing: Quote | None, dealings: Dealings | None) -> Iterator[Sent]:
    """Keeps its quotes up, answers every request, and fixes a price for the orders that it is shown."""
    offer, symbol = instruments.offer_of(listing), listing.pk
    is_whole = standing is not None and min(standing.bid_quantity, standing.ask_quantity) > 0
    if quote := members.quote(walk, 0, standing if is_whole else None, listing.in_force["min_quote_quantity"] or 0):
        yield quote
    has_spot = "spot_quote" in (instruments.state_of(listing).particulars or {})
    if Route.SPOT in offer.routes and (quote or not has_spot):
        size = 3 * walk.retail_quantity()
        yield c.EnterQuote(symbol, "", walk.away(-2), size, walk.away(2), size, spot=True)
    if dealings is None:
        return
    for each in dealings.requests:
        if each.awaits in ("answer", "confirmation"):
            bid, ask = (each.answer.bid, each.answer.ask) if each.answer else (walk.away(-2), walk.away(2))
            yield c.AnswerRequest(
                instrument=symbol, firm="", request=each.request, bid=bid, ask=ask, quantity=each.quantity
            )
    if instruments.takes(listing, c.SetBestService) and dealings.best_service is None:
        sizes = {"max_quantity": _SERVED // 100, "total_quantity": _SERVED}
        yield c.SetBestService(instrument=symbol, firm="", improvement=_IMPROVEMENT, **sizes)  # type: ignore[arg-type]
    if instruments.takes(listing, c.FixPrice) and dealings.book and dealings.book.volume:
        watch = listing.options_in_force["watch_seconds"] * SECOND
        if any(shown.due - watch + _FIXES_AFTER <= clock.now() for shown in dealings.book.shown):
            yield c.FixPrice(instrument=symbol, firm="")


def of_clients(walk: Walk, listing: Instrument, random: Random, most: int) -> Iterator[Sent]:
    """A market order, and where the depth is public up to `most` limit orders for each side that shows too few."""
    offer, state = instruments.offer_of(listing), instruments.state_of(listing)
    if offer.transparency is Transparency.DEPTH:
        for side, levels in ((Side.BUY, state.bids), (Side.SELL, state.asks)):
            for ticks in random.sample(range(4, 2 * LEVELS), min(most, LEVELS - len(levels))):
                yield members.order(walk, Terms(side, 3 * walk.retail_quantity(), price=walk.away(-SIGN[side] * ticks)))
    route = Route.SPOT if Route.SPOT in offer.routes and random.random() < 0.3 else Route.BOOK
    yield members.order(walk, Terms(random.choice(list(Side)), walk.retail_quantity(), OrderType.MARKET, route=route))
