"""What the uploader can do. Pages and routes call these."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.db.models.functions import Length
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from kombu.exceptions import OperationalError

from portal.core import audit
from portal.core.api.problems import Problem
from portal.core.language import in_english
from portal.core.models import User
from portal.core.tables import Sent
from portal.core.tables.limits import MEGABYTE
from portal.core.uploads import tasks, work
from portal.core.uploads.kinds import MAX_BYTES, Kind
from portal.core.uploads.models import File, Upload

S = Upload.Status
# Up to this size a file is dealt with in the request, and beyond it by Celery.
MAX_BYTES_AT_ONCE = 32 * 1024
# For each user: those in progress, and the previews that are kept.
MAX_WORKING = 3
MAX_READY = 10


def too_large() -> str:
    return _("An upload has at most %(size)d MB. Split the file.") % {"size": MAX_BYTES // MEGABYTE}


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    def __init__(self, most: int) -> None:
        widget = _FilesInput({"multiple": most > 1, "data-upload-bytes": MAX_BYTES})
        super().__init__(label=gettext_lazy("File"), widget=widget)
        self.most = most

    def clean(self, data: Any, initial: Any = None) -> list[Sent]:
        files = [forms.FileField.clean(self, each) for each in data or [None]]
        if len(files) > self.most:
            raise forms.ValidationError(_("Choose at most %(count)d.") % {"count": self.most})
        if sum(file.size for file in files) > MAX_BYTES:
            raise forms.ValidationError(too_large())
        return [Sent("".join(filter(str.isprintable, file.name))[-120:], file.read()) for file in files]


def form_for(kind: Kind[Any], data: Any = None, files: Any = None) -> forms.Form:
    form = kind.options(data, files)
    form.fields = {"file": _FilesField(kind.max_files), **form.fields}
    return form


def of(user: User, kind: Kind[Any]) -> QuerySet[Upload]:
    return Upload.objects.filter(user=user, kind=kind.slug, firm=kind.firm_of(user)).order_by("-id")


def find(user: User, kind: Kind[Any], id: int) -> Upload:
    """An upload is its uploader's alone, and only while they could make it again."""
    upload = Upload.objects.filter(user=user, kind=kind.slug, pk=id).first()
    if upload is None or kind.firm_of(user) != upload.firm:
        raise Http404
    return upload


def start(kind: Kind[Any], user: User, *, file: Sequence[Sent], **options: Any) -> Upload:
    """Takes the files in. The upload has its preview already, or is still being checked."""
    firm, own = kind.firm_of(user), Upload.objects.filter(user=user)
    with transaction.atomic():
        _require_room(user)
        oldest = own.filter(status=S.READY).order_by("-id").values_list("pk", flat=True)[MAX_READY - 1 :]
        work.end(own.filter(pk__in=list(oldest)), S.EXPIRED, message="")
        name = ", ".join(each.name for each in file)
        upload = Upload.objects.create(kind=kind.slug, user=user, firm=firm, name=name, options=options)
        File.objects.bulk_create(File(upload=upload, name=each.name, content=each.content) for each in file)
    return _set_going(upload, at_once=sum(len(each.content) for each in file) <= MAX_BYTES_AT_ONCE)


def commit(kind: Kind[Any], upload: Upload, *, revision: int, skip_faulty: bool) -> Upload:
    """Carries out the preview with that revision. A second call changes nothing and returns the upload as it is."""
    this = Upload.objects.filter(pk=upload.pk)
    if upload.status == S.READY and upload.created_at < timezone.now() - kind.keeps_for:
        work.end(this.filter(status=S.READY), S.EXPIRED, message="")
        upload.refresh_from_db()
    if upload.status in (S.COMMITTING, S.COMMITTED):
        return upload
    if upload.status != S.READY:
        detail = _("This upload cannot be carried out: its status is “%(status)s”.")
        raise Problem(409, "not_ready", detail % {"status": upload.get_status_display()})
    if revision != upload.revision:
        raise Problem(409, "changed_meanwhile", _("There is a newer preview, so nothing was done. Look at it first."))
    if upload.faults and not skip_faulty:
        detail = _("The file has faulty rows, so nothing was done. Correct them, or choose to leave them out.")
        raise Problem(422, "faulty_rows", detail)
    if upload.faults == sum(upload.counts.values()):
        raise Problem(422, "faulty_rows", _("Every row is faulty, so there is nothing to do."))
    _require_room(upload.user, besides=upload.pk)
    fresh = {"message": "", "attempts": 0, "done": 0, "total": 0}
    if not this.filter(status=S.READY, revision=revision).update(status=S.COMMITTING, **fresh):
        return this.get()
    # What cannot be tried again does not wait in a queue.
    urgent = not kind.atomic and not kind.paced
    return _set_going(upload, at_once=urgent or (not kind.paced and _size(upload) <= MAX_BYTES_AT_ONCE))


@in_english()
def discard(kind: Kind[Any], upload: Upload) -> Upload:
    """Drops an upload that has not been committed, or stops a paced one."""
    this = Upload.objects.filter(pk=upload.pk)
    with transaction.atomic():
        stopped = _("Stopped before the end. What had been sent stays.")
        if kind.paced and work.end(this.filter(status=S.COMMITTING), S.DISCARDED, message=stopped):
            audit.record(actor=upload.user, verb="stop", subject=upload)
        work.end(this.filter(status__in=[S.CHECKING, S.READY]), S.DISCARDED, message="")
    if (upload := this.get()).status in (S.COMMITTING, S.COMMITTED):
        raise Problem(409, "committed", _("This upload has been committed, and cannot be taken back."))
    return upload


def _size(upload: Upload) -> int:
    return int(upload.files.aggregate(size=Sum(Length("content")))["size"] or 0)


def _require_room(user: User, besides: int = 0) -> None:
    if Upload.objects.filter(user=user, status__in=Upload.WORKING).exclude(pk=besides).count() >= MAX_WORKING:
        detail = _("You have %(count)d uploads in progress. Wait for one to finish.") % {"count": MAX_WORKING}
        raise Problem(429, "too_many_uploads", detail)


def _set_going(upload: Upload, *, at_once: bool) -> Upload:
    if at_once:
        work.run(upload.pk)
    else:
        # If the broker is down, beat finds the upload later.
        with suppress(OperationalError):
            tasks.work_on.delay(upload.pk)
    return Upload.objects.get(pk=upload.pk)
