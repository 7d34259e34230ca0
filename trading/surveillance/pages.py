"""A firm's own order records, and what the staff's page shares with it."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from admission.people.access import firm_to_read
from portal.core.api.problems import Problem
from portal.core.models import Role
from portal.core.pages.tables import PER_PAGE
from trading.surveillance import following, words
from trading.surveillance.forms import RecordsForm
from trading.surveillance.records import export

# How long a page works on records that beat has not got to.
PATIENCE_SECONDS = 2


def order_records(request: HttpRequest) -> HttpResponseBase:
    firm, form = firm_to_read(request.user, Role.FIRM_ADMIN), RecordsForm(request.GET)
    answer = browse_or_download(request, form, firm)
    return render(request, "surveillance/firm_records.html", answer) if isinstance(answer, dict) else answer


def browse_or_download(request: HttpRequest, form: RecordsForm, firm: str) -> dict[str, Any] | HttpResponseBase:
    """The file for `?export=csv`, else the context of a page."""
    if not form.is_valid():
        return {"filter": form}
    selection = form.selection(firm)
    if request.GET.get("export") == "csv":
        try:
            return export.download(selection, details=form.cleaned_data["details"])
        except Problem as problem:
            return {"filter": form, "refusal": problem.detail}
    behind, oldest_first = not following.catch_up(PATIENCE_SECONDS), request.GET.get("sort") == "time"
    records, number = selection.records().order_by("time", "id"), request.GET.get("page", "")
    page = Paginator(records if oldest_first else records.reverse(), PER_PAGE).get_page(number[:9])
    lines = words.lines(record.entry for record in page)
    return {"filter": form, "page": page, "lines": lines, "behind": behind, "oldest_first": oldest_first}
