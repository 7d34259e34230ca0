"""Counts what algorithms do in test segments, for their test reports (Exchange Rules § 14b(1))."""

from collections import Counter

from django.db.models import F
from django.utils import timezone

from admission.models import Algorithm, Evidence
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine import quotes
from trading.engine.engine import Engine
from trading.engine.refusals import Code
from trading.engine.vocabulary import CancelReason
from trading.models import Order

Kind = Evidence.Kind


class Witness:
    """Applies commands to the engine, and notes what they show."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._tests = {symbol for symbol, market in engine.markets.items() if market.listing.test}
        self.begin()

    def begin(self) -> None:
        # By firm and algorithm; and by order, where only its row tells the algorithm.
        self._seen = Counter[tuple[str, str, Kind]]()
        self._of_orders: list[tuple[int, Kind]] = []

    def apply(self, command: c.Command, now: int) -> list[e.Event]:
        if isinstance(command, c.SetListing) and command.listing.test:
            self._tests.add(command.listing.symbol)
            return self._engine.apply(command, now)
        symbol = getattr(command, "instrument", None)
        watched = self._tests if symbol is None else self._tests & {symbol}
        if not watched:
            return self._engine.apply(command, now)
        quoting = self._quoting(watched)
        events = self._engine.apply(command, now)
        after = self._quoting(watched)
        for event in events:
            if event.instrument in watched:
                self._note(event, command, quoting, after)
        return events

    def store(self) -> None:
        """Call this in the batch's transaction, after its orders are stored."""
        orders = Order.objects.only("firm", "algorithm").in_bulk({id for id, _ in self._of_orders})
        self._seen.update((orders[id].firm_id, orders[id].algorithm, kind) for id, kind in self._of_orders)
        for (firm, code, kind), count in self._seen.items():
            if code and (algorithm := Algorithm.objects.filter(firm=firm, code=code).first()):
                now = timezone.now()
                if not algorithm.evidence.filter(kind=kind).update(count=F("count") + count, last_at=now):
                    algorithm.evidence.create(kind=kind, count=count, last_at=now)

    def _quoting(self, symbols: set[str]) -> dict[tuple[str, str], str]:
        """The algorithm behind each quote, by instrument and firm."""
        markets = [self._engine.markets[symbol] for symbol in symbols]
        return {
            (market.symbol, firm): side.sender.algorithm
            for market in markets
            for firm in market.quotes
            for side in quotes.sides_of(market, firm)
        }

    def _note(
        self, event: e.Event, command: c.Command, before: dict[tuple[str, str], str], after: dict[tuple[str, str], str]
    ) -> None:
        sender, firm = getattr(command, "algorithm", ""), getattr(event, "firm", None) or ""
        quoted_by = before.get((event.instrument, firm))
        match event, command:
            case e.Accepted(), _:
                self._seen[firm, sender, Kind.ENTERED] += 1
            case e.Amended(), _:
                self._seen[firm, sender, Kind.AMENDED] += 1
            case e.Cancelled(reason=CancelReason.KILL_SWITCH), _:
                self._of_orders.append((event.order_id, Kind.STOPPED))
            case e.Cancelled(), c.CancelOrder() | c.CancelAll() if firm == command.firm:
                self._seen[firm, sender, Kind.CANCELLED] += 1
            case e.Rejected(), _ if event.refusal.code is Code.KILL_SWITCH:
                self._seen[firm, sender, Kind.STOPPED] += 1
            case e.Traded(), _:
                for party in (event.buyer, event.seller):
                    if party.order_id is not None:
                        self._of_orders.append((party.order_id, Kind.FILLED))
                    else:
                        key = event.instrument, party.firm
                        self._seen[party.firm, after.get(key) or before.get(key, ""), Kind.FILLED] += 1
            case e.Quoted(), c.EnterQuote() if firm == command.firm:
                self._seen[firm, sender, Kind.ENTERED if quoted_by is None else Kind.AMENDED] += 1
            case e.Quoted(), c.WithdrawQuote() if firm == command.firm:
                self._seen[firm, sender, Kind.CANCELLED] += 1
            case e.Quoted(), c.SetMember(member) if any(bar.code is Code.KILL_SWITCH for bar in member.bars):
                self._seen[firm, quoted_by or "", Kind.STOPPED] += 1
