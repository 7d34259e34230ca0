"""What a writer tells of the books behind a VBBO, so that it can be calculated elsewhere and later."""

from itertools import islice

from msgspec import Struct

from trading.engine.engine import Engine
from trading.engine.market import Market
from trading.engine.reference import Levels, ReferenceBook
from trading.engine.vbbo.consolidated import ConsolidatedBook, take
from trading.engine.views import VbboQuote, quote_from
from trading.engine.vocabulary import OPPOSITE, Side

OWN_LEVELS = 200


class SourcesQuestion(Struct, array_like=True):
    instruments: list[str]
    # Also each instrument with a reference book that has arrived or grown stale since this time.
    since: int | None = None


class Sources(Struct, frozen=True, omit_defaults=True):
    halted: str | None = None
    # In the instrument's currency. Only the markets `in_use` count.
    references: tuple[ReferenceBook, ...] = ()
    in_use: tuple[str, ...] = ()
    # Our own displayed quantity, and the sides that have more levels than these.
    bids: Levels = ()
    asks: Levels = ()
    cut: tuple[Side, ...] = ()

    def quote(self, quantity: int) -> VbboQuote:
        if self.halted:
            return VbboQuote(quantity, halted=self.halted)
        books, taken = [book for book in self.references if book.market in self.in_use], {}
        for side, own in ((Side.BUY, self.bids), (Side.SELL, self.asks)):
            sides = (own, *(book.levels(side) for book in books))
            slices = take([(None, iter(levels)) for levels in sides], OPPOSITE[side], quantity)
            if side in self.cut and any(part.assumed or _is_beyond(side, part.price, own) for part in slices):
                return VbboQuote(quantity, halted=f"A delayed VBBO reaches {OWN_LEVELS} levels into this book.")
            taken[OPPOSITE[side]] = slices
        return quote_from(quantity, taken[Side.SELL], taken[Side.BUY], books)


class SourcesAnswer(Struct, array_like=True):
    now: int
    sources: dict[str, Sources]


def answer(engine: Engine, question: SourcesQuestion, now: int) -> SourcesAnswer:
    symbols = {symbol for symbol in question.instruments if symbol in engine.markets}
    if question.since is not None:
        symbols.update(symbol for symbol, market in engine.markets.items() if _has_moved(market, question.since, now))
    return SourcesAnswer(now, {symbol: _of(engine.markets[symbol], now) for symbol in symbols})


def _is_beyond(side: Side, price: int, own: Levels) -> bool:
    return price < own[-1][0] if side is Side.BUY else price > own[-1][0]


def _has_moved(market: Market, since: int, now: int) -> bool:
    return any(
        book.received >= since or book.is_stale(market.listing, since) != book.is_stale(market.listing, now)
        for book in market.references.received.values()
    )


def _of(market: Market, now: int) -> Sources:
    book = ConsolidatedBook(market, now, displayed_only=True)
    own = {side: tuple(islice(book.own_levels(side), OWN_LEVELS + 1)) for side in Side}
    return Sources(
        book.halt_reason(),
        tuple(reference for _, reference in sorted(market.references.books.items())),
        tuple(reference.market for reference in book.references),
        own[Side.BUY][:OWN_LEVELS],
        own[Side.SELL][:OWN_LEVELS],
        tuple(side for side in Side if len(own[side]) > OWN_LEVELS),
    )
