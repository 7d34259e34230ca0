from decimal import Decimal

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from admission.access import firm_of
from trading.models import Trade
from trading.receipts import receipt


def receipt_page(request: HttpRequest, id: int) -> HttpResponse:
    firm = firm_of(request.user)
    trade = get_object_or_404(Trade.objects.of(firm), id=id)
    if (document := receipt(trade, firm)) is None:
        raise Http404
    levels = [level | {"value": Decimal(level["price"]) * level["quantity"]} for level in document["levels"]]
    context = {"trade": trade, "receipt": document, "levels": levels, "value": sum(level["value"] for level in levels)}
    return render(request, "desk/receipt.html", context)
