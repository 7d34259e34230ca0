"""The pages of every kind of upload, in the portal and in Django admin."""

from typing import Any, cast

import django_tables2 as tables
from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import filesizeformat
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from portal.core.api.problems import Problem
from portal.core.language import in_english
from portal.core.models import User
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount
from portal.core.uploads import services
from portal.core.uploads.kinds import MAX_BYTES, Kind
from portal.core.uploads.models import PreviewRow, State, Upload
from portal.core.uploads.preview import MAX_LISTED

S = Upload.Status
_RECENT = 5
_TONES: dict[str, str] = {
    **dict.fromkeys([State.FAULTY, State.REFUSED, S.FAILED], "bad"),
    **dict.fromkeys([State.NEW, State.ACCEPTED, S.COMMITTED], "good"),
    **dict.fromkeys([State.CHANGED, State.UNKNOWN], "warn"),
    **dict.fromkeys([S.READY, *Upload.WORKING], "note"),
}


def _badge(value: str, label: Any) -> str:
    return format_html('<span class="badge tone-{}">{}</span>', _TONES.get(value, "plain"), label)


class RowTable(parts.Table):
    row = tables.Column(_("Row"), attrs={"cell": {"class": "num"}})
    state = parts.Status(_("Result"))
    subject = tables.Column()
    column = tables.Column(_("Column"))
    detail = parts.Retold(_("Details"), orderable=False, attrs={"td": {"class": "upload-detail"}})

    def render_state(self, record: PreviewRow) -> str:
        return _badge(record.state, record.get_state_display())

    def value_state(self, value: str) -> str:
        return value

    def render_subject(self, record: PreviewRow) -> str:
        return format_html('<a href="{}">{}</a>', record.link, record.subject) if record.link else record.subject

    def value_subject(self, value: str) -> str:
        return value


@never_cache
@sensitive_post_parameters()
def start(request: HttpRequest, kind: Kind[Any]) -> HttpResponse:
    user = cast(User, request.user)
    recent = services.of(user, kind)[:_RECENT]
    form = services.form_for(kind, *([request.POST, request.FILES] if request.method == "POST" else []))
    if form.is_valid():
        try:
            return redirect(f"{kind.path}{services.start(kind, user, **form.cleaned_data).pk}/")
        except Problem as refusal:
            form.add_error("file", refusal.explanation)
    context = {
        "form": form,
        "recent": [(each, _badge(each.status, each.get_status_display())) for each in recent],
        "size": filesizeformat(MAX_BYTES).replace(".0", "").replace(",0", ""),
        "too_large": services.too_large(),
    }
    return render(request, "uploads/start.html", _frame(request, kind) | context)


@require_safe
def template(request: HttpRequest, kind: Kind[Any]) -> HttpResponse:
    kind.firm_of(cast(User, request.user))
    if (ending := request.GET.get("export", "csv")) not in parts.ENDINGS:
        raise Http404
    return template_file(kind, ending)


@in_english()
def template_file(kind: Kind[Any], ending: str) -> HttpResponse:
    return parts.download(f"{kind.slug}-template", ending, [each.heading for each in kind.guide], kind.examples)


@never_cache
@require_safe
def detail(request: HttpRequest, kind: Kind[Any], id: int) -> HttpResponse:
    upload = services.find(cast(User, request.user), kind, id)
    if "progress" in request.GET:
        return JsonResponse({"status": upload.status, "done": upload.done, "total": upload.total, "text": _at(upload)})
    chosen, rows = request.GET.get("state", ""), upload.rows.order_by("id")
    table = RowTable(
        rows.filter(state=chosen) if chosen in State.values else rows,
        extra_columns=[("subject", tables.Column(kind.subject))],
        sequence=["row", "state", "subject", "..."],
        exclude=[] if upload.faults else ["column"],
    )
    counts = [(state, upload.counts[state], _TONES.get(state, "plain")) for state in State if state in upload.counts]
    context = {
        "upload": upload,
        "badge": _badge(upload.status, upload.get_status_display()),
        "tone": "warn" if upload.status == S.READY else _TONES.get(upload.status, "plain"),
        "progress": _at(upload),
        "counts": counts,
        "chosen": chosen,
        "is_cut": any(count > MAX_LISTED for _state, count, _tone in counts),
        "most": MAX_LISTED,
        "can_commit": upload.status == S.READY and upload.effects > 0,
        "can_discard": upload.status in (S.CHECKING, S.READY) or (kind.paced and upload.status == S.COMMITTING),
    }
    return parts.respond(request, table, "uploads/detail.html", _frame(request, kind) | context)


@require_POST
def commit(request: HttpRequest, kind: Kind[Any], id: int) -> HttpResponse:
    upload = services.find(cast(User, request.user), kind, id)
    seen = upload.revision if request.POST.get("revision") == str(upload.revision) else -1
    try:
        services.commit(kind, upload, revision=seen, skip_faulty="skip_faulty" in request.POST)
    except Problem as refusal:
        messages.error(request, refusal.explanation)
    return redirect(f"{kind.path}{id}/")


@require_POST
def discard(request: HttpRequest, kind: Kind[Any], id: int) -> HttpResponse:
    try:
        if not services.discard(kind, services.find(cast(User, request.user), kind, id)).message:
            return redirect(kind.path)
    except Problem as refusal:
        messages.error(request, refusal.explanation)
    return redirect(f"{kind.path}{id}/")


def _at(upload: Upload) -> str:
    if not upload.total:
        return str(_("Reading the file …"))
    return str(_("%(done)s of %(total)s") % {"done": amount(upload.done), "total": amount(upload.total)})


def _frame(request: HttpRequest, kind: Kind[Any]) -> dict[str, Any]:
    in_admin = kind.path.startswith("/admin/")
    shared = admin.site.each_context(request) | {"title": kind.title} if in_admin else {}
    return shared | {"kind": kind, "frame": "uploads/admin.html" if in_admin else kind.frame}
