"""What the exchange announces of its instruments. Test segments are never announced."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from admission.models import Instrument, Notice, Segment, TickLadder
from admission.models.options import OPTIONS
from portal.core import facts

PARAMETERS = [
    "isin",
    "kind",
    "currency",
    "segment",
    "first_day",
    "liquidity_band",
    "tick_ladder",
    "lot",
    "home_market",
    "home_currency",
]


def publish(title: str, lines: Iterable[str], *, rule: str = "", instrument: Instrument | None = None) -> Notice:
    return Notice.objects.create(
        title=title[:200], text="\n".join(filter(None, lines)), rule=rule, instrument=instrument
    )


def about(record: Instrument | Segment | TickLadder, headline: str, lines: Iterable[str], *, rule: str) -> None:
    if isinstance(record, Instrument):
        if not record.segment.is_test:
            publish(f"{record}: {headline}", lines, rule=rule, instrument=record)
    elif record.instruments.public().exists():
        publish(f"{record}: {headline}", lines, rule=rule)


def parameters_of(instrument: Instrument) -> list[tuple[str, str]]:
    """The label and value of each parameter that applies to it."""
    values = instrument.in_force.items()
    common = [(facts.label_of(Instrument, name), facts.words(value)) for name, value in values if value is not None]
    return common + options_of(instrument)


def options_of(record: Instrument | Segment) -> list[tuple[str, str]]:
    """The same for its market model's own settings."""
    in_force = record.options_in_force
    idle = () if in_force.get("balancing_seconds") else ("sponsor_seconds", "sponsor_multiple")
    values = [(name, value) for name, value in in_force.items() if name not in idle]
    return [(str(OPTIONS[name].label), facts.words(value)) for name, value in values if value is not None]


def of_listing(instrument: Instrument) -> None:
    lines = [f"{label}: {value}" for label, value in facts.listed(instrument, PARAMETERS)]
    lines += [f"{label}: {value}" for label, value in parameters_of(instrument)]
    if markets := [*filter(None, [instrument.home_market]), *map(str, instrument.reference_markets.order_by("mic"))]:
        lines.append(_("Reference markets: %(markets)s") % {"markets": ", ".join(markets)})
    about(instrument, _("New listing"), lines, rule="Exchange Rules §§ 18, 21(5), 26(2)")
