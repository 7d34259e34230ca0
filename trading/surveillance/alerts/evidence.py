"""A finding in words, with the order records that show it."""

from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from portal.core import clock, facts
from portal.core.batches import batched
from portal.core.templatetags.parts import amount
from trading.engine.prices import to_decimal
from trading.engine.vocabulary import Side
from trading.surveillance import words
from trading.surveillance.alerts import duties
from trading.surveillance.models import Alert, Finding
from trading.surveillance.records import reading
from trading.surveillance.records.entries import Entry


class Exhibit(NamedTuple):
    time: str
    text: str
    lines: list[words.Line]


def exhibits(findings: list[Finding]) -> list[Exhibit]:
    numbers = sorted({number for finding in findings for number in finding.records})
    lines = {line.number: line for line in words.lines(reading.numbered(numbers))}
    # A negotiated trade has no records to say what became of it.
    later = words.corrections(each.figures["trade"] for each in findings if "trade" in each.figures)
    return [
        Exhibit(
            words.moment(clock.from_datetime(each.time)),
            f"{describe(each)} {later.get(each.figures.get('trade'), '')}".strip(),
            [lines[number] for number in each.records],
        )
        for each in findings
    ]


def pages(findings: QuerySet[Finding]) -> Iterator[list[Entry]]:
    """Each record behind these findings, once."""
    numbers = sorted({number for records in findings.values_list("records", flat=True) for number in records})
    for part in batched(numbers, reading.PAGE):
        yield list(reading.numbered(part))


def describe(finding: Finding) -> str:
    figures = finding.figures
    if finding.alert.kind in duties.KINDS:
        return duties.describe(finding.alert.kind, figures)
    terms = {"firm": finding.alert.firm_id, "quantity": amount(figures["quantity"])}
    terms["price"] = words.price(figures["price"])
    if finding.alert.kind == Alert.Kind.SELF_TRADE:
        owners = {
            "firm": _("Both sides are for its own account."),
            "client": _("Both sides name the same client."),
            "unknown": _("Both sides are for clients, and nothing shows that these differ."),
            "different": _("The sides are for different owners."),
        }
        return f"{_('%(firm)s traded %(quantity)s at %(price)s with itself.') % terms} {owners[figures['owners']]}"
    if finding.alert.kind == Alert.Kind.LARGE_CANCELLATION:
        return _cancellation(figures, terms)
    return _off_market(figures, terms)


def _cancellation(figures: dict[str, Any], terms: dict[str, str]) -> str:
    text = (
        _("%(firm)s cancelled a bid for %(quantity)s at %(price)s, %(seconds)s s after selling %(traded)s.")
        if figures["side"] == Side.BUY
        else _("%(firm)s cancelled an offer of %(quantity)s at %(price)s, %(seconds)s s after buying %(traded)s.")
    )
    sizes = {"value": words.price(figures["price"] * figures["quantity"]), "least": words.price(figures["least_value"])}
    terms |= {"seconds": amount(_cut(to_decimal(figures["delay"])), 2), "traded": amount(figures["traded"])}
    return f"{text % terms} {_('That was worth %(value)s; an order is large from %(least)s.') % sizes}"


def _off_market(figures: dict[str, Any], terms: dict[str, str]) -> str:
    nearest = figures["nearest"]
    terms |= {
        "buyer": figures["buyer"],
        "seller": figures["seller"],
        "distance": amount(_cut(Decimal(abs(figures["price"] - nearest)) * 100 / nearest), 2),
        "nearest": words.price(nearest),
        "percent": amount(to_decimal(figures["percent"])),
        "markets": ", ".join(figures["markets"]),
        **{name: words.price(figures.get(name)) or "–" for name in ("bid", "ask", "last")},
    }
    trade = _(
        "%(buyer)s bought %(quantity)s from %(seller)s at %(price)s, which is %(distance)s%% from %(nearest)s; "
        "the threshold was %(percent)s%%."
    )
    source = _("Last price on %(markets)s: %(last)s.")
    if "last" not in figures:
        source = _("Best on %(markets)s: bid %(bid)s, ask %(ask)s.")
    return " ".join([trade % terms, source % terms, *_negotiated(figures)])


def _negotiated(figures: dict[str, Any]) -> Iterator[str]:
    if "trade" in figures:
        made = {"id": figures["trade"], "time": facts.words(clock.to_datetime(figures["traded_at"]))}
        yield _("This is the large negotiated trade %(id)s, made on %(time)s.") % made
        if figures["buyer"] == figures["seller"]:
            yield _("One of its parties is not a member.")


def _cut(number: Decimal) -> Decimal:
    return number.quantize(Decimal("0.01"), ROUND_DOWN)
