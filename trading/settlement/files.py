"""The documents as CSV. A file holds nothing that changes later, so it is the same whenever it is fetched."""

from datetime import date
from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from rest_framework.serializers import Serializer

from portal.core.api.files import attachment
from portal.core.tables.writing import csv_chunks
from trading.settlement import serializers
from trading.settlement.models import Confirmation, Instruction, Run

_PAGE = 1000


def confirmations(firm: str, day: date) -> StreamingHttpResponse:
    rows = Confirmation.objects.filter(firm=firm, day=day).select_related("trade").order_by("trade_id", "side")
    return _stream(f"confirmations-{firm}-{day}", rows, serializers.ConfirmationSerializer())


def instructions(run: Run, firm: str | None = None) -> StreamingHttpResponse:
    """One firm's, or for staff those of all."""
    rows = _instructions(run, firm).select_related("statement__run", "reverses__statement__run")
    rows = rows.order_by("statement__firm_id", "number")
    return _stream(_name("instructions", run, firm), rows, serializers.InstructionFileSerializer())


def breakdown(run: Run, firm: str | None = None) -> StreamingHttpResponse:
    """The trades behind those instructions (Exchange Rules § 41(2))."""
    rows = Confirmation.objects.filter(instruction__in=_instructions(run, firm))
    rows = rows.select_related("trade", "instruction__statement__run")
    rows = rows.order_by("firm_id", "instruction__number", "trade_id", "side")
    return _stream(_name("trades", run, firm), rows, serializers.BreakdownSerializer())


def _instructions(run: Run, firm: str | None) -> QuerySet[Instruction]:
    return Instruction.objects.filter(statement__run=run, **({} if firm is None else {"statement__firm": firm}))


def _name(kind: str, run: Run, firm: str | None) -> str:
    return f"{kind}-{firm or 'all'}-{run.day}-{run.number}"


def _stream(name: str, records: QuerySet[Any], serializer: Serializer[Any]) -> StreamingHttpResponse:
    rows = (serializer.to_representation(each).values() for each in records.iterator(_PAGE))
    return attachment(name, csv_chunks(chain([list(serializer.fields)], rows)))
