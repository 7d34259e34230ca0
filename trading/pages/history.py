"""All of a firm's orders and trades."""

from typing import Any

import django_tables2 as tables
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of, holds
from admission.models import Instrument
from admission.people.access import firm_to_read
from portal.core.language import retell
from portal.core.models import Role
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import badge
from trading import labels
from trading.engine.vocabulary import TradeKind
from trading.models import Order, Trade
from trading.posttrade.models import Mistrade

_TRADE_STATUSES = {"standing": _("Stands"), "cancelled": _("Cancelled"), "amended": _("Amended")}
_WIDE_TEXT = {"th": parts.WIDE_ONLY["cell"], "td": {"class": f"wrap {parts.WIDE_ONLY['cell']['class']}"}}


class OrderTable(parts.Table):
    created_at = parts.Time(
        verbose_name=_("Entered"), linkify=("order", [tables.A("pk")]), attrs={"td": {"class": "folds"}}
    )
    instrument = tables.Column(_("Instrument"), accessor="instrument_id")
    side = tables.Column(_("Side"))
    quantity = parts.Number(_("Quantity"))
    type = tables.Column(_("Type"), attrs=parts.WIDE_ONLY)
    working_price = parts.Number(_("Limit"), decimals=2, wide=True)
    stop_price = parts.Number(_("Stop"), decimals=2, wide=True)
    filled_quantity = parts.Number(_("Filled"), wide=True)
    route = tables.Column(_("Route"), attrs=parts.WIDE_ONLY)
    status = parts.Status(_("Status"))
    why = tables.Column(_("Note"), orderable=False, empty_values=(), attrs=_WIDE_TEXT)
    trader = tables.Column(_("Trader"), attrs=parts.WIDE_ONLY)
    client_order_id = tables.Column(_("Client order id"), attrs=_WIDE_TEXT)

    def render_why(self, record: Order) -> str:
        return retell(f"{record.detail} ({record.rule})") if record.code else record.get_cancel_reason_display()


class TradeTable(parts.Table):
    time = parts.Time(
        verbose_name=_("Time"), linkify=("confirmation", [tables.A("pk")]), attrs={"td": {"class": "folds"}}
    )
    instrument = tables.Column(_("Instrument"), accessor="instrument_id")
    side = tables.Column(_("Side"), orderable=False, empty_values=())
    quantity = parts.Number(_("Quantity"))
    price = parts.Number(_("Price"), decimals=2)
    kind = tables.Column(_("Kind"), attrs={"cell": {"class": "folds below"}})
    counterparty = tables.Column(_("Counterparty"), orderable=False, empty_values=(), attrs=parts.WIDE_ONLY)
    id = tables.Column(_("Trade number"), attrs=parts.WIDE_ONLY)
    status = tables.Column(_("Status"), orderable=False, attrs={"cell": {"class": "below"}})

    class Meta:
        row_attrs = {"class": lambda record: "cancelled" if record.cancelled_at else None}

    def __init__(self, firm: str, trades: Any, *, may_contest: bool, **options: Any) -> None:
        super().__init__(trades, **options)
        self.firm, self.may_contest = firm, may_contest

    def before_render(self, request: HttpRequest) -> None:
        shown = [row.record.pk for row in self.paginated_rows]
        cases = Mistrade.objects.filter(firm=self.firm, trade__in=shown, status__in=Mistrade.OPEN)
        self.cases = dict(cases.values_list("trade", "pk"))

    def render_id(self, value: int) -> str:
        return str(value)

    def render_status(self, record: Trade, value: str) -> str:
        if record.cancelled_at is not None:
            return badge("withdrawn" if record.replaced_by is None else value, _TRADE_STATUSES[value])
        if case := self.cases.get(record.pk):
            return format_html('<a href="{}{}/">{}</a>', reverse("firm-mistrades"), case, _("Contested"))
        if record.negotiation is not None or not self.may_contest:
            return self.value_status(value)
        address = f"{reverse('firm-mistrades')}new/?trade={record.id}"
        label = _("Contest trade %(id)s") % {"id": record.id}
        return format_html('<a href="{}" aria-label="{}">{}</a>', address, label, _("Contest"))

    def value_status(self, value: str) -> str:
        return str(_TRADE_STATUSES[value])

    def render_side(self, record: Trade) -> Any:
        return dict(labels.sides()).get(record.side_of(self.firm), _("Both"))

    def render_kind(self, record: Trade, value: str) -> str:
        if record.negotiation is not None:
            return format_html('<a href="{}{}/">{}</a>', reverse("firm-negotiated-trades"), record.negotiation, value)
        if record.pricing_id is None or record.kind != TradeKind.VBBO:
            return value
        return format_html('<a href="{}">{}</a>', reverse("receipt", args=[record.id]), _("VBBO receipt"))

    def value_kind(self, value: str) -> str:
        return value

    def render_counterparty(self, record: Trade) -> str:
        if record.non_member:
            return record.non_member.name
        return str(getattr(record, role) if (role := record.disclosed_to(self.firm)) else "")


def orders(request: HttpRequest) -> HttpResponse:
    rows, search = Order.objects.of(firm_to_read(request.user, Role.TRADER)), parts.search_text(request)
    if search:
        rows = rows.filter(Q(instrument__in=Instrument.objects.matching(search)) | Q(client_order_id=search))
    statuses, status = dict(labels.order_statuses()), request.GET.get("status", "")
    if status in statuses:
        rows = rows.filter(status=status)
    context = {"title": _("Orders"), "search": search, "statuses": statuses.items(), "status": status}
    return parts.respond(request, OrderTable(rows), "desk/history.html", context)


def trades(request: HttpRequest) -> HttpResponse:
    firm, search = firm_of(request.user), parts.search_text(request)
    rows = Trade.objects.of(firm).select_related("buyer", "seller")
    if search:
        rows = rows.filter(instrument__in=Instrument.objects.matching(search))
    table = TradeTable(
        firm, rows, may_contest=any(holds(request.user, role) for role in (Role.TRADER, Role.FIRM_ADMIN))
    )
    return parts.respond(request, table, "desk/history.html", {"title": _("Trades"), "search": search})
