from collections.abc import Iterator
from decimal import Decimal

from django import forms
from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.importing import Outcome, import_instruments
from admission.instrument_file import COLUMNS, InstrumentFile, InstrumentRow, parse_instruments
from admission.models import Segment
from portal.core import facts
from portal.core.models import User
from portal.core.uploads.kinds import Guide, Job, Kind, Line, Result
from portal.core.uploads.models import State


def _segments() -> list[tuple[str, str]]:
    known = [(each.code, str(each)) for each in Segment.objects.all()]
    return [("", gettext("The regulated market, for new ones")), *known]


class _Options(forms.Form):
    segment = forms.ChoiceField(
        label=_("Segment"), choices=_segments, required=False, help_text=_("For the rows that name none.")
    )


class Instruments(Kind[InstrumentFile]):
    url_name = "upload-instruments"
    parent = (_("Instruments"), "admin:admission_instrument_changelist")
    title, subject = _("Import instruments"), _("Symbol")
    advice = _(
        "Adds new symbols and updates known ones; what the file does not say stays as it is. "
        "Deutsche Börse's list of tradable instruments loads unchanged."
    )
    promise = _("Either all of this is stored, or none of it. It binds the market at once, and is published.")
    options, max_rows = _Options, 5000
    guide = (
        Guide("ISIN", _("With a correct check digit."), required=True),
        Guide("Symbol", _("Up to 20 letters and digits, once in the file."), required=True),
        Guide("Name", _("Up to 120 characters."), required=True),
        Guide("Currency", _("Three letters."), required=True),
        Guide("Home market", _("Its market identifier code, such as XETR.")),
        Guide("Liquidity band", _("1 to 6, which gives the ticks. The default is 6.")),
        Guide("Last price", _("The price that trading starts from.")),
        Guide("Lot", _("Orders are multiples of it.")),
        Guide("Tick", _("One tick for all prices, in place of a band.")),
        Guide("Kind", _("Share, ETF, ETC, ETN, bond, fund, derivative, right or other.")),
        Guide("Segment", _("Its code. An unknown one is created.")),
        Guide("Active", _("Yes or no.")),
    )
    examples = [["DE000TEST025", "EXAMPLE", "Example share", "EUR", "XETR", 6, Decimal("12.50"), 1, *[""] * 4]]

    def firm_of(self, user: User) -> str:
        if not (user.is_staff and user.has_perms(["admission.add_instrument", "admission.change_instrument"])):
            raise PermissionDenied(gettext("This is for staff who may add and change instruments."))
        return ""

    def read(self, job: Job) -> InstrumentFile:
        return parse_instruments(self.rows(job, COLUMNS))

    def compare(self, job: Job, content: InstrumentFile) -> Iterator[Line]:
        outcome, rows = self._import(job, content, store=False), {row.symbol: row for row in content.instruments}
        symbols = {row.row: row.symbol for row in content.instruments}
        yield from (Line.of(each, symbols.get(each.row or 0, "")) for each in content.errors + outcome.errors)
        for symbol in outcome.new:
            yield Line(State.NEW, rows[symbol].row, symbol, _described(rows[symbol], outcome.segments[symbol]))
        for symbol, changes in outcome.changes.items():
            yield Line(State.CHANGED, rows[symbol].row, symbol, "; ".join(changes))
        yield from (Line(State.UNCHANGED, rows[symbol].row, symbol, rows[symbol].name) for symbol in outcome.unchanged)

    def store(self, job: Job, content: InstrumentFile) -> Result:
        outcome = self._import(job, content, store=True)
        return Result.of(new=len(outcome.new), changed=len(outcome.changed))

    def _import(self, job: Job, content: InstrumentFile, *, store: bool) -> Outcome:
        segment, actor = job.upload.options["segment"] or None, job.upload.user
        return import_instruments(
            content.instruments, segment=segment, actor=actor, reason=job.reason, skip_faulty=True, store=store
        )


def _described(row: InstrumentRow, segment: str) -> str:
    figures = {
        gettext("lot"): row.lot,
        gettext("last price"): row.last_price,
        gettext("tick"): row.ladder[0][1] if row.ladder and len(row.ladder) == 1 else None,
    }
    stated = [f"{label} {facts.words(value)}" for label, value in figures.items() if value is not None]
    return ", ".join([row.name, row.isin, row.currency, segment, *stated])
