"""A firm's documents: private, limited in size, and of a type that their content proves."""

import re

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Count, Sum
from django.http import HttpResponse
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Document, DocumentContent, Firm
from portal.core import audit, database
from portal.core.inbox import notify
from portal.core.lifecycle import NotAllowed, Who, WrongRole
from portal.core.models import Role
from portal.core.staff import StaffGroup, staff_of

MAX_BYTES = 10 * 1024 * 1024
MAX_BYTES_OF_A_FIRM = 200 * 1024 * 1024
MAX_DOCUMENTS = 200
# By how the content starts: the media type, and the endings that a name may have.
_TYPES = {
    b"%PDF-": ("application/pdf", (".pdf",)),
    b"\x89PNG\r\n\x1a\n": ("image/png", (".png",)),
    b"\xff\xd8\xff": ("image/jpeg", (".jpg", ".jpeg")),
}
MEDIA_TYPES = [media_type for media_type, _endings in _TYPES.values()]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=Document.Kind.choices)
    file = forms.FileField(
        label=_("File"),
        help_text=_("PDF, PNG or JPEG, up to 10 MB."),
        widget=forms.FileInput({"accept": ".pdf,.png,.jpg,.jpeg", "data-max-bytes": MAX_BYTES}),
    )

    def clean_file(self) -> "UploadedFile[bytes]":
        file: UploadedFile[bytes] = self.cleaned_data["file"]
        if (file.size or 0) > MAX_BYTES:
            raise forms.ValidationError(_("This file is larger than 10 MB."))
        if _type_of(file) is None:
            raise forms.ValidationError(_("This file is not a PDF, PNG or JPEG, whatever it is called."))
        return file


def may_change(who: Who) -> bool:
    return Role.FIRM_ADMIN in who.parties


@database.one_at_a_time()
def upload(who: Who, *, kind: str, file: "UploadedFile[bytes]") -> Document:
    """Takes what `UploadForm` has accepted."""
    firm, found = _firm_of(who), _type_of(file)
    assert found is not None
    assert who.user is not None
    (media_type, endings), data = found, file.read()
    held = firm.documents.aggregate(count=Count("pk"), size=Sum("size", default=0))
    if held["count"] >= MAX_DOCUMENTS or held["size"] + len(data) > MAX_BYTES_OF_A_FIRM:
        raise NotAllowed(gettext("A firm can store 200 documents and 200 MB."))
    name = re.sub(r"[\\/]", "", "".join(filter(str.isprintable, file.name or "")))[-190:]
    name = name if name.lower().endswith(endings) else name + endings[0]
    document = firm.documents.create(kind=kind, name=name, media_type=media_type, size=len(data), uploaded_by=who.user)
    DocumentContent.objects.create(document=document, data=data)
    audit.record(actor=who.actor, verb="upload_document", subject=firm, file=name, kind=document.get_kind_display())
    if firm.status != Firm.Status.DRAFT:
        notify(
            staff_of(StaffGroup.ADMISSION),
            subject=gettext("%(firm)s: document uploaded") % {"firm": firm},
            text=f"{document.get_kind_display()}: {name}",
            link=reverse("admin:admission_document_change", args=[document.pk]),
        )
    return document


def is_removable(document: Document) -> bool:
    """Once the exchange has been sent a document, it stays on file."""
    firm = document.firm
    return firm.status == Firm.Status.DRAFT and document.uploaded_at >= firm.status_since


@database.one_at_a_time()
def remove(who: Who, document: Document) -> None:
    document.firm = _firm_of(who)
    if not is_removable(document):
        raise NotAllowed(gettext("The exchange has been sent this document, so it stays on file."))
    audit.record(actor=who.actor, verb="remove_document", subject=document.firm, file=document.name)
    Document.objects.filter(pk=document.pk).delete()


def download(document: Document) -> HttpResponse:
    headers = {
        "Content-Disposition": content_disposition_header(True, document.name),
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(bytes(document.content.data), document.media_type, headers=headers)


def _firm_of(who: Who) -> Firm:
    if not may_change(who):
        raise WrongRole(gettext("Only a firm administrator can change its documents."))
    return Firm.objects.get(pk=who.firm)


def _type_of(file: "UploadedFile[bytes]") -> tuple[str, tuple[str, ...]] | None:
    start = file.read(8)
    file.seek(0)
    return next((found for signature, found in _TYPES.items() if start.startswith(signature)), None)
