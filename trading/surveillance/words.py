"""Order records in words for people."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from portal.core import clock, facts
from portal.core.language import retell
from portal.core.templatetags.parts import amount
from trading import labels
from trading.engine.prices import to_decimal
from trading.models import Trade
from trading.surveillance.records.entries import DISCONNECTED, Act, Entry, Origin, Standing


class Line(NamedTuple):
    """One record as a row of a table."""

    number: int
    time: str
    firm: str
    instrument: str
    event: str
    order: str
    side: str
    type: str
    price: str
    quantity: str
    remaining: str
    traded: str
    sender: str
    note: str


def lines(entries: Iterable[Entry]) -> list[Line]:
    entries = list(entries)
    later = corrections(entry.fill.trade_id for entry in entries if entry.fill)
    return [_line(entry, later) for entry in entries]


def corrections(trades: Iterable[int]) -> dict[int, str]:
    """What has become of those of these trades that no longer stand. Their records stay as they were."""
    gone = Trade.objects.filter(pk__in=set(trades), cancelled_at__isnull=False)
    cancelled, replaced = (
        _("Trade %(id)s was cancelled on %(time)s."),
        _("Trade %(id)s was replaced by trade %(new)s on %(time)s."),
    )
    return {
        id: (replaced if new else cancelled) % {"id": id, "new": new, "time": facts.words(time)}
        for id, new, time in gone.values_list("id", "replaced_by", "cancelled_at")
    }


def _line(entry: Entry, later: dict[int, str]) -> Line:
    order, fill, why = entry.order, entry.fill, entry.why
    note = later.get(fill.trade_id, "") if fill else ""
    if why:
        reasons = [*labels.cancel_reasons(), (DISCONNECTED, _("The firm's connection was lost"))]
        note = retell(f"{why.detail} ({why.rule})" if why.rule else why.detail) or label(reasons, why.code)
    return Line(
        entry.number,
        moment(entry.time),
        order.firm,
        entry.security.symbol,
        _events()[entry.act],
        order.name,
        label(labels.sides(), order.terms.side),
        kind_of(order),
        price(order.price),
        amount(order.terms.quantity),
        amount(order.remaining),
        f"{amount(fill.quantity)} @ {price(fill.price)}" if fill else "",
        sender_of(order, entry),
        note,
    )


def kind_of(order: Standing) -> str:
    special = {
        Origin.QUOTE: _("Quote"),
        Origin.PROVIDER: _("Provider's share"),
        Origin.REQUEST: _("Request for a quote"),
        Origin.ANSWER: pgettext("noun", "Answer"),
        Origin.SPOT_QUOTE: _("Spot quote"),
    }.get(order.origin)
    kind = special or label(labels.order_types(), order.type)
    if order.stop is None:
        return kind
    return _("%(type)s, stop at %(price)s") % {"type": kind, "price": price(order.stop)}


def sender_of(order: Standing, entry: Entry | None = None) -> str:
    sender = (entry and entry.by) or order.sender
    return ", ".join(filter(None, (sender.trader, sender.dea_client, sender.algorithm)))


def moment(microseconds: int) -> str:
    return f"{timezone.localtime(clock.to_datetime(microseconds)):%Y-%m-%d %H:%M:%S.%f}"


def price(millionths: int | None) -> str:
    return "" if millionths is None else amount(to_decimal(millionths), 2)


def label(choices: labels.Choices, value: Any) -> str:
    return str(dict(choices).get(value, ""))


def _events() -> dict[Act, str]:
    return {
        Act.NEW: _("Entered"),
        Act.TRIGGERED: _("Triggered"),
        Act.REPLACED_BY_MEMBER: _("Amended"),
        Act.REPLACED_BY_SYSTEM: _("Changed by the system"),
        Act.CHANGED_BY_VENUE: _("Status changed"),
        Act.CANCELLED_BY_MEMBER: _("Cancelled by the firm"),
        Act.CANCELLED_BY_VENUE: _("Cancelled by the exchange"),
        Act.REFUSED: _("Refused"),
        Act.EXPIRED: _("Expired"),
        Act.PARTLY_FILLED: _("Partly filled"),
        Act.FILLED: _("Filled"),
        Act.REQUESTED: _("Requested"),
        Act.ANSWERED: _("Answered"),
        Act.AMENDMENT_REFUSED: _("Amendment refused"),
        Act.CANCELLATION_REFUSED: _("Cancellation refused"),
    }
