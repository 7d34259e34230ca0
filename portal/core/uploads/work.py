"""Checks an upload or carries it out, in a request or in Celery."""

import logging
import traceback
from contextlib import nullcontext
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from portal.core import audit, database
from portal.core.api.problems import Problem
from portal.core.lifecycle import NotAllowed
from portal.core.tables import Sent, TableError
from portal.core.uploads.kinds import Job, Kind, Result, all_kinds
from portal.core.uploads.models import File, PreviewRow, Upload
from portal.core.uploads.preview import Preview

logger = logging.getLogger(__name__)

S = Upload.Status
# A worker that has shown no progress for this long has died.
LEASE = timedelta(seconds=60)
MAX_ATTEMPTS = 3
# After this, only an upload's counts and message are left.
ROWS_KEPT = timedelta(hours=24)


def unattended() -> QuerySet[Upload]:
    free = Q(taken_until=None) | Q(taken_until__lt=timezone.now())
    return Upload.objects.filter(free, status__in=Upload.WORKING)


def run(id: int) -> bool:
    """Takes an upload's next step, unless another worker is at it. Returns whether there is more to do."""
    if not unattended().filter(pk=id).update(taken_until=timezone.now() + LEASE, attempts=F("attempts") + 1):
        return False
    work = _Work(Upload.objects.select_related("user").get(pk=id))
    try:
        return work.step()
    except Problem as refusal:
        work.refuse(refusal.explanation, may_pass=refusal.status in (429, 503))
    except (TableError, NotAllowed, PermissionDenied) as refusal:
        work.refuse(str(refusal))
    except Exception as error:
        # Without the exception's message, which may quote the file.
        logger.error("Upload %d: %s\n%s", id, type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
        work.refuse(work.interruption())
    return False


def end(uploads: QuerySet[Upload], status: Upload.Status, **fields: Any) -> bool:
    """Closes the uploads and deletes their files. Returns whether there were any."""
    with transaction.atomic():
        ids = list(uploads.select_for_update().values_list("pk", flat=True))
        Upload.objects.filter(pk__in=ids).update(status=status, taken_until=None, **fields)
        File.objects.filter(upload__in=ids).only("pk").delete()
        if status != S.COMMITTED:
            PreviewRow.objects.filter(upload__in=ids).delete()
    return bool(ids)


def clear_away() -> None:
    now = timezone.now()
    for kind in all_kinds().values():
        if (old := Upload.objects.filter(kind=kind.slug, status=S.READY, created_at__lt=now - kind.keeps_for)).exists():
            end(old, S.EXPIRED, message="")
    rows = PreviewRow.objects.filter(upload__status=S.COMMITTED, upload__created_at__lt=now - ROWS_KEPT)
    if rows.exists():
        rows.delete()


class _Work:
    def __init__(self, upload: Upload) -> None:
        self.upload, self.kind = upload, all_kinds()[upload.kind]
        # Matches nothing once the upload is discarded, or another worker has taken it over.
        self.mine = Upload.objects.filter(pk=upload.pk, status=upload.status, attempts=upload.attempts)
        self.job = Job(upload, [], self._report)

    def step(self) -> bool:
        upload, kind = self.upload, self.kind
        if not upload.user.is_active or kind.firm_of(upload.user) != upload.firm:
            raise PermissionDenied(_("You no longer act for the firm that this file was uploaded for."))
        committing = upload.status == S.COMMITTING
        if upload.attempts > (1 if committing and not kind.atomic and not kind.paced else MAX_ATTEMPTS):
            raise NotAllowed(self.interruption())
        if committing and upload.result:
            return self._finish(kind.carry_on(self.job))
        content = read(kind, self.job)
        if not committing:
            self._offer(Preview(kind.compare(self.job, content)), "")
            return False
        with database.one_at_a_time() if kind.atomic else nullcontext():
            if kind.atomic and not self.mine.select_for_update().first():
                return False
            preview = Preview(kind.compare(self.job, content))
            if preview.fingerprint != upload.fingerprint:
                stale = _("Something has changed since the preview, so nothing was done. This is the new preview.")
                self._offer(preview, stale)
                return False
            result = kind.store(self.job, content)
            audit.record(actor=upload.user, verb="commit", subject=upload, kind=str(kind.title), **upload.counts)
            return self._finish(result)

    def refuse(self, message: str, *, may_pass: bool = False) -> None:
        """After a refusal that may pass, the same preview can be committed again."""
        if may_pass and self.upload.status == S.COMMITTING and not self.upload.result:
            self.mine.update(status=S.READY, taken_until=None, revision=F("revision") + 1, message=message)
        else:
            end(self.mine, S.FAILED, message=message.replace("\0", ""))

    def interruption(self) -> str:
        if self.kind.atomic or self.upload.status == S.CHECKING:
            return _("Parkett could not finish with this file. Nothing was stored.")
        return _("Parkett was interrupted, and may have sent some of this or all. Check before you upload it again.")

    @transaction.atomic
    def _offer(self, preview: Preview, message: str) -> None:
        notes = [note.replace("\0", "") for note in self.job.notes]
        found = {"counts": preview.counts, "fingerprint": preview.fingerprint, "notes": notes, "message": message}
        if self.mine.update(status=S.READY, taken_until=None, revision=F("revision") + 1, **found):
            preview.save(self.upload)

    @transaction.atomic
    def _finish(self, result: Result | None) -> bool:
        if result is None:
            return bool(self.mine.update(taken_until=None, attempts=0))
        if result.lines is not None:
            outcome = Preview(result.lines)
            outcome.save(self.upload)
            self.mine.update(counts=outcome.counts)
        end(self.mine, S.COMMITTED, message=result.message, result=result.data)
        return False

    def _report(self, done: int, total: int) -> None:
        self.mine.update(done=done, total=total, taken_until=timezone.now() + LEASE)


def read(kind: Kind[Any], job: Job) -> Any:
    job.files = [Sent(file.name, bytes(file.content)) for file in job.upload.files.order_by("pk")]
    return kind.read(job)
