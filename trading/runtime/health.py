"""What a writer tells the market board. It reads the engine and changes nothing."""

from msgspec import Struct

from trading.engine import views
from trading.engine.engine import Engine
from trading.engine.vocabulary import MAIN_TRADING, ReferenceStatus


class Feed(Struct, array_like=True):
    """One reference market, over all instruments."""

    books: int = 0
    stale: int = 0
    latest: int = 0
    # The stale books of instruments that are trading, unless the market had said that it was closed.
    missed: int = 0


class Health(Struct, array_like=True):
    # Microseconds from the question until the writer had committed all that came before it.
    lag: int
    feeds: dict[str, Feed]
    # The instruments with a stale book, and those whose VBBO staff have halted.
    stale: list[str]
    vbbo_halted: list[str]
    # Only of the instruments that were asked for, because these cost the writer more.
    overviews: dict[str, views.Overview]
    auction_ends: dict[str, int]


def of(engine: Engine, symbols: list[str], now: int, lag: int) -> Health:
    health = Health(lag, {}, [], [], {}, {})
    for market in engine.markets.values():
        if not market.listing.tradable:
            continue
        if market.status.vbbo_halted:
            health.vbbo_halted.append(market.symbol)
        any_stale = False
        for name, book in market.references.received.items():
            feed, stale = health.feeds.setdefault(name, Feed()), book.is_stale(market.listing, now)
            feed.books, feed.stale, feed.latest = feed.books + 1, feed.stale + stale, max(feed.latest, book.received)
            feed.missed += stale and market.phase in MAIN_TRADING and book.status is not ReferenceStatus.CLOSED
            any_stale |= stale
        if any_stale:
            health.stale.append(market.symbol)
    for market in (engine.markets[symbol] for symbol in symbols if symbol in engine.markets):
        health.overviews[market.symbol] = views.overview(market, now)
        if (call := market.status.call) and call.ends and market.status.halt is None:
            health.auction_ends[market.symbol] = call.ends
    return health
