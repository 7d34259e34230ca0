import django_tables2 as tables
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import filesizeformat
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from admission import documents
from admission.access import as_member, firm_of
from admission.models import Document
from admission.people.access import firm_to_read
from portal.core.lifecycle import NotAllowed
from portal.core.models import Role
from portal.core.pages import tables as parts


class DocumentTable(parts.Table):
    name = tables.Column(_("File"), attrs={"td": {"class": "wrap"}})
    kind = tables.Column(_("Kind"), attrs={"td": {"class": "text-wrap"}})
    size = parts.Number(_("Size"))
    uploaded_at = parts.Time(verbose_name=_("Uploaded"), attrs=parts.WIDE_ONLY)
    remove = tables.Column(_("Change"), empty_values=(), orderable=False, exclude_from_export=True)

    def render_name(self, record: Document) -> str:
        return format_html('<a href="{}">{}</a>', reverse("firm-document", args=[record.pk]), record.name)

    def value_name(self, value: str) -> str:
        return value

    def render_size(self, value: int) -> str:
        return filesizeformat(value)

    def render_remove(self, record: Document) -> str:
        url = reverse("firm-document-remove", args=[record.pk])
        return format_html('<a href="{}">{}</a>', url, _("Remove")) if documents.is_removable(record) else ""


def listing(request: HttpRequest) -> HttpResponse:
    posted, who = request.method == "POST", as_member(request.user)
    firm = (firm_of if posted else firm_to_read)(request.user, Role.FIRM_ADMIN)
    form = (
        documents.UploadForm(request.POST, request.FILES)
        if posted
        else documents.UploadForm(initial=request.GET.dict())
    )
    if form.is_valid():
        try:
            document = documents.upload(who, **form.cleaned_data)
        except NotAllowed as refusal:
            form.add_error("file", str(refusal))
        else:
            messages.success(request, _("“%(name)s” is uploaded.") % {"name": document.name})
            return redirect("firm-documents")
    rows = Document.objects.filter(firm=firm).select_related("firm")
    may_change = documents.may_change(who)
    table = DocumentTable(rows, exclude=[] if may_change and any(map(documents.is_removable, rows[:1])) else ["remove"])
    return parts.respond(request, table, "firm/documents.html", {"form": form if may_change else None})


@require_safe
def download(request: HttpRequest, id: int) -> HttpResponse:
    return documents.download(get_object_or_404(Document, firm=firm_to_read(request.user, Role.FIRM_ADMIN), id=id))


def remove(request: HttpRequest, id: int) -> HttpResponse:
    document = get_object_or_404(Document, firm=firm_of(request.user, Role.FIRM_ADMIN), id=id)
    if request.method != "POST":
        title = _("Remove “%(name)s”?") % {"name": document.name}
        context = {
            "title": title,
            "consequence": _("The file is deleted."),
            "act": _("Remove"),
            "back": "firm-documents",
        }
        return render(request, "parts/confirmation.html", context)
    try:
        documents.remove(as_member(request.user), document)
        messages.success(request, _("The document is removed."))
    except NotAllowed as refusal:
        messages.error(request, str(refusal))
    return redirect("firm-documents")
