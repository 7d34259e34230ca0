"""Keeps the rows of the providers' offset orders in step with the engine (Equiduct § 19(3), (5))."""

from collections.abc import Iterable
from typing import Any

from trading.engine import views
from trading.engine.events import OffsetOrder
from trading.engine.market import Market
from trading.engine.prices import format_price
from trading.models import Offsets

Fields = dict[str, Any]


def document(offset: OffsetOrder) -> Fields:
    return {"side": offset.side, "price": offset.price and format_price(offset.price), "quantity": offset.quantity}


def report_document(price: int, bought: int, sold: int) -> Fields:
    return {"price": format_price(price), "bought": bought, "sold": sold}


def by_provider(market: Market) -> dict[str, Fields]:
    if (session := market.status.session) is None:
        return {}
    return {
        firm: {
            "session": session.name,
            "offsets": [document(offset) for offset in views.offsets(market, firm)],
            "report": report_document(*session.reports[firm]) if firm in session.reports else None,
        }
        for firm in sorted({offset.provider for offset in session.offsets})
    }


class OffsetRows:
    def __init__(self, partition: int) -> None:
        self._stored = set(Offsets.objects.filter(instrument__partition=partition).values_list("instrument", flat=True))

    def store(self, markets: Iterable[Market]) -> None:
        present = {market.symbol: by_provider(market) for market in markets}
        if replaced := self._stored.intersection(present):
            Offsets.objects.filter(instrument__in=replaced).delete()
        rows = [
            Offsets(instrument_id=symbol, firm_id=firm, **fields)
            for symbol, providers in present.items()
            for firm, fields in providers.items()
        ]
        Offsets.objects.bulk_create(rows, batch_size=1000)
        self._stored -= replaced
        self._stored.update(row.instrument_id for row in rows)
