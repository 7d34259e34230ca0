"""What the public is told, by route and by socket alike. Nothing here names a firm or an order."""

from typing import Any

from django.db.models import QuerySet

from admission.models import Instrument
from marketdata.delay.sight import Sight
from portal.core import clock
from trading.engine.prices import format_optional
from trading.engine.views import VbboQuote
from trading.models import MarketState, Price, Trade


def instruments(search: str, sight: Sight) -> QuerySet[Instrument]:
    listings = sight.instruments().public().exclude(status=Instrument.Status.DELISTED).matching(search)
    return listings.with_state().order_by("symbol")


def listings_of(instrument: Instrument, sight: Sight) -> QuerySet[Instrument]:
    return instruments("", sight).filter(isin=instrument.isin)


def depth(state: MarketState) -> dict[str, Any]:
    """Exchange Rules § 38a"""
    return {
        "instrument": state.instrument_id,
        "sequence": state.sequence,
        "phase": state.phase,
        "bids": state.bids,
        "asks": state.asks,
        "indicative_price": state.indicative_price and str(state.indicative_price),
        "indicative_volume": state.indicative_volume,
        "auction_reason": state.auction_reason or None,
        "auction_ends": state.auction_ends and clock.rfc3339(state.auction_ends),
        "vbbo_halted_by_staff": state.vbbo_halted_by_staff,
        **(state.particulars or {}),
    }


def trade_print(trade: Trade) -> dict[str, Any]:
    """Exchange Rules § 39a"""
    return {
        "instrument": trade.instrument_id,
        "sequence": trade.sequence,
        "id": trade.id,
        "time": clock.rfc3339(trade.time),
        "price": str(trade.price),
        "quantity": trade.quantity,
        "kind": trade.kind,
        "flags": trade.flags.split(),
        "corrects": trade.corrects_id,
        "traded_at": clock.rfc3339(trade.trading_time),
        "price_note": trade.price_note,
        "sets_price": trade.sets_price,
        "suffixes": trade.suffix_list,
    }


def price(row: Price) -> dict[str, Any]:
    return {
        "instrument": row.instrument_id,
        "time": clock.rfc3339(row.time),
        "kind": row.kind,
        "price": row.price and str(row.price),
        "suffixes": row.suffix_list,
    }


def vbbo(symbol: str, quote: VbboQuote) -> dict[str, Any]:
    return {
        "instrument": symbol,
        "quantity": quote.quantity,
        "bid": format_optional(quote.bid),
        "ask": format_optional(quote.ask),
        "halted": quote.halted,
        "crossed": quote.crossed,
        "simulated": quote.simulated,
        "bid_shortfall": quote.bid_shortfall,
        "ask_shortfall": quote.ask_shortfall,
    }
