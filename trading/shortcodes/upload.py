from collections import Counter
from collections.abc import Iterator
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of
from admission.models import Algorithm, Firm
from portal.core import audit
from portal.core.models import Role, User
from portal.core.tables import CellError, Problem, Row
from portal.core.uploads.kinds import Guide, Job, Kind, Line, Result, faults_of
from portal.core.uploads.models import State
from trading.shortcodes import unresolved
from trading.shortcodes.register import Register
from trading.shortcodes.rows import COLUMNS, Entry, read_entry

Entries = list[tuple[Row, Entry | None]]


class ShortCodes(Kind[Entries]):
    url_name = "upload-short-codes"
    parent = (_("Short codes"), "firm-short-codes")
    title, subject = _("Upload short codes"), _("Short code")
    advice = _(
        "Says what the short codes on your orders stand for (Equiduct § 4(2)). A new meaning ends the earlier one "
        "the day before it starts; one with the same first day corrects it. Codes that the file leaves out stay."
    )
    max_rows = 10_000
    guide = (
        Guide("Short code", _("A whole number of up to 18 digits."), required=True),
        Guide("Long code", _("An LEI, a national id, an algorithm's id, AGGR, PNAL or NORE."), required=True),
        Guide("Kind", _("LEI, person or algorithm. Needed only where the long code does not show it.")),
        Guide("Valid from", _("The first day. Empty for today; an earlier day resolves past orders.")),
        Guide("Valid to", _("The last day. Empty for no end.")),
    )
    examples = [
        [1, "AGGR", "", "", ""],
        [2, "PNAL", "", "", ""],
        [3, "NORE", "", "", ""],
        [1001, "DE19640812ERIKAMUSTE", "person", date(2026, 1, 1), ""],
    ]

    def firm_of(self, user: User) -> str:
        return firm_of(user, Role.FIRM_ADMIN)

    def read(self, job: Job) -> Entries:
        algorithms = set(Algorithm.objects.filter(firm=job.upload.firm).values_list("code", flat=True))
        return [(row, read_entry(row, algorithms)) for row in self.rows(job, COLUMNS)]

    def compare(self, job: Job, content: Entries) -> Iterator[Line]:
        for row, _entry in content:
            yield from faults_of(row, row.cells.get("short code", "")[:20])
        yield from _apply(_register(job, content), content)

    def store(self, job: Job, content: Entries) -> Result:
        register = _register(job, content)
        counts = Counter(line.state for line in _apply(register, content))
        if lost_from := register.save():
            unresolved.reopen(lost_from)
        unresolved.strike_off(job.upload.firm)
        figures = {"new": counts[State.NEW], "changed": counts[State.CHANGED]}
        # Without the file's name, which may be a person's.
        firm, user = Firm.objects.get(pk=job.upload.firm), job.upload.user
        audit.record(actor=user, verb="upload_short_codes", subject=firm, reason=str(job.upload), **figures)
        return Result.of(**figures)


def _register(job: Job, content: Entries) -> Register:
    return Register(job.upload.firm, (entry.code for _row, entry in content if entry), timezone.localdate())


def _apply(register: Register, content: Entries) -> Iterator[Line]:
    """Earlier days first, so that the order of the rows does not matter."""
    sound = [(row, entry) for row, entry in content if entry]
    for row, entry in sorted(sound, key=lambda pair: pair[1].valid_from or register.today):
        try:
            state, detail = register.apply(entry, row.number)
        except CellError as error:
            column = row.headings.get("valid_from", row.headings["short code"])
            yield Line.of(Problem(row.number, column, str(error)), str(entry.code))
        else:
            yield Line(state, row.number, str(entry.code), detail)
