"""What the market board shows. Phases come from the database, so they are there while the engine is not."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django import forms
from django.conf import settings
from django.core.paginator import Paginator
from django.db.models import Count, Min, QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Decision, Firm, Instrument, Licence, ProviderOutage, Segment
from portal.core import clock, facts
from portal.core.templatetags.parts import amount
from trading import labels
from trading.engine.views import FeedHealth, Overview
from trading.engine.vocabulary import HALTS, Phase, ReferenceStatus
from trading.models.schedule import Schedule
from trading.runtime import decisions, gateway
from trading.runtime.health import Feed, Health
from trading.schedule.timetable import Timetable

PAGE = 50
# An engine that answers more slowly than this, in microseconds, is marked.
_SLOW = 500_000
_FEED_STATUS = {
    ReferenceStatus.AUCTION: _("in auction"),
    ReferenceStatus.HALTED: _("halted"),
    ReferenceStatus.CLOSED: _("closed"),
}


class Filter(forms.Form):
    q = forms.CharField(label=_("Name, symbol or ISIN"), required=False, max_length=120)
    segment = forms.ModelChoiceField(Segment.objects.all(), label=_("Segment"), required=False, empty_label=_("All"))
    phase = forms.ChoiceField(label=_("Phase"), required=False, choices=lambda: [("", _("All")), *labels.phases()])
    only = forms.ChoiceField(
        label=_("Only"),
        required=False,
        choices=[("", _("All")), ("stale", _("With a stale feed")), ("vbbo_halted", _("VBBO halted by staff"))],
    )


@dataclass(frozen=True)
class Mark:
    """A few words, and whether they are good, a warning, bad or plain."""

    text: str
    tone: str = "plain"


def gather(chosen: dict[str, Any], page_number: str | None) -> dict[str, Any]:
    """`chosen` has the valid values of the filter."""
    listed = Instrument.objects.filter(status=Instrument.Status.LISTED)
    found = Instrument.objects.matching(chosen.get("q", "")).filter(status=Instrument.Status.LISTED)
    if chosen.get("segment"):
        found = found.filter(segment=chosen["segment"])
    if chosen.get("phase"):
        found = found.filter(state__phase=chosen["phase"])
    asked: dict[int, list[str]] = {partition: [] for partition in range(settings.PARTITIONS)}
    symbols = list(found.values_list("pk", flat=True))
    if only := chosen.get("only"):
        wanted = {symbol for each in gateway.health(asked).values() if each for symbol in getattr(each, only)}
        symbols = [symbol for symbol in symbols if symbol in wanted]
    page = Paginator(symbols, PAGE).get_page(page_number)
    shown = list(
        listed.filter(pk__in=list(page)).select_related("segment", "state").prefetch_related("reference_markets")
    )
    for instrument in shown:
        asked.get(instrument.partition, []).append(instrument.pk)
    healths = gateway.health(asked)
    return {
        "now": timezone.now(),
        "engine_down": None in healths.values(),
        "partitions": _partitions(healths),
        "segments": _segments(listed),
        "feeds": _feeds([each for each in healths.values() if each]),
        "providers": _providers(),
        "page": page,
        "rows": [_row(instrument, healths.get(instrument.partition)) for instrument in shown],
    }


def providers() -> QuerySet[Firm]:
    """Those that hold a provider's licence, and any other firm that is still marked as unavailable."""
    licensed = Licence.objects.filter(kind=Licence.Kind.LIQUIDITY_PROVIDER, status__in=Licence.HELD)
    firms = Firm.objects.all()
    return firms.filter(pk__in=licensed.values("firm")) | firms.filter(pk__in=ProviderOutage.objects.values("firm"))


def _providers() -> list[tuple[Firm, datetime | None]]:
    outages = dict(ProviderOutage.objects.values_list("firm", "since"))
    return [(firm, outages.get(firm.pk)) for firm in providers()]


def _partitions(healths: dict[int, Health | None]) -> list[dict[str, Any]]:
    rows = []
    for partition, health in healths.items():
        waiting = decisions.waiting(timezone.now()).filter(partition=partition)
        if health is None:
            lag = Mark(gettext("Not answering"), "bad")
        else:
            lag = Mark(f"{amount(health.lag // 1000)} ms", "warn" if health.lag > _SLOW else "good")
        failed = Decision.objects.filter(partition=partition, failed=True).count()
        counts = waiting.aggregate(waiting=Count("pk"), since=Min("created_at"))
        rows.append({"number": partition, "lag": lag, "failed": failed, **counts})
    return rows


def _segments(listed: QuerySet[Instrument]) -> list[dict[str, Any]]:
    now, today = clock.now(), timezone.localdate()
    timetable, counts = (
        Timetable.load(today),
        list(listed.order_by().values_list("segment", "state__phase").annotate(Count("pk"))),
    )
    rows = []
    for segment in Segment.objects.prefetch_related("halts"):
        phases = [(phase or "", _phase(phase), count) for code, phase, count in counts if code == segment.pk]
        if segment.pk not in timetable.schedules:
            coming = gettext("No schedule")
        elif step := next((each for each in timetable.steps(segment.pk, today) if each.time > now), None):
            at = timezone.localtime(clock.to_datetime(step.time))
            coming = f"{at:%H:%M:%S} {facts.label_of(Schedule, step.name)}"
        else:
            coming = facts.words(timetable.next_trading_day(segment.pk, today))
        rows.append({"segment": segment, "phases": sorted(phases, key=lambda each: each[0]), "next": coming})
    return rows


def _feeds(healths: list[Health]) -> list[dict[str, Any]]:
    totals: dict[str, Feed] = {}
    for market, feed in (item for health in healths for item in health.feeds.items()):
        total = totals.get(market, Feed())
        totals[market] = Feed(total.books + feed.books, total.stale + feed.stale, max(total.latest, feed.latest))
    return [
        {"market": market, "books": feed.books, "stale": feed.stale, "age": _age(feed.latest)}
        for market, feed in sorted(totals.items())
    ]


def _row(instrument: Instrument, health: Health | None) -> dict[str, Any]:
    state, overview = getattr(instrument, "state", None), health.overviews.get(instrument.pk) if health else None
    row = {"instrument": instrument, "state": state, "overview": overview, "phase": _phase(state and state.phase)}
    if health is None or overview is None:
        return row
    if overview.vbbo_halted is None:
        vbbo = Mark(gettext("Running"), "good")
    else:
        vbbo = Mark(gettext("Halted by staff"), "bad") if instrument.pk in health.vbbo_halted else Mark(gettext("None"))
    ends = health.auction_ends.get(instrument.pk)
    return row | {
        "phase": _phase(overview.phase),
        "stage": _phase(overview.stage).text if overview.phase in HALTS else "",
        "ends": ends and clock.to_datetime(ends),
        "vbbo": vbbo,
        "feeds": _marks(instrument, overview),
    }


def _marks(instrument: Instrument, overview: Overview) -> list[Mark]:
    received = {feed.market: feed for feed in overview.feeds}
    further = {market.mic: market for market in instrument.reference_markets.all()}
    marks, awake = [], instrument.markets_of_the_hour()
    for mic in dict.fromkeys(filter(None, [instrument.home_market, *sorted(further)])):
        market = further.get(mic)
        if market and market not in awake:
            mark = Mark(gettext("outside its hours"))
        else:
            mark = _mark(received.get(mic), bool(market and market.replaces))
        marks.append(Mark(f"{mic} {mark.text}", mark.tone))
    return marks


def _mark(feed: FeedHealth | None, is_substitute: bool) -> Mark:
    if feed is None:
        return Mark(gettext("no data"), "warn")
    if feed.stale:
        return Mark(gettext("stale, %(age)s") % {"age": _age(feed.received)}, "bad")
    if feed.status in _FEED_STATUS:
        return Mark(str(_FEED_STATUS[feed.status]), "warn")
    if feed.in_use:
        return Mark(_age(feed.received), "good")
    return Mark(gettext("standing by")) if is_substitute else Mark(gettext("no exchange rate"), "bad")


def _phase(phase: Any) -> Mark:
    if not phase:
        return Mark(gettext("Awaits the engine"), "warn")
    tone = "bad" if phase in HALTS else {Phase.CONTINUOUS: "good", Phase.AUCTION: "warn"}.get(phase, "plain")
    return Mark(str(dict(labels.phases())[phase]), tone)


def _age(received: int) -> str:
    seconds = max(0, clock.now() - received) // 1_000_000
    return f"{seconds} s" if seconds < 120 else f"{seconds // 60} min" if seconds < 7200 else f"{seconds // 3600} h"
