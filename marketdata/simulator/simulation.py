"""One second of the simulated world at a time."""

import logging
import threading
from collections.abc import Iterable, Sequence
from datetime import timedelta
from random import Random

from django.db import connection
from django.utils import timezone

from admission.models import Instrument
from marketdata.models import FeedActivity
from marketdata.simulator import dealing, members
from marketdata.simulator.walk import Walk
from portal.core import clock
from portal.core.api.problems import Problem
from portal.core.models import User
from trading import instruments
from trading.engine.commands import CancelAll, MemberCommand, ReferenceCommand, SetReferenceBook, WithdrawQuote
from trading.engine.prices import from_decimal
from trading.engine.vocabulary import ReferenceStatus, Route
from trading.models import Quote
from trading.runtime import gateway
from trading.runtime.dealing import DealingQuestion
from trading.runtime.senders import Sender, Sent

log = logging.getLogger(__name__)

_MOVES = 0.25
_VBBO_ORDERS = 0.4
_DEALT_ORDERS = 0.25
_REFRESH_EVERY = 20
_HOME_TRADE_EVERY = 60
_SELF_TRADE_AT_STEP = 10
# An instrument that a real feed has sent data for is left to that feed for this long.
FEED_HOLDS_FOR = timedelta(minutes=10)


class Simulation:
    def __init__(self, symbols: Sequence[str], makers: Sequence[User], retail: User, seed: int | None = None) -> None:
        self._symbols, self._makers, self._retail = symbols, makers, retail
        self._random = Random(seed)
        self._listings: dict[str, Instrument] = {}
        self._walks: dict[str, Walk] = {}
        # Those of the market models without a VBBO.
        self._dealt: dict[str, Walk] = {}
        self._fed: set[str] = set()
        self._steps = 0

    def run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                self.step()
            except Exception:
                log.exception("The simulator skips a step.")
                connection.close()
            stopping.wait(1)
        connection.close()

    def step(self) -> None:
        self._read_listings()
        self._yield_to_feeds()
        own = [walk for symbol, walk in self._walks.items() if symbol not in self._fed]
        moved = [walk for walk in own if self._random.random() < _MOVES]
        for walk in moved:
            walk.step()
        # This book makes room before the reference markets move, so that it never crosses them.
        self._make_markets(own + self._follow_feeds(), own)
        self._send_books(own if self._steps % _REFRESH_EVERY == 0 else moved)
        if self._steps % _HOME_TRADE_EVERY == 0:
            self._send_trades(own)
        self._send_retail_orders(own)
        self._deal()
        self._steps += 1

    def _read_listings(self) -> None:
        listed = Instrument.objects.filter(pk__in=self._symbols, status=Instrument.Status.LISTED)
        listed = listed.select_related("segment", "state", "tick_ladder").prefetch_related("reference_markets")
        self._listings = {listing.pk: listing for listing in listed if instruments.state_of(listing).last_price}
        walks = {symbol: self._walk(listing) for symbol, listing in self._listings.items()}
        with_vbbo = {each.pk for each in self._listings.values() if Route.VBBO in instruments.offer_of(each).routes}
        self._walks = {symbol: walk for symbol, walk in walks.items() if symbol in with_vbbo}
        self._dealt = {symbol: walk for symbol, walk in walks.items() if symbol not in with_vbbo}

    def _deal(self) -> None:
        """The other market models. The first maker is their only one, and a second listing follows the first."""
        if not (self._dealt and self._makers):
            return
        maker, leading = self._makers[0], {self._listings[symbol].isin: walk for symbol, walk in self._walks.items()}
        firm, partitions = maker.membership.firm_id, {self._listings[symbol].partition for symbol in self._dealt}
        waiting = {
            each.instrument: each for each in gateway.dealings(partitions, DealingQuestion(firm, [*self._dealt]))
        }
        standing = {quote.instrument_id: quote for quote in Quote.objects.filter(firm=firm, instrument__in=self._dealt)}
        commands: list[Sent] = []
        for symbol, walk in self._dealt.items():
            listing = self._listings[symbol]
            if listing.isin in leading:
                walk.mid = walk.ladder.round_up(leading[listing.isin].mid)
            elif self._random.random() < _MOVES:
                walk.step()
            commands += dealing.of_maker(walk, listing, standing.get(symbol), waiting.get(symbol))
        self._send(maker, commands)
        first, walks = self._steps == 0, list(self._dealt.values())
        if first or self._random.random() < _DEALT_ORDERS:
            for walk in walks if first else [self._random.choice(walks)]:
                listing = self._listings[walk.symbol]
                self._send(self._retail, list(dealing.of_clients(walk, listing, self._random, 8 if first else 2)))

    def _walk(self, listing: Instrument) -> Walk:
        ladder, walk = instruments.ladder_of(listing), self._walks.get(listing.pk) or self._dealt.get(listing.pk)
        if walk is not None and (walk.ladder, walk.lot) == (ladder, listing.lot):
            return walk
        return Walk(
            listing.pk, ladder, listing.lot, from_decimal(instruments.state_of(listing).last_price), self._random
        )

    def _yield_to_feeds(self) -> None:
        recent = FeedActivity.objects.filter(instrument__in=self._walks, seen_at__gt=timezone.now() - FEED_HOLDS_FOR)
        sources = set(recent.values_list("instrument_id", "market"))
        fed = {symbol for symbol, _ in sources}
        for symbol in sorted(fed - self._fed):
            others = [mic for mic in self._listings[symbol].reference_mics() if (symbol, mic) not in sources]
            self._submit(SetReferenceBook(symbol, mic, status=ReferenceStatus.CLOSED, simulated=True) for mic in others)
            self._send(self._retail, [CancelAll("", symbol)])
            self._withdraw(symbol)
        self._fed = fed

    def _follow_feeds(self) -> list[Walk]:
        """Moves the fed instruments' walks to their feeds' prices, and returns those that have one."""
        followed, symbols = [], sorted(self._fed)
        quotes = gateway.vbbo_quotes([(self._listings[symbol].partition, symbol, 1) for symbol in symbols])
        for symbol, quote in zip(symbols, quotes, strict=True):
            if quote is not None and quote.bid and quote.ask and not quote.crossed:
                walk = self._walks[symbol]
                walk.mid = walk.anchor = walk.ladder.round_up((quote.bid + quote.ask) // 2)
                followed.append(walk)
            elif quote is not None and quote.crossed and self._listings[symbol].quotes.exists():
                self._withdraw(symbol)
        return followed

    def _make_markets(self, quoted: list[Walk], arbitraged: list[Walk]) -> None:
        standing = {
            (quote.firm_id, quote.instrument_id): quote for quote in Quote.objects.filter(instrument__in=self._walks)
        }
        for rank, maker in reversed(list(enumerate(self._makers))):
            commands: list[MemberCommand | None] = []
            for walk in quoted:
                own = standing.get((maker.membership.firm_id, walk.symbol))
                least = self._listings[walk.symbol].in_force["min_quote_quantity"] or 0
                commands.append(members.quote(walk, rank, own, least))
            if rank == 0:
                commands += [members.arbitrage(w, instruments.state_of(self._listings[w.symbol])) for w in arbitraged]
            self._send(maker, [command for command in commands if command is not None])

    def _send_books(self, walks: list[Walk]) -> None:
        self._submit(
            walk.book(mic, home=mic == self._listings[walk.symbol].home_market)
            for walk in walks
            for mic in self._listings[walk.symbol].reference_mics()
        )

    def _send_trades(self, walks: list[Walk]) -> None:
        """A contested trade is measured against these."""
        self._submit(walk.trade(home) for walk in walks if (home := self._listings[walk.symbol].home_market))

    def _send_retail_orders(self, walks: list[Walk]) -> None:
        if not walks:
            return
        first, orders = self._steps == 0, list[MemberCommand]()
        for walk in walks if first else [self._random.choice(walks)]:
            state = instruments.state_of(self._listings[walk.symbol])
            orders += members.resting_orders(walk, state, clock.now(), most=8 if first else 1)
        if first or self._random.random() < _VBBO_ORDERS:
            orders += [members.vbbo_order(walk) for walk in (walks if first else [self._random.choice(walks)])]
        if self._steps == _SELF_TRADE_AT_STEP:
            orders += members.self_trade(walks[0], clock.now())
        self._send(self._retail, orders)

    def _withdraw(self, symbol: str) -> None:
        for maker in self._makers:
            self._send(maker, [WithdrawQuote(symbol, "")])

    def _send(self, user: User, commands: Sequence[Sent]) -> None:
        if not commands:
            return
        try:
            gateway.send(
                Sender(user), [(self._listings[command.instrument or ""].partition, command) for command in commands]
            )
        except Problem as problem:
            # Staff may suspend a simulated trader like any other.
            log.info("%s cannot trade: %s", user, problem.detail)

    def _submit(self, commands: Iterable[ReferenceCommand]) -> None:
        gateway.submit([(self._listings[command.instrument].partition, command) for command in commands])
