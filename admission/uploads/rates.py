from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import rates
from admission.models import ExchangeRate
from admission.rate_file import RateFile, read_rates
from portal.core import facts
from portal.core.models import User
from portal.core.staff import StaffGroup
from portal.core.uploads.kinds import Guide, Job, Kind, Line, Result, as_staff
from portal.core.uploads.models import State


class Rates(Kind[RateFile]):
    url_name = "upload-rates"
    parent = (_("Exchange rates"), "admin:admission_exchangerate_changelist")
    title, subject = _("Import exchange rates"), _("Currency")
    advice = _(
        "Takes the European Central Bank's reference rates as its CSV or XML file, or a table with the columns "
        "date, currency and rate. Of several days, the latest counts."
    )
    promise = _("Either all of these rates are stored, or none. They apply at once, and are published.")
    guide = (
        Guide("Date", _("The day of the rates."), required=True),
        Guide("USD", _("Units for one euro. Each currency has such a column.")),
        Guide("GBP", _("The same for the pound. Pence follow from it.")),
    )
    examples = [[date(2025, 1, 2), Decimal("1.0321"), Decimal("0.83118")]]

    def firm_of(self, user: User) -> str:
        return as_staff(user, StaffGroup.MARKET_OPERATIONS)

    def read(self, job: Job) -> RateFile:
        return read_rates(job.files[0], self.max_rows, job.take)

    def compare(self, job: Job, content: RateFile) -> Iterator[Line]:
        yield from (Line.of(problem, currency) for currency, problem in content.faults)
        known = ExchangeRate.objects.in_bulk()
        for row, rate in content.rates:
            if (old := known.get(rate.currency)) is None:
                yield Line(State.NEW, row, rate.currency, _described(rate))
            elif old.day > rate.day:
                detail = gettext("A later rate is stored, and stays: %(rate)s") % {"rate": _described(old)}
                yield Line(State.UNCHANGED, row, rate.currency, detail)
            elif (old.rate, old.day) == (rate.rate, rate.day):
                yield Line(State.UNCHANGED, row, rate.currency, _described(rate))
            else:
                yield Line(State.CHANGED, row, rate.currency, f"{_described(old)} → {_described(rate)}")

    def store(self, job: Job, content: RateFile) -> Result:
        states = {line.subject: line.state for line in self.compare(job, content) if line.state is not State.FAULTY}
        taken = [rate for _row, rate in content.rates if states[rate.currency] is not State.UNCHANGED]
        rates.store(taken, actor=job.upload.user, reason=job.reason)
        new = sum(state is State.NEW for state in states.values())
        return Result.of(new=new, changed=len(taken) - new)


def _described(rate: ExchangeRate) -> str:
    return f"{facts.words(rate.rate)} ({facts.words(rate.day)})"
