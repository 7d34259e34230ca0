"""A firm's day against its limits: the order-to-trade ratios (Munich § 3) and the excessive usage fee (§ 4)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from admission.workflows.fields import some_of
from portal.core import database, facts
from portal.core.templatetags.parts import amount
from trading.usage import folding
from trading.usage.models import Breach, HigherLimit, Tally, Thresholds


class Standing(StrEnum):
    WITHIN = "within"
    NEAR = "near"
    EXCEEDED = "exceeded"

    @classmethod
    def of(cls, used: int, allowed: int | None, thresholds: Thresholds) -> "Standing":
        if allowed is None or not used or 100 * used < thresholds.warning_percent * allowed:
            return cls.WITHIN
        return cls.EXCEEDED if used > allowed else cls.NEAR

    @classmethod
    def worst(cls, standings: Iterable["Standing"]) -> "Standing":
        return max(standings, key=list(cls).index, default=cls.WITHIN)


class Alert(NamedTuple):
    code: str
    rule: str
    headline: str
    detail: str


@dataclass(frozen=True)
class Fee:
    thresholds: Thresholds
    order_events: int
    executions: int

    @classmethod
    def of(cls, tallies: Iterable[Tally], thresholds: Thresholds) -> "Fee":
        events = executions = 0
        for tally in tallies:
            events += tally.order_events + (0 if thresholds.exempts_quotes else tally.quote_events)
            executions += tally.executions
        return cls(thresholds, events, executions)

    @property
    def free_events(self) -> int:
        """The most order events that cost nothing."""
        return int(max(self.thresholds.free_events, self.thresholds.events_per_execution * self.executions))

    @property
    def excess_events(self) -> int:
        """§ 4(1): the free events are a threshold and no allowance. Beyond it, only executions pay for events."""
        if self.order_events <= self.free_events:
            return 0
        return int(self.order_events - self.thresholds.events_per_execution * self.executions)

    @property
    def amount(self) -> Decimal:
        price = self.thresholds.fee_per_event if self.thresholds.charges_fee else 0
        return Decimal(price * self.excess_events).quantize(Decimal("0.01"))


@dataclass(frozen=True)
class Ratio:
    tally: Tally
    count_limit: int
    volume_limit: int
    thresholds: Thresholds

    @property
    def allowed_orders(self) -> int:
        """§ 3(3): without an execution, the limit is one on the orders themselves."""
        return (self.count_limit + 1) * self.tally.executions or self.count_limit

    @property
    def by_count(self) -> Standing:
        return Standing.of(self.tally.orders, self.allowed_orders, self.thresholds)

    @property
    def by_volume(self) -> Standing:
        """§ 3(2): without an execution, there is no such ratio."""
        allowed = (self.volume_limit + 1) * self.tally.traded_volume or None
        return Standing.of(self.tally.order_volume, allowed, self.thresholds)

    @cached_property
    def standing(self) -> Standing:
        return Standing.worst([self.by_count, self.by_volume])

    def words(self) -> str:
        tally = self.tally
        figures = {
            "orders": tally.orders,
            "executions": tally.executions,
            "allowed": self.allowed_orders,
            "ratio": tally.volume_ratio,
            "limit": self.volume_limit,
        }
        text = _("Executions: %(executions)s. Orders: %(orders)s, with %(allowed)s allowed.")
        if tally.traded_volume:
            text += " " + _("Ratio by volume: %(ratio)s, with a limit of %(limit)s.")
        return text % {name: facts.words(value) for name, value in figures.items()}


@dataclass(frozen=True)
class Usage:
    firm: str
    day: date
    thresholds: Thresholds
    fee: Fee
    ratios: list[Ratio]

    @property
    def orders(self) -> int:
        return sum(ratio.tally.orders for ratio in self.ratios)

    @property
    def order_volume(self) -> int:
        return sum(ratio.tally.order_volume for ratio in self.ratios)

    @property
    def load(self) -> Standing:
        """Exchange Rules § 14(2)"""
        limits = self.thresholds
        used = ((self.orders, limits.max_orders), (self.order_volume, limits.max_volume))
        return Standing.worst(Standing.of(count, most, limits) for count, most in used)

    def standing_at(self, standing: Standing) -> list[Ratio]:
        return [ratio for ratio in self.ratios if ratio.standing is standing]

    @property
    def grounds(self) -> list[str]:
        """The limits that are exceeded."""
        standings = {
            Breach.Ground.COUNT: Standing.worst(ratio.by_count for ratio in self.ratios),
            Breach.Ground.VOLUME: Standing.worst(ratio.by_volume for ratio in self.ratios),
            Breach.Ground.LOAD: self.load,
        }
        return [ground.value for ground, standing in standings.items() if standing is Standing.EXCEEDED]

    @property
    def last_offending_order(self) -> int:
        """When the firm last added to a figure that is over its limit."""
        offending = self.ratios if self.load is Standing.EXCEEDED else self.standing_at(Standing.EXCEEDED)
        return max((ratio.tally.last_order for ratio in offending), default=0)

    @property
    def warnings(self) -> list[Alert]:
        return [*self._of_the_fee(), *(self._of_the_limits() if self.thresholds.supervised else [])]

    def _of_the_fee(self) -> list[Alert]:
        fee = self.fee
        standing = Standing.of(fee.order_events, fee.free_events, self.thresholds)
        if standing is Standing.WITHIN or not self.thresholds.charges_fee:
            return []
        words = {"events": amount(fee.order_events), "free": amount(fee.free_events), "fee": amount(fee.amount, 2)}
        detail = _("Order events: %(events)s. Free of charge: up to %(free)s. The fee stands at EUR %(fee)s.") % words
        headline = _("Close to the excessive usage fee") if standing is Standing.NEAR else _("Excessive usage fee due")
        return [Alert(f"fee_{standing}", "Munich § 4", headline, detail)]

    def _of_the_limits(self) -> list[Alert]:
        alerts = []
        headlines = {
            Standing.NEAR: _("Close to a ratio's limit"),
            Standing.EXCEEDED: _("Order-to-trade ratio exceeded"),
        }
        for standing, headline in headlines.items():
            if symbols := {ratio.tally.instrument_id for ratio in self.standing_at(standing)}:
                detail = _("In %(names)s. Send fewer or smaller orders for each execution.")
                rule = "Exchange Rules § 14(3)"
                alerts.append(Alert(f"ratio_{standing}", rule, headline, detail % {"names": some_of(symbols)}))
        if self.load is not Standing.WITHIN:
            headline = _("Close to the daily limit") if self.load is Standing.NEAR else _("Daily limit exceeded")
            alerts.append(Alert(f"load_{self.load}", "Exchange Rules § 14(2)", headline, self.load_in_words()))
        return alerts

    def load_in_words(self) -> str:
        limits = self.thresholds
        parts = [
            (_("Orders: %(used)s, with a limit of %(most)s."), self.orders, limits.max_orders),
            (_("Order volume: %(used)s, with a limit of %(most)s."), self.order_volume, limits.max_volume),
        ]
        return " ".join(text % {"used": amount(n), "most": amount(most)} for text, n, most in parts if most is not None)


def unstored(firm: str, first: date, last: date) -> list[Tally]:
    tallies = (tally for rest in folding.pending() for tally in rest.counter.tallies.values())
    return [tally for tally in tallies if tally.firm_id == firm and first <= tally.day <= last]


def usage_of(firm: str, day: date, *, stored_only: bool = False) -> Usage:
    """With every order that has been acknowledged, unless only what is stored is asked for."""
    with database.consistent_reads():
        tallies = {tally.instrument_id: tally for tally in Tally.objects.filter(firm=firm, day=day)}
        for later in [] if stored_only else unstored(firm, day, day):
            if (tally := tallies.setdefault(later.instrument_id, later)) is not later:
                tally.add(later)
    thresholds = Thresholds.on(day)
    granted = HigherLimit.objects.filter(Q(until=None) | Q(until__gte=day), firm=firm, first_day__lte=day)
    # By instrument, and under None those for all.
    higher: dict[str | None, list[tuple[int, int]]] = {}
    for symbol, count, volume in granted.values_list("instruments", "count_limit", "volume_limit"):
        higher.setdefault(symbol, []).append((count, volume))
    ratios = []
    for symbol, tally in sorted(tallies.items()):
        limits = [(thresholds.count_limit, thresholds.volume_limit)]
        if tally.maker:
            limits += [(thresholds.maker_count_limit, thresholds.maker_volume_limit)]
            limits += [*higher.get(None, []), *higher.get(symbol, [])]
        ratios.append(Ratio(tally, max(each[0] for each in limits), max(each[1] for each in limits), thresholds))
    return Usage(firm, day, thresholds, Fee.of(tallies.values(), thresholds), ratios)
