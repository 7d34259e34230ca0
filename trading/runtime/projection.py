"""What events mean for the rows of orders, trades and quotes. The writer stores these; `verify` compares them."""

from datetime import datetime
from functools import lru_cache
from typing import Any

from django.db import models
from msgspec.structs import asdict

from portal.core import clock, rows
from portal.core.amounts import AmountField
from trading.engine import events as e
from trading.engine import prices
from trading.engine.commands import AmendOrder
from trading.engine.refusals import Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import Flag, OrderStatus, OrderType, TradeKind
from trading.models import LimitControl, Order, Price, Pricing, Quote, Trade
from trading.runtime import journal

Fields = dict[str, Any]
to_decimal = lru_cache(4096)(prices.to_decimal)


class Projection:
    """Field values by row. An order that was entered earlier has only the fields that changed."""

    def __init__(self, partition: int) -> None:
        self.partition = partition
        self.orders: dict[int, Fields] = {}
        self.trades: dict[int, Fields] = {}
        # What each cancellation or amendment marks on the earlier print.
        self.cancelled: dict[int, Fields] = {}
        self.pricings: dict[int, e.Priced] = {}
        # By instrument and firm; None for a quote that is withdrawn.
        self.quotes: dict[tuple[str, str], Fields | None] = {}
        # Rows that are only ever added, oldest first.
        self.prices: list[Fields] = []
        self.controls: list[Fields] = []

    def add(self, record: journal.Record) -> None:
        if type(record.command) is AmendOrder and record.command.amendment.stop_price is not None:
            self._restart_trail(record.events[0])
        self.take(record.events, record.time)

    def take(self, events: list[e.Event], microseconds: int) -> None:
        time = clock.to_datetime(microseconds)
        for event in events:
            match event:
                case e.Accepted():
                    self._enter(event.order_id, event, event.terms, time, status=OrderStatus.OPEN)
                case e.Rejected() if event.order_id is not None and event.terms is not None:
                    why = _refusal(event.refusal)
                    self._enter(event.order_id, event, event.terms, time, status=OrderStatus.REJECTED, **why)
                case e.Amended():
                    working = _working(event.type, event.price)
                    self._change(event.order_id, time, **_terms(event.terms), **working, matched_quantity=None)
                case e.Repriced():
                    self._change(event.order_id, time, **_working(event.type, event.price))
                case e.Triggered():
                    self._change(event.order_id, time, triggered_at=time, trigger_price=to_decimal(event.price))
                case e.Trimmed():
                    self._change(event.order_id, time, matched_quantity=event.quantity)
                case e.Cancelled():
                    why = _refusal(event.refusal) if event.refusal else {}
                    self._change(event.order_id, time, status=OrderStatus.CANCELLED, cancel_reason=event.reason, **why)
                case e.Expired():
                    self._change(event.order_id, time, status=OrderStatus.EXPIRED)
                case e.Traded():
                    self._trade(event, time)
                case e.TradeReported(corrects=None):
                    self._print(event, time)
                case e.TradeReported(corrects=int(earlier)):
                    self._print(event, time, Flag.AMENDMENT)
                    self.trades[event.trade_id] |= {"buy_order_id": event.buy_order, "sell_order_id": event.sell_order}
                    self.cancelled[earlier]["replaced_by"] = event.trade_id
                case e.TradeCancelled():
                    self._print(event, time, Flag.CANCELLATION)
                    self.cancelled[event.corrects] = {"cancelled_at": time, "replaced_by": None}
                case e.Priced():
                    self.pricings[event.pricing_id] = event
                case e.Quoted():
                    self.quotes[event.instrument, event.firm] = _quote(event, time)
                case e.Reduced():
                    self._change(event.order_id, time, quantity=event.quantity)
                case e.StopMoved():
                    self._change(event.order_id, time, working_stop=to_decimal(event.price))
                case e.PriceFixed() if event.volume:
                    self._add_suffixes(event)
                case e.PriceFixed() | e.Valued() | e.KnockedOut():
                    self.prices.append(_price(event, time))
                case e.WatchEnded():
                    self.controls.append(_control(event, time))

    def store(self) -> None:
        rows.insert(Order, ({"id": id, **row} for id, row in self.orders.items() if "created_at" in row))
        rows.update(Order, ((id, row) for id, row in self.orders.items() if "created_at" not in row))
        rows.insert(Pricing, ({"id": id, "content": journal.pack(event)} for id, event in self.pricings.items()))
        rows.insert(Trade, ({"id": id, **row} for id, row in self.trades.items()))
        rows.update(Trade, self.cancelled.items())
        if self.prices or self.controls:
            rows.insert(Price, self.prices)
            rows.insert(LimitControl, self.controls)
        quotes = ({"instrument_id": key[0], "firm_id": key[1], **row} for key, row in self.quotes.items() if row)
        rows.insert(Quote, quotes, replacing=("firm_id", "instrument_id"))
        for (instrument, firm), row in self.quotes.items():
            if row is None:
                Quote.objects.filter(instrument=instrument, firm=firm).delete()

    def new_order(self, id: int) -> Order:
        """An order that was entered here, with its trades, as it would be read from the database."""
        order = rows.as_if_read(Order, {"id": id, **self.orders[id]})
        own = [(key, row) for key, row in self.trades.items() if id in (row["buy_order_id"], row["sell_order_id"])]
        order.trades = [rows.as_if_read(Trade, {"id": key, **row}) for key, row in own]
        return order

    def _enter(self, id: int, event: e.Accepted | e.Rejected, terms: Terms, time: datetime, **fields: Any) -> None:
        row = self.orders[id] = _terms(terms)
        row.update(_working(terms.type, terms.price), instrument_id=event.instrument, created_at=time, updated_at=time)
        row.update(fields, firm_id=event.firm, trader=event.trader, client_order_id=event.client_order_id)
        row.update(dea_client=event.dea_client, algorithm=event.algorithm)

    def _change(self, id: int, time: datetime, **fields: Any) -> None:
        self.orders.setdefault(id, {}).update(fields, updated_at=time)

    def _restart_trail(self, answer: e.Event) -> None:
        """A new stop price takes the place of the one that a trailing stop has reached."""
        if isinstance(answer, e.Amended):
            self.orders.setdefault(answer.order_id, {})["working_stop"] = None

    def _add_suffixes(self, event: e.PriceFixed) -> None:
        """To the trades at that price, which come just before it."""
        left = event.volume
        for row in reversed(self.trades.values()):
            if left <= 0:
                break
            row["suffixes"], left = ",".join(event.suffixes), left - row["quantity"]

    def _published(self, event: e.Traded | e.TradeReported | e.TradeCancelled, time: datetime) -> Fields:
        terms = event if isinstance(event, e.Traded) else event.deal
        return {
            "partition": self.partition,
            "instrument_id": event.instrument,
            "sequence": event.sequence,
            "time": time,
            "kind": terms.kind,
            "price": to_decimal(terms.price),
            "quantity": terms.quantity,
        }

    def _print(self, event: e.TradeReported | e.TradeCancelled, time: datetime, *flags: Flag) -> None:
        deal = event.deal
        self.trades[event.trade_id] = self._published(event, time) | {
            "buyer_id": deal.buyer,
            "seller_id": deal.seller,
            "flags": " ".join((*deal.flags, *flags)),
            "traded_at": clock.to_datetime(deal.traded_at),
            "corrects_id": event.corrects,
            "is_cancellation": isinstance(event, e.TradeCancelled),
            "negotiation": deal.negotiation,
        }

    def _trade(self, event: e.Traded, time: datetime) -> None:
        self.trades[event.trade_id] = self._published(event, time) | {
            "flags": Flag.ALGORITHM if event.buyer.algorithm or event.seller.algorithm else "",
            "aggressor": event.aggressor or "",
            "buyer_id": event.buyer.firm,
            "seller_id": event.seller.firm,
            "buy_order_id": event.buyer.order_id,
            "sell_order_id": event.seller.order_id,
            "pricing_id": event.pricing_id,
        }
        if event.aside:
            row = self.trades[event.trade_id]
            row["aside"] = True
            if event.kind in (TradeKind.MIDPOINT, TradeKind.VOLUME_DISCOVERY):
                row["flags"] = f"{Flag.REFERENCE_PRICE} {row['flags']}".strip()
        for party in (event.buyer, event.seller):
            if party.order_id is not None:
                status = OrderStatus.OPEN if party.remaining else OrderStatus.FILLED
                self._change(party.order_id, time, filled_quantity=party.filled, status=status)


_TERM_FIELDS = {name: Order._meta.get_field(name) for name in Terms.__struct_fields__}
_NOT_GIVEN = {name: None if field.null else "" for name, field in _TERM_FIELDS.items()}
_AMOUNTS = [name for name, field in _TERM_FIELDS.items() if isinstance(field, AmountField)]
_MOMENTS = [name for name, field in _TERM_FIELDS.items() if isinstance(field, models.DateTimeField)]


def _terms(terms: Terms) -> Fields:
    given = {name: value for name, value in asdict(terms).items() if value is not None}
    amounts = {name: to_decimal(given[name]) for name in _AMOUNTS if name in given}
    moments = {name: clock.to_datetime(given[name]) for name in _MOMENTS if name in given}
    return {**_NOT_GIVEN, **given, **amounts, **moments}


def _working(order_type: OrderType, price: int | None) -> Fields:
    return {"working_type": order_type, "working_price": price and to_decimal(price)}


def _refusal(refusal: Refusal) -> Fields:
    return {"code": refusal.code, "rule": refusal.rule, "detail": refusal.detail}


def _quote(event: e.Quoted, time: datetime) -> Fields | None:
    if event.bid is None and event.ask is None:
        return None
    return {
        "bid": event.bid and to_decimal(event.bid),
        "bid_quantity": event.bid_quantity,
        "ask": event.ask and to_decimal(event.ask),
        "ask_quantity": event.ask_quantity,
        "updated_at": time,
    }


def _price(event: e.PriceFixed | e.Valued | e.KnockedOut, time: datetime) -> Fields:
    return {
        "instrument_id": event.instrument,
        "time": time,
        "kind": event.__struct_config__.tag,
        "price": event.price and to_decimal(event.price),
        "suffixes": ",".join(event.suffixes) if isinstance(event, e.PriceFixed) else "",
    }


def _control(event: e.WatchEnded, time: datetime) -> Fields:
    watch = {"since": clock.to_datetime(event.since), "until": time, "executed": event.executed, "late": event.late}
    return {"instrument_id": event.instrument, "order_id": event.order_id, **watch}
