"""A firm's confirmations, instructions and files."""

from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from admission.access import firm_of
from admission.models import Firm, Instrument
from portal.core import facts
from portal.core.api.problems import Problem
from portal.core.language import retell
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount
from trading import labels
from trading.settlement import confirming, lookup, money, tables
from trading.settlement.models import Arrangement, Confirmation, Instruction, Statement, Terms
from trading.settlement.workflows import DISCREPANCY


class DayForm(forms.Form):
    day = forms.DateField(
        required=False, error_messages={"invalid": gettext_lazy("Give the business day as in 2026-03-02.")}
    )


def overview(request: HttpRequest) -> HttpResponse:
    firm = firm_of(request.user)
    confirming.confirm_some()
    way = Arrangement.of(Firm.objects.get(pk=firm))
    waiting = Confirmation.objects.pending().filter(firm=firm).count()
    context = {
        "facts": [
            *facts.listed(way, ["netting", "account"]),
            (_("Confirmations that await the close"), amount(waiting)),
        ],
        "terms": Terms.in_force().values(),
    }
    return parts.respond(
        request, tables.StatementTable(Statement.objects.of(firm)), "settlement/overview.html", context
    )


def confirmations(request: HttpRequest) -> HttpResponse:
    rows, context = Confirmation.objects.of(firm_of(request.user)), _filters(request)
    confirming.confirm_some()
    if context["search"]:
        rows = rows.filter(trade__instrument__in=Instrument.objects.matching(context["search"]))
    if context["day"]:
        rows = rows.filter(day=context["day"])
    context |= {"title": _("Confirmations"), "advice": _("Each of your firm's trades is confirmed here at once.")}
    return parts.respond(request, tables.ConfirmationTable(rows), "settlement/list.html", context)


def instructions(request: HttpRequest) -> HttpResponse:
    rows, context = Instruction.objects.of(firm_of(request.user)), _filters(request)
    if search := context["search"]:
        listed = Instrument.objects.matching(search).values("isin")
        rows = rows.filter(Q(isin__in=listed) | Q(isin=search.upper()) | Q(security__icontains=search))
    if context["day"]:
        rows = rows.filter(statement__run__day=context["day"])
    context |= {
        "title": _("Settlement instructions"),
        "advice": _("They are made after the close, or after midnight for a segment that trades at all hours."),
        "note": _("Quantity and cash are above zero for what your firm receives."),
    }
    return parts.respond(request, tables.InstructionTable(rows), "settlement/list.html", context)


def instruction(request: HttpRequest, id: int) -> HttpResponse:
    record = get_object_or_404(Instruction.objects.of(firm_of(request.user)), pk=id)
    known = [
        (_("Movement"), record.movement.label),
        (_("Security"), f"{record.security} ({record.isin})"),
        (
            _("Securities to deliver") if record.quantity < 0 else _("Securities to receive"),
            amount(abs(record.quantity)),
        ),
        (_("Cash to pay") if record.cash < 0 else _("Cash to receive"), _cash(abs(record.cash), record.currency)),
        *facts.listed(record, ["trade_date", "settlement_date", "account"]),
        (_("Settles with"), record.settles_with),
    ]
    reversals = Instruction.objects.of(record.statement.firm_id).filter(reverses=record)
    context = {
        "record": record,
        "facts": known,
        "reversals": reversals,
        "report": DISCREPANCY.url(verb="report", day=record.statement.run.day),
    }
    table = tables.TradeTable(Confirmation.objects.filter(instruction=record).select_related("trade").order_by("id"))
    return parts.respond(request, table, "settlement/instruction.html", context)


def confirmation(request: HttpRequest, id: int) -> HttpResponse:
    try:
        found = lookup.of_trade(id, firm_of(request.user)).select_related("firm", "order", "trade__instrument")
    except Problem as problem:
        return render(request, "settlement/confirmation.html", {"id": str(id), "why": retell(problem.detail)})
    documents = [
        (each, _facts(each), DISCREPANCY.url(verb="report", day=each.day, trade=each.trade_id)) for each in found
    ]
    why = _("A trade in a test segment is not real, and so is neither confirmed nor settled.")
    trade = documents[0][0].trade if documents else None
    context = {"id": str(trade.pk if trade else id), "trade": trade, "documents": documents, "why": why}
    return render(request, "settlement/confirmation.html", context)


def _facts(each: Confirmation) -> list[tuple[str, Any]]:
    trade, other = each.trade, Firm.objects.filter(pk=each.counterparty).first()
    known = [
        (_("Member"), f"{each.firm} ({each.firm_id})"),
        (_("Cancels trade") if trade.is_cancellation else _("Replaces trade"), str(trade.corrects_id or "")),
        (_("Side"), each.get_side_display()),
        (_("Security"), f"{trade.instrument.name} ({trade.instrument_id}, {each.isin})"),
        (_("Nominal amount") if each.in_percent else _("Quantity"), amount(trade.quantity)),
        (_("Price"), amount(trade.price, 2) + ("%" if each.in_percent else f" {each.quoted_in}")),
        (_("Amount without accrued interest") if each.in_percent else _("Amount"), _cash(each.amount, each.currency)),
        (_("Price suffixes"), ", ".join(f"{name} ({dict(labels.suffixes())[name]})" for name in trade.suffix_list)),
        (_("Accrued interest"), each.accrued_interest and _cash(each.accrued_interest, each.currency)),
        (_("Amount with accrued interest"), each.accrued_interest and _cash(abs(each.cash), each.currency)),
        (_("Brokerage fee, billed by the specialist"), each.brokerage_fee and _cash(each.brokerage_fee, each.currency)),
        (_("Traded"), facts.words(each.traded_at)),
        (_("Published"), facts.words(trade.time) if trade.time != each.traded_at else ""),
        (_("Kind of trade"), trade.get_kind_display()),
        (_("Client order id"), each.order.client_order_id if each.order else ""),
        (_("Counterparty"), trade.non_member.name) if trade.non_member else (_("Other firm"), facts.words(other)),
    ]
    if each.state in (each.State.PENDING, each.State.INSTRUCTED):
        known += [(_("Settles on"), facts.words(each.settlement_date)), (_("Settles with"), each.settles_with)]
        known.append((_("Place of performance"), each.clearing_house.seat if each.clearing_house else ""))
    return [(label, value) for label, value in known if value]


def _cash(value: Any, currency: str) -> str:
    return f"{amount(value, money.decimals(currency))} {currency}"


def _filters(request: HttpRequest) -> dict[str, Any]:
    form = DayForm(request.GET)
    day = form.cleaned_data["day"] if form.is_valid() else None
    return {"search": parts.search_text(request), "day": day, "problems": form.errors.get("day")}
