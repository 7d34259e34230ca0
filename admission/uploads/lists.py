import re
from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of
from admission.models import Instrument
from admission.uploads import naming
from admission.workflows.fields import MAX_NAMED
from portal.core.models import User
from portal.core.tables import NoHeaderError, Row, Rows, read_list
from portal.core.uploads.kinds import Guide, Job, Kind, Line, Result, faults_of
from portal.core.uploads.models import State


class InstrumentLists(Kind[list[Row]]):
    """Stores nothing: its result is the symbols, for a form or a route that takes many instruments."""

    url_name = "upload-instrument-lists"
    title, subject = _("Instruments from a file"), _("Instrument")
    advice = _("Turns a file into a list of symbols, for a licence, an extension or any form that takes instruments.")
    promise = _("This only makes the list. Nothing is applied for until you send the form.")
    act, max_rows = _("Use these instruments"), MAX_NAMED
    guide = (
        Guide("Symbol", _("A listing's symbol. A bare list of symbols or ISINs needs no heading.")),
        Guide("ISIN", _("Without a symbol, it names the primary listing.")),
    )
    examples = [["SAP", ""], ["", "DE0005190003"]]

    def firm_of(self, user: User) -> str:
        return "" if user.is_staff else firm_of(user)

    def read(self, job: Job) -> list[Row]:
        try:
            return list(self.rows(job, naming.COLUMNS))
        except NoHeaderError:
            return list(job.take(_without_remarks(read_list(job.files[0], "instrument", max_rows=self.max_rows))))

    def compare(self, job: Job, content: list[Row]) -> Iterator[Line]:
        finder, first_rows = naming.Finder(content, Instrument.objects.all()), dict[str, int]()
        for row in (each.copy() for each in content):
            instrument = finder.find(row)
            if instrument is None or row.problems:
                yield from faults_of(row, naming.name_in(row))
            elif instrument.pk in first_rows:
                detail = gettext("It is in row %(row)d already.") % {"row": first_rows[instrument.pk]}
                yield Line(State.UNCHANGED, row.number, instrument.pk, detail)
            else:
                first_rows[instrument.pk] = row.number
                yield Line(State.NEW, row.number, instrument.pk, f"{instrument.name}, {instrument.isin}")

    def store(self, job: Job, content: list[Row]) -> Result:
        symbols = [line.subject for line in self.compare(job, content) if line.state is State.NEW]
        return Result(gettext("Copy these symbols into the form's field for instruments."), {"instruments": symbols})


def _without_remarks(rows: Rows) -> Rows:
    """Beside a bare list, a column of several values that name no instrument holds something else."""
    finder = naming.Finder(rows, Instrument.objects.all())
    rows = _without_title(rows, finder)
    sizes = Counter(row.headings["instrument"] for row in rows)
    naming_one = {row.headings["instrument"] for row in rows if finder.find(row.copy())}
    remarks = [column for column, size in sizes.items() if naming_one and size > 1 and column not in naming_one]
    kept = Rows(row for row in rows if row.headings["instrument"] not in remarks)
    kept.ignored = remarks
    return kept


def _without_title(rows: Rows, finder: naming.Finder) -> Rows:
    """Above the first instrument, a row with words is a title. One that may be a mistyped symbol stays, as a fault."""
    first = next((row.number for row in rows if finder.find(row.copy())), 0)
    above = [row for row in rows if row.number < first]
    titles = {row.number for row in above if _is_words(row.cells["instrument"])}
    titles -= {
        row.number for row in above if row.headings["instrument"] == "1" and not _is_words(row.cells["instrument"])
    }
    return Rows(row for row in rows if row.number not in titles)


def _is_words(text: str) -> bool:
    return not re.fullmatch(r"[A-Z0-9._-]+|[a-z0-9._-]+", text)
