"""Storing exchange rates."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from admission import notices, outbox
from admission.models import ExchangeRate
from admission.rate_file import read_rates
from portal.core import audit, database, facts
from portal.core.tables import Source, TableError


@database.one_at_a_time()
def store(rates: Iterable[ExchangeRate], *, actor: audit.Actor, reason: str = "") -> list[ExchangeRate]:
    """Returns those that differ from what was stored. They bind at once, and are published in one notice."""
    known, changed = ExchangeRate.objects.in_bulk(), []
    for rate in rates:
        old = known.get(rate.currency)
        if old is None or (old.rate, old.day) != (rate.rate, rate.day):
            rate.save()
            value = [facts.words(old.rate), facts.words(rate.rate)] if old else facts.words(rate.rate)
            verb = "change" if old else "enter"
            audit.record(actor=actor, verb=verb, subject=rate, reason=reason, rate=value, day=facts.words(rate.day))
            changed.append(rate)
    if changed:
        outbox.publish_rates()
        lines = [f"1 EUR = {facts.words(each.rate)} {each.currency} ({facts.words(each.day)})" for each in changed]
        notices.publish(_("Exchange rates for reference markets"), lines, rule="Equiduct § 29(3)")
    return changed


def read(source: Source) -> list[ExchangeRate]:
    """The rates of a file's latest day, unsaved. One fault refuses the whole file, with a `TableError`."""
    found = read_rates(source)
    if found.faults:
        raise TableError(str(found.faults[0][1]))
    return [rate for _row, rate in found.rates]
