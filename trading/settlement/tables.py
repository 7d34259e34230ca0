"""The tables of a firm's settlement pages."""

from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.db.models import FloatField, QuerySet
from django.db.models.functions import Cast
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount
from trading.settlement import money
from trading.settlement.models import Confirmation, Instruction, Statement

_WRAP = {"td": {"class": "text-wrap"}}


class Cash(parts.Number):
    """With the decimals of the row's currency."""

    def render(self, value: Decimal | int, record: Any = None) -> str:
        return amount(value, money.decimals(record.currency))


class _Confirmations(parts.Table):
    reference = tables.Column(
        _("Confirmation"), order_by=["trade_id", "side"], linkify=("confirmation", [tables.A("trade_id")])
    )
    time = parts.Time(verbose_name=_("Published"), accessor="trade__time", attrs=parts.WIDE_ONLY)
    instrument = tables.Column(_("Instrument"), accessor="trade__instrument_id")
    side = tables.Column(_("Side"), attrs=_WRAP)
    price = parts.Number(_("Price"), accessor="trade__price", decimals=2)

    def render_side(self, record: Confirmation, value: str) -> str:
        return value if record.kind == record.Kind.TRADE else f"{value} ({record.get_kind_display().lower()})"

    def render_price(self, record: Confirmation, value: Decimal) -> str:
        unit = "%" if record.in_percent else "" if record.quoted_in == record.currency else f" {record.quoted_in}"
        return amount(value, 2) + unit

    def value_price(self, value: Decimal) -> Decimal:
        return value


class ConfirmationTable(_Confirmations):
    quantity = parts.Number(_("Quantity"), accessor="trade__quantity")
    amount = Cash(_("Amount"), orderable=False, wide=True)
    currency = tables.Column(_("Currency"), order_by="quoted_in", attrs=parts.WIDE_ONLY)
    settlement_date = parts.Day(verbose_name=_("Settles on"))
    state = parts.Status(_("Settlement"))


class TradeTable(_Confirmations):
    securities = parts.Number(_("Quantity"), order_by="trade__quantity")
    cash = Cash(_("Cash"), orderable=False)


class InstructionTable(parts.Table):
    reference = tables.Column(_("Instruction"), order_by="id", linkify=("firm-instruction", [tables.A("pk")]))
    security = tables.Column(_("Security"), attrs=_WRAP)
    isin = tables.Column(_("ISIN"), visible=False)
    movement = tables.Column(_("Movement"), orderable=False, attrs=parts.WIDE_ONLY)
    quantity = parts.Number(_("Quantity"))
    cash = Cash(_("Cash"))
    currency = tables.Column(_("Currency"))
    settlement_date = parts.Day(verbose_name=_("Settles on"))
    settles_with = tables.Column(
        _("With"),
        order_by=["clearing_house_id", "other_firm_id"],
        attrs={"cell": {"class": "text-wrap d-none d-md-table-cell"}},
    )

    def render_movement(self, record: Instruction) -> str:
        label = str(record.movement.label)
        return _("Reversal: %(movement)s") % {"movement": label.lower()} if record.reverses_id else label

    def order_cash(self, queryset: QuerySet[Instruction], is_descending: bool) -> tuple[QuerySet[Instruction], bool]:
        # The float only sorts.
        size = Cast("cash", FloatField())
        return queryset.order_by(size.desc() if is_descending else size.asc(), "id"), True


class StatementTable(parts.Table):
    day = parts.Day(verbose_name=_("Business day"), accessor="run__day")
    number = parts.Number(_("Run"), accessor="run__number")
    made_at = parts.Time(verbose_name=_("Made"), accessor="run__completed_at", attrs=parts.WIDE_ONLY)
    netting = tables.Column(_("Way"), attrs=parts.WIDE_ONLY)
    instruction_count = parts.Number(_("Instructions"), wide=True)
    confirmation_count = parts.Number(_("Trades"), wide=True)
    files = tables.Column(_("Files (CSV)"), accessor="pk", orderable=False, exclude_from_export=True, attrs=_WRAP)

    def render_files(self, record: Statement) -> str:
        return format_html(
            '<a href="{0}/instructions.csv">{1}</a> · <a href="{0}/trades.csv">{2}</a> · <a href="{3}">{4}</a>',
            f"/api/v1/firm/settlement/{record.pk}",
            _("Instructions"),
            _("Trades"),
            f"/api/v1/firm/confirmations/{record.run.day}.csv",
            _("Confirmations"),
        )
