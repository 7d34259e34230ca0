"""A VBBO trade's receipt, to read and to print."""

from decimal import Decimal
from itertools import takewhile
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from admission.access import firm_of
from admission.models import Firm
from trading import labels
from trading.engine.vocabulary import Side
from trading.models import Trade
from trading.receipts import receipt

Row = dict[str, Any]
# Of the consolidated book, besides any further ones that the order reached. The JSON has them all.
_ROWS = 10


def receipt_page(request: HttpRequest, id: int) -> HttpResponse:
    firm = firm_of(request.user)
    trade = get_object_or_404(Trade.objects.of(firm).select_related("instrument", "buyer", "seller"), id=id)
    if (document := receipt(trade, firm)) is None:
        raise Http404
    buys, bases = document["side"] == Side.BUY, dict(labels.allocation_bases())
    firms = Firm.objects.in_bulk([share["provider"] for share in document["providers"]])
    context = {
        "trade": trade,
        "receipt": document,
        "buys": buys,
        "client": trade.buyer if buys else trade.seller,
        "provider": trade.seller if buys else trade.buyer,
        "value": trade.price * trade.quantity,
        "average": (Decimal(document["value"]) / document["vbbo_quantity"]).quantize(Decimal("1e-8"), "ROUND_DOWN"),
        "improvement": Decimal(document["price_improvement"]),
        "saving": document["saving"] and Decimal(document["saving"]),
        "levels": _valued(document["levels"]),
        "home_levels": _valued(document["home_market_levels"]),
        "home_value": sum(level["value"] for level in _valued(document["home_market_levels"])),
        "bids": _consolidated(document, "bids", taken=not buys),
        "asks": _consolidated(document, "asks", taken=buys),
        "simulated": any(book["simulated"] for book in document["books"]),
        "shares": [
            share | {"firm": firms[share["provider"]], "why": bases.get(share["basis"])}
            for share in document["providers"]
        ],
    }
    return render(request, "desk/receipt.html", context)


def _valued(levels: list[Row]) -> list[Row]:
    return [level | {"value": Decimal(level["price"]) * level["quantity"]} for level in levels]


def _consolidated(document: Row, side: str, *, taken: bool) -> list[Row]:
    """One side of all the books, best first, each level with what the order took of it."""
    real = takewhile(lambda level: taken and not level["assumed"], document["levels"])
    used = {(level["market"], level["price"]): level["quantity"] for level in real}
    rows = [
        {"market": book["market"], "price": price, "quantity": size, "used": used.get((book["market"], price), 0)}
        for book in document["books"]
        for price, size in book[side]
    ]
    rows.sort(key=lambda row: (Decimal(row["price"]) * (-1 if side == "bids" else 1), not row["used"]))
    return rows[: max(_ROWS, len(used))]
