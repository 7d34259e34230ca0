"""What the engine reports of a market maker or specialist: missed duties, gaps in quoting, and knock-outs."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from admission import messages, notices
from admission.models import Firm, Instrument, Licence
from portal.core import clock, facts
from trading.engine import events as e
from trading.engine.vocabulary import Duty
from trading.surveillance import words
from trading.surveillance.alerts import knock_outs
from trading.surveillance.alerts.watch import Found
from trading.surveillance.models import Alert

Reported = e.DutyMissed | e.QuoteGap | e.KnockedOut
KINDS = (Alert.Kind.DUTY_MISSED, Alert.Kind.QUOTE_GAP, Alert.Kind.KNOCK_OUT)
_NAMED_TRADES = 50


def follow_up(reported: Sequence[tuple[int, Reported]]) -> Iterator[Found]:
    """Publishes and tells what has to be. Run it in the transaction that notes how far the journal has been read."""
    for time, event in reported:
        instrument = Instrument.objects.select_related("segment").get(pk=event.instrument)
        if instrument.segment.is_test:
            continue
        licences = Licence.objects.covering(instrument, Licence.Kind.MARKET_MAKER)
        makers = list(Firm.objects.filter(pk__in=licences.values("firm")))
        if isinstance(event, e.DutyMissed):
            kind, figures = Alert.Kind.DUTY_MISSED, dict[str, Any](duty=event.duty, subject=event.subject)
        elif isinstance(event, e.QuoteGap):
            kind, figures = Alert.Kind.QUOTE_GAP, {"since": event.since, "until": event.until}
            _announce_gap(instrument, makers, figures)
        else:
            kind, figures = Alert.Kind.KNOCK_OUT, _knock_out(instrument, event, time)
        if figures:
            yield from (Found(kind, firm.pk, instrument.pk, time, [], figures) for firm in makers)


def describe(kind: str, figures: dict[str, Any]) -> str:
    if kind == Alert.Kind.QUOTE_GAP:
        times = {name: _moment(figures[name]) for name in ("since", "until") if figures[name]}
        if "until" in times:
            return _("There was no quote from %(since)s until %(until)s.") % times
        return _("There has been no quote since %(since)s.") % times
    if kind == Alert.Kind.KNOCK_OUT:
        terms = {"at": _moment(figures["at"]), "price": words.price(figures["price"]), "count": figures["count"]}
        text = _("Knocked out on %(at)s at %(price)s. Trades at another price since then: %(count)d. Cancel or correct")
        return f"{text % terms}: {', '.join(map(str, figures['trades']))} (Munich § 12(3))."
    if figures["duty"] == Duty.ANSWER:
        return _("Request %(subject)d was within the guaranteed volume, and got no answer (Munich § 11(2)).") % figures
    return _("Order %(subject)d was shown to the specialist, and not executed in time (Munich § 10(1)).") % figures


def _announce_gap(instrument: Instrument, makers: list[Firm], figures: dict[str, Any]) -> None:
    text = describe(Alert.Kind.QUOTE_GAP, figures)
    headline = _("Gap in quoting ended") if figures["until"] else _("Gap in quoting")
    notices.about(instrument, headline, [text], rule="Munich § 11(6)")
    for firm in [] if figures["until"] else makers:
        asked = _("Tell the exchange why, with a report of an outage (Munich § 11(6)).")
        messages.tell_firm(firm, f"{instrument}: {headline}", [text, asked])


def _knock_out(instrument: Instrument, event: e.KnockedOut, time: int) -> dict[str, Any]:
    """Empty if no trade has to be looked at."""
    terms = {"at": _moment(event.at), "price": words.price(event.price)}
    text = _("The barrier was reached on %(at)s. It now trades only at %(price)s.") % terms
    notices.about(instrument, _("Knocked out"), [text], rule="Munich § 12(3)")
    trades = knock_outs.trades_since(instrument.pk, event.at, time, event.price).values_list("id", flat=True)
    if not (count := trades.count()):
        return {}
    return {"at": event.at, "price": event.price, "count": count, "trades": list(trades[:_NAMED_TRADES])}


def _moment(microseconds: int) -> str:
    return facts.words(clock.to_datetime(microseconds))
