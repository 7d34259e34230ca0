"""Orders, trades and quotes for staff to read. Only the engine changes them."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal.core.admin.base import ReadOnlyAdmin
from portal.core.staff import StaffGroup, is_in
from trading import extras
from trading.models import LimitControl, Order, Quote, Trade
from trading.operations import admin as operations_admin  # noqa: F401
from trading.operations import incident_admin  # noqa: F401
from trading.schedule import admin as schedule_admin  # noqa: F401


@admin.register(Order)
class OrderAdmin(ReadOnlyAdmin):
    list_display = [
        "id",
        "created_at",
        "firm",
        "symbol",
        "side",
        "quantity",
        "price",
        "status",
        "filled_quantity",
        "route",
    ]
    list_filter = ["status", "route", "side", "firm"]
    list_select_related = ["firm"]
    search_fields = ["=instrument__symbol", "=instrument__isin", "=client_order_id", "=id"]
    search_help_text = _("A whole symbol, ISIN, order number or client order id.")
    ordering = ["-id"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        """Only those that apply to this order."""
        names = [f.name for f in self.opts.concrete_fields if obj is None or f.value_from_object(obj) not in (None, "")]
        return ["further_terms" if name == "extras" else name for name in names]

    @admin.display(description=_("further terms"))
    def further_terms(self, order: Order) -> str:
        return "\n".join(f"{label}: {value}" for label, value in extras.in_words(order.extras))

    @admin.display(description=_("instrument"), ordering="instrument_id")
    def symbol(self, order: Order) -> str:
        return order.instrument_id


@admin.register(Trade)
class TradeAdmin(ReadOnlyAdmin):
    list_display = ["id", "time", "instrument", "quantity", "price", "kind", "flags", "buyer", "seller", "cancelled_at"]
    list_filter = ["kind"]
    list_select_related = ["instrument", "buyer", "seller"]
    search_fields = ["=instrument__symbol", "=instrument__isin", "=buyer__code", "=seller__code", "=id"]
    search_help_text = _("A whole symbol, ISIN, member code or trade number.")
    fields = [
        "id",
        "time",
        "instrument",
        "quantity",
        "price",
        "kind",
        "buyer",
        "seller",
        "aggressor",
        "buy_order",
        "sell_order",
        "flags",
        "suffixes",
        "traded_at",
        "corrects",
        "cancelled_at",
        "replaced_by",
    ]
    ordering = ["-id"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        stands = obj is not None and obj.cancelled_at is None and not obj.is_cancellation
        return [*self.fields, *["intervention"] * (stands and is_in(request.user, StaffGroup.SURVEILLANCE))]

    @admin.display(description="Equiduct § 43")
    def intervention(self, trade: Trade) -> str:
        address = f"{reverse('admin:posttrade_mistrade_add')}?trade={trade.pk}"
        return format_html('<a href="{}">{}</a>', address, _("Cancel or correct this trade"))


@admin.register(Quote)
class QuoteAdmin(ReadOnlyAdmin):
    list_display = ["instrument", "firm", "bid_quantity", "bid", "ask", "ask_quantity", "updated_at"]
    list_select_related = ["instrument", "firm"]
    search_fields = ["instrument__symbol", "instrument__name", "firm__name"]
    ordering = ["instrument_id", "firm_id"]


@admin.register(LimitControl)
class LimitControlAdmin(ReadOnlyAdmin):
    list_display = ["until", "instrument", "order", "since", "executed", "late"]
    list_filter = ["late", "executed"]
    list_select_related = ["instrument", "order"]
    date_hierarchy = "until"
    search_fields = ["=instrument__symbol", "=instrument__isin"]
    ordering = ["-id"]
