"""The guards and effects of the acts on a mistrade case."""

from datetime import datetime, time

from django.utils.translation import gettext as _
from msgspec.structs import replace

from admission import notices
from portal.core import clock, facts
from portal.core.lifecycle import NotAllowed, Step, Who
from trading.engine.prices import from_decimal
from trading.engine.vocabulary import Side, TradeKind
from trading.posttrade import assessment, prints, units
from trading.posttrade.models import Mistrade, SegmentRules
from trading.posttrade.refusals import Refused

S = Mistrade.Status
# Munich § 15(5): from which damage in euros, and until when on the next exchange day.
LATE_FROM, LATE_UNTIL = 5_000, time(11)


def is_applicant(case: Mistrade, who: Who) -> None:
    if who.firm != case.firm_id:
        raise NotAllowed(_("This is for the party that has applied."))


def is_asked(case: Mistrade, who: Who) -> None:
    if who.firm == case.firm_id:
        raise NotAllowed(_("This is for the other party to the trade."))
    if case.agreed:
        raise NotAllowed(_("Your firm has agreed already."))


def receive(step: Step) -> None:
    case = step.record
    if not prints.stands(case.trade):
        raise Refused("already_cancelled", _("This trade has been cancelled already."))
    others = Mistrade.objects.filter(trade=case.trade_id).exclude(pk=case.pk)
    if case.ground == Mistrade.Ground.JOINT:
        same = others.filter(ground=case.ground, status__in=Mistrade.OPEN)
        # A firm that traded with itself is both parties.
        case.agreed = case.buyer_id == case.seller_id
        case.status = S.APPLIED if case.agreed else S.PROPOSED
    else:
        if case.trade.kind == TradeKind.NEGOTIATED:
            detail = _("A negotiated trade has no price that the system determined. Amend it, or ask together.")
            raise Refused("not_contestable", detail, "Equiduct § 41(2)")
        same = others.filter(firm=case.firm_id, ground__in=Mistrade.ERRORS).exclude(status=S.RETRACTED)
        _check_deadline(case)
    if earlier := same.first():
        raise Refused("already_contested", _("There is already “%(case)s”.") % {"case": earlier})


def agree(step: Step) -> None:
    step.record.agreed = True


def grant(step: Step) -> None:
    case, test = step.record, assessment.assess(step.record)
    if not case.agreed:
        if test and test.damage_suffices is False and not step.values.get("split"):
            detail = _("The damage is below %(minimum)s, so this is no mistrade. Both parties can still ask together.")
            rule = "Munich § 15(4)" if case.under_munich else "Equiduct § 41(2)"
            raise Refused("damage_too_small", detail % {"minimum": units.euros(case.minimum_damage)}, rule)
        if step.values.get("faulty") is False:
            detail = _("The figures do not show a faulty price. Set a reference price, or tick your own finding.")
            raise Refused("price_not_faulty", detail, "Equiduct § 41(3)")
    close(step)
    prints.correct(case.trade)
    _announce(case, _("Trade cancelled"), "Equiduct §§ 41(9), 42" if case.agreed else "Equiduct § 41(5)")


def intervene(step: Step) -> None:
    case = step.record
    if case.corrected_price is None:
        prints.correct(case.trade)
    else:
        case.status = S.CORRECTED
        prints.correct(case.trade, replace(prints.deal_of(case.trade), price=from_decimal(case.corrected_price)))
    _announce(case, case.get_status_display(), "Equiduct § 43")


def close(step: Step) -> None:
    case = step.record
    case.costs, case.further_damage = step.values.get("costs"), str(assessment.further_damage(case))


def _check_deadline(case: Mistrade) -> None:
    made = case.trade.trading_time
    deadline = SegmentRules.of(case.instrument).deadline(made)
    if case.received_at <= deadline:
        return
    detail = _("The time to apply ended on %(time)s.")
    if not case.under_munich:
        raise Refused("too_late", _too_late(detail, deadline), "Equiduct § 41(6)")
    extended = clock.in_berlin(units.exchange_day_after(case.instrument, made), LATE_UNTIL)
    if case.received_at > extended:
        raise Refused("too_late", _too_late(detail, max(deadline, extended)), "Munich § 15(5)")
    if not case.hindrance and not _is_heavy(case):
        why = _("It lasts longer only for a damage to your firm from %(amount)s, or if you could not apply in time.")
        detail = f"{detail} {why % {'amount': units.euros(LATE_FROM)}}"
        raise Refused("too_late", _too_late(detail, deadline), "Munich § 15(5)")
    case.late = True


def _too_late(detail: str, deadline: datetime) -> str:
    return f"{detail % {'time': facts.words(deadline)}} {_('Both parties can still ask together.')}"


def _is_heavy(case: Mistrade) -> bool:
    test = assessment.assess(case)
    if test is None or test.damage is None or test.damage < LATE_FROM:
        return False
    return case.firm_id == (case.buyer_id if test.loser is Side.BUY else case.seller_id)


def _announce(case: Mistrade, headline: str, rule: str) -> None:
    words = {"id": case.trade_id, "time": facts.words(case.trade.trading_time)}
    notices.about(case.instrument, headline, [_("This concerns trade %(id)s of %(time)s.") % words], rule=rule)
