"""What a kind of upload has to say and do. `settings.UPLOAD_KINDS` lists them."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from django import forms
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.utils.module_loading import import_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from portal.core.models import User
from portal.core.staff import StaffGroup, is_in
from portal.core.tables import Column, Problem, Row, Rows, Sent, read_table
from portal.core.tables.limits import MEGABYTE
from portal.core.templatetags.parts import amount
from portal.core.uploads.models import State, Upload

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

T = TypeVar("T")

MAX_BYTES = 10 * MEGABYTE
_REPORT_EVERY_SECONDS = 0.25
_IGNORED_NAMED = 12


class Line(NamedTuple):
    """What one row of the file would do. `detail` has all that a commit depends on, so that a change shows."""

    state: State
    row: int | None
    subject: str
    detail: str
    column: str = ""
    link: str = ""

    @classmethod
    def of(cls, problem: Problem, subject: str = "") -> "Line":
        return cls(State.FAULTY, problem.row, subject, problem.detail, problem.column or "")


@dataclass
class Result:
    """What a commit has done. `lines` replace the preview."""

    message: str
    data: dict[str, Any] = field(default_factory=dict)
    lines: list[Line] | None = None

    @classmethod
    def of(cls, *, new: int, changed: int) -> "Result":
        message = gettext("Stored. New: %(new)s. Changed: %(changed)s.") % {
            "new": amount(new),
            "changed": amount(changed),
        }
        return cls(message, {"new": new, "changed": changed})


class Guide(NamedTuple):
    """A column, as the upload page explains it and the template heads it."""

    heading: str
    text: "StrOrPromise"
    required: bool = False


@dataclass
class Job:
    """One pass over an upload's files."""

    upload: Upload
    files: list[Sent]
    report: Callable[[int, int], None]
    notes: list[str] = field(default_factory=list)

    @property
    def reason(self) -> str:
        return gettext("Imported from %(file)s") % {"file": self.upload.name}

    def track(self, rows: Iterable[T], total: int) -> Iterator[T]:
        """The rows, while the upload's page shows how far they have been taken."""
        due = 0.0
        for done, row in enumerate(rows):
            if time.monotonic() >= due:
                self.report(done, total)
                due = time.monotonic() + _REPORT_EVERY_SECONDS
            yield row

    def take(self, rows: Rows) -> Iterator[Row]:
        """Like `track`, and notes which columns are not read."""
        if rows.ignored:
            named = ", ".join(heading[:40] for heading in rows.ignored[:_IGNORED_NAMED])
            more = " …" if len(rows.ignored) > _IGNORED_NAMED else "."
            self.notes.append(gettext("These columns are not read: %(names)s") % {"names": named + more})
        return self.track(rows, len(rows))


class Kind(ABC, Generic[T]):
    """`T` is a file's content, once it is read."""

    # Its page's URL name, and the template that frames it.
    url_name: str
    frame = "firm/base.html"
    # The label and the URL name of the page that it belongs to.
    parent: tuple["StrOrPromise", str] | None = None

    title: "StrOrPromise"
    advice: "StrOrPromise"
    # What the preview calls a row's subject.
    subject: "StrOrPromise"
    # What a commit does, and its button.
    promise: "StrOrPromise" = _("Either all of this is stored, or none of it.")
    act: "StrOrPromise" = _("Import")
    guide: Sequence[Guide]
    examples: Sequence[Sequence[Any]] = ()

    max_rows = 20_000
    max_files = 1
    keeps_for = timedelta(hours=24)
    # Further fields beside the file. Their cleaned values are JSON.
    options: type[forms.Form] = forms.Form
    # Whether `store` writes only to the database, and so is all or nothing and safe to try again.
    atomic = True
    # Whether a commit goes on for a while, and can be stopped.
    paced = False

    def __init__(self, path: str) -> None:
        # Its page. The last word of that names its routes.
        self.path, self.slug = path, path.split("/")[-2]

    @abstractmethod
    def firm_of(self, user: User) -> str:
        """The firm that the user uploads for, or empty for staff. Raises `PermissionDenied` if they may not."""

    @abstractmethod
    def read(self, job: Job) -> T:
        """Does the slow work, under no lock. Raises `TableError` if the file as a whole is unreadable."""

    @abstractmethod
    def compare(self, job: Job, content: T) -> Iterable[Line]:
        """The preview, from the venue as it is now. It changes nothing, and raises `NotAllowed` to refuse all."""

    @abstractmethod
    def store(self, job: Job, content: T) -> Result | None:
        """Carries the sound rows out. A paced kind returns None until `carry_on` has finished."""

    def carry_on(self, job: Job) -> Result | None:
        """For a paced kind: the next second or so of its work."""
        raise NotImplementedError

    def rows(self, job: Job, columns: Sequence[Column]) -> Iterator[Row]:
        return job.take(read_table(job.files[0], columns, max_rows=self.max_rows))


def as_staff(user: User, *groups: StaffGroup) -> str:
    """For `firm_of` of a kind that is for staff."""
    if not any(is_in(user, group) for group in groups):
        names = ", ".join(str(group.label) for group in groups)
        raise PermissionDenied(gettext("This is for the exchange's staff in: %(names)s.") % {"names": names})
    return ""


def faults_of(row: Row, subject: str = "") -> list[Line]:
    return [Line.of(problem, subject) for problem in row.problems]


@cache
def all_kinds() -> dict[str, Kind[Any]]:
    kinds = [import_string(name)(path) for path, name in settings.UPLOAD_KINDS.items()]
    return {kind.slug: kind for kind in kinds}
