"""The list, the page and the acts of each kind of record."""

from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from admission.access import as_member, firm_of
from admission.workflows.base import Workflow
from portal.core import facts
from portal.core.lifecycle import NotAllowed, Who
from portal.core.pages import tables as parts
from portal.core.pages.acts import attempt
from portal.core.uploads.links import link_for


class Fact(tables.Column):  # type: ignore[misc]
    """A field in the words of the record's page. The first of a table links there."""

    def __init__(self, workflow: Workflow, name: str) -> None:
        many = workflow.model._meta.get_field(name).many_to_many
        narrow = "" if name in workflow.columns[:2] else " d-none d-md-table-cell"
        label, attrs = facts.label_of(workflow.model, name), {"cell": {"class": f"text-wrap{narrow}"}}
        super().__init__(label, accessor="pk", order_by=[name], orderable=not many, attrs=attrs)
        self.workflow, self.field = workflow, name

    def render(self, record: Any) -> str:
        text = Truncator(self.value(record) or "–").chars(60)
        is_first = self.field == self.workflow.columns[0]
        return format_html('<a href="{}">{}</a>', self.workflow.url(record), text) if is_first else text

    def value(self, record: Any) -> str:
        return facts.value_of(record, self.field)


def listing(request: HttpRequest, workflow: Workflow) -> HttpResponse:
    who = _reader(request, workflow)
    model = workflow.model
    records = workflow.of(who.firm or "").select_related()
    statuses, status = dict(model.Status.choices), request.GET.get("status", "")
    columns = {name: Fact(workflow, name) for name in workflow.columns}
    columns |= {
        "status": parts.Status(_("Status")),
        "status_since": parts.Time(verbose_name=_("Since"), attrs=parts.WIDE_ONLY),
    }
    table = type(f"{model.__name__}Table", (parts.Table,), columns)(
        records.filter(status=status) if status in statuses else records
    )
    context = {
        "title": capfirst(model._meta.verbose_name_plural),
        "workflow": workflow,
        "statuses": statuses.items(),
        "status": status,
        **_opening(workflow, who),
    }
    return parts.respond(request, table, "firm/list.html", context)


def detail(request: HttpRequest, workflow: Workflow, id: int | str | None = None) -> HttpResponse:
    who = _reader(request, workflow)
    return _page(request, workflow, _record(workflow, who, id), who)


@never_cache
def act(request: HttpRequest, workflow: Workflow, verb: str, id: int | str | None = None) -> HttpResponse:
    is_new = verb == workflow.opening
    who = as_member(request.user) if is_new and workflow.is_profile else _reader(request, workflow)
    try:
        record = workflow.blank(who) if is_new else _record(workflow, who, id)
    except NotAllowed as refusal:
        messages.error(request, str(refusal))
        return redirect(workflow.url())
    transition, outcome = workflow.transitions[verb], attempt(request, workflow, record, verb, who)
    back = "/" if not who.firm else workflow.url(None if is_new else record)
    if outcome.step and outcome.step.secret:
        return _page(request, workflow, outcome.step.record, who, secret=outcome.step.secret)
    if outcome.step:
        record = outcome.step.record
        messages.success(request, f"{record}: {transition.done}")
        applying = record.status in record.APPLYING if workflow.is_profile else False
        return redirect("firm-home" if applying else workflow.url(record))
    if outcome.form is None:
        messages.error(request, outcome.refusal or "")
        return redirect(back)
    context = {
        "transition": transition,
        "record": None if is_new else record,
        "facts": [] if is_new else workflow.facts(record, who),
        "stakes": workflow.stakes(record) if transition.harsh and not is_new else "",
        "outcome": outcome,
        "form": outcome.form,
        "back": back,
    }
    return render(request, "firm/act.html", context)


def _page(request: HttpRequest, workflow: Workflow, record: Any, who: Who, secret: str | None = None) -> HttpResponse:
    context = {
        "record": record,
        "secret": secret,
        "facts": workflow.facts(record, who),
        "acts": [(workflow.url(record, verb), each) for verb, each in workflow.offered(record, who).items()],
        "links": workflow.links(record, who),
        "guidance": workflow.guidance(record),
        "entries": workflow.timeline(record, who) if workflow.confides_in(who) else None,
    }
    return render(request, "firm/record.html", context)


def _opening(workflow: Workflow, who: Who) -> dict[str, Any]:
    """The button that starts a record, or why there is none."""
    if workflow.opening is None or not set(workflow.transitions[workflow.opening].by) & who.parties:
        return {}
    try:
        workflow.check(workflow.blank(who), workflow.opening, who)
    except NotAllowed as refusal:
        remedy = _opening(workflow.requires, who).get("start") if workflow.requires else None
        return {"hindrance": str(refusal), "remedy": remedy}
    start = (workflow.url(verb=workflow.opening), workflow.transitions[workflow.opening].label)
    return {"start": start, "upload": link_for(who.user, workflow.slug)}


def _reader(request: HttpRequest, workflow: Workflow) -> Who:
    firm_of(request.user)
    who = as_member(request.user)
    if not workflow.fields_for(who):
        raise PermissionDenied(_("This is for the firm's administrators and compliance users."))
    return who


def _record(workflow: Workflow, who: Who, id: int | str | None) -> Any:
    if (record := workflow.of(who.firm or "").filter(pk=who.firm if id is None else id).first()) is None:
        raise Http404
    return record
