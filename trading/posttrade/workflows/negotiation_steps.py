"""The guards and effects of the acts on a negotiated trade."""

from collections.abc import Callable
from datetime import time
from typing import cast

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import bars
from portal.core import clock, facts
from portal.core.api.problems import Problem
from portal.core.lifecycle import NotAllowed, Step, Who
from portal.core.models import User
from trading.engine.commands import Deal
from trading.engine.prices import from_decimal
from trading.models import Trade
from trading.posttrade import conditions, prints, units
from trading.posttrade.models import Negotiation
from trading.posttrade.ranges import PriceRange
from trading.posttrade.refusals import Refused
from trading.posttrade.workflows.negotiation_forms import RANGES, TERMS
from trading.runtime import senders

S = Negotiation.Status
# Equiduct § 37(6)
DAYS_TO_CHANGE = 2
_AMENDED = (*TERMS, "flags", "finding")


def may_trade(report: Negotiation, who: Who) -> None:
    """As for an order, the person must be an admitted trader whom nothing bars."""
    try:
        trader = senders.admitted(cast(User, who.user))
    except Problem as problem:
        raise Refused(problem.code, problem.detail, problem.rule) from None
    for bar in bars.all_of(trader.firm):
        if (bar.scope, bar.id) in (("firm", ""), ("trader", trader.code)):
            raise Refused(bar.code, bar.detail, bar.rule)
    if conditions.is_excluded(trader.firm):
        raise Refused("excluded", _("Your firm is excluded from negotiated trades."), "Equiduct § 37(8)")


def may_change(report: Negotiation, who: Who) -> None:
    if timezone.now() > report.deadline:
        detail = _("A negotiated trade can be changed for two exchange days, which ended on %(day)s.")
        raise Refused(
            "too_late", detail % {"day": facts.words(timezone.localdate(report.deadline))}, "Equiduct § 37(6)"
        )
    may_trade(report, who)


def is_asked(report: Negotiation, who: Who) -> None:
    if who.firm == report.proposer_id:
        raise NotAllowed(_("This is for the other party to answer."))


def may_confirm(report: Negotiation, who: Who) -> None:
    is_asked(report, who)
    may_change(report, who)


def has_proposed(report: Negotiation, who: Who) -> None:
    if who.firm != report.proposer_id:
        raise NotAllowed(_("Only the party that proposed this can take it back."))


def receive(step: Step) -> None:
    report, values = step.record, step.values
    if report.seller not in (None, report.firm) and not values["buyer_reports"]:
        detail = _("Between members the seller reports, unless the parties have agreed otherwise.")
        raise Refused("seller_reports", detail, "Equiduct § 37(5)")
    conditions.check_open(report)
    conditions.check_once(report, report.price, report.quantity, report.traded_at, further=values["further"])
    finding = conditions.examine(report, report.price, report.quantity, values[RANGES])
    report.flags, report.finding, report.ranges = finding.flags, finding.words, msgspec.to_builtins(values[RANGES])
    last_day = units.exchange_day_after(report.instrument, report.entered_at, DAYS_TO_CHANGE)
    report.deadline = clock.in_berlin(last_day, time.max)
    _propose(step, S.APPLIED if report.ground else S.PROPOSED)


def propose_amendment(step: Step) -> None:
    """The new terms must fit the market as it was when the trade was reported, or as it is now."""
    report = step.record
    quantity, price, traded_at = (step.values[name] for name in TERMS)
    conditions.check_once(report, price, quantity, traded_at, further=step.values["further"])
    ranges = [*msgspec.convert(report.ranges, list[PriceRange]), *step.values[RANGES]]
    finding = conditions.examine(report, price, quantity, ranges)
    report.new_quantity, report.new_price, report.new_traded_at = quantity, price, traded_at
    report.new_flags, report.new_finding = finding.flags, finding.words
    _propose(step, S.CHANGE_APPLIED if report.ground else S.CHANGE_PROPOSED)


def propose_cancellation(step: Step) -> None:
    _propose(step, S.CHANGE_PROPOSED)


def consent(step: Step) -> None:
    _pass_on(step, S.PROPOSED if step.record.status == S.APPLIED else S.CHANGE_PROPOSED)


def carry_out(step: Step) -> None:
    """Publishes what was waiting: the trade, its amendment or its cancellation."""
    report = step.record
    _check_open(report)
    if report.status in Negotiation.UNPUBLISHED:
        prints.publish(report.instrument, _deal(report))
        report.status = S.PUBLISHED
    elif report.new_price is None:
        prints.correct(_print(report))
        report.status = S.CANCELLED
    else:
        for name in _AMENDED:
            setattr(report, name, getattr(report, f"new_{name}"))
        prints.correct(_print(report), _deal(report))
        report.status = S.PUBLISHED
    forget_change(step)


def drop(status: str) -> Callable[[Step], None]:
    """Ends a report with this status. Of a published trade, only the change that was waiting is dropped."""

    def effect(step: Step) -> None:
        step.record.status = status if step.record.status in Negotiation.UNPUBLISHED else S.PUBLISHED
        forget_change(step)

    return effect


def forget_change(step: Step) -> None:
    report = step.record
    report.proposer = report.new_quantity = report.new_price = report.new_traded_at = None
    report.new_flags = report.new_finding = ""


def _propose(step: Step, status: str) -> None:
    step.record.proposer_id = step.who.firm
    _pass_on(step, status)


def _pass_on(step: Step, status: str) -> None:
    """With a party that is not a member, there is nobody to confirm."""
    report = step.record
    report.status = status
    if status in (S.PROPOSED, S.CHANGE_PROPOSED) and len(report.members) == 1:
        carry_out(step)
    else:
        _check_open(report)


def _check_open(report: Negotiation) -> None:
    """Nothing stands in the way of a cancellation."""
    if report.status in Negotiation.UNPUBLISHED:
        conditions.check_open(report)
        conditions.check_cap(report.instrument, report.price, report.quantity, report.flags)
    elif report.new_price is not None and report.new_quantity is not None:
        conditions.check_open(report)
        conditions.check_cap(report.instrument, report.new_price, report.new_quantity, report.new_flags)


def _print(report: Negotiation) -> Trade:
    trade = report.prints.standing().last()
    if trade is None or not prints.stands(trade):
        raise Refused("not_yet_published", _("The engine has yet to publish the last step. Try again in a moment."))
    return trade


def _deal(report: Negotiation) -> Deal:
    """Towards the exchange, the reporting member stands in for a party that is not a member."""
    return Deal(
        from_decimal(report.price),
        report.quantity,
        report.buyer_id or report.firm_id,
        report.seller_id or report.firm_id,
        clock.from_datetime(report.traded_at),
        tuple(report.flags.split()),
        negotiation=report.pk,
    )
