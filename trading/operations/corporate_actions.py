"""Corporate actions (Equiduct § 13(1)–(3)). Each waits in the outbox from its entry until its ex-day begins."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import messages, notices
from admission.models import Decision, Firm, Instrument
from portal.core import clock, facts
from portal.core.admin.widgets import AutocompleteSelect
from portal.core.forms import ActForm, from_today
from portal.core.lifecycle import Lifecycle, NotAllowed, Step, Transition, Who
from portal.core.staff import StaffGroup
from trading import instruments
from trading.engine import commands, prices
from trading.engine.vocabulary import CancelReason, Suffix
from trading.models import CorporateAction, Order
from trading.operations import cum_trading, publicity
from trading.runtime import decisions
from trading.schedule.timetable import Timetable, moment

S, Kind = CorporateAction.Status, CorporateAction.Kind
TERMS = ["instrument", "kind", "ex_day", "deduction", "old_shares", "new_shares", "price"]
RULE = "Equiduct § 13"
_OPERATORS = (StaffGroup.MARKET_OPERATIONS,)
# A writer whose clock is ahead may have begun already.
_MARGIN = timedelta(minutes=1)
# Düsseldorf § 33 II
_SUFFIXES: dict[str, Suffix] = {
    Kind.RIGHTS: Suffix.EX_RIGHTS,
    Kind.DIVIDEND: Suffix.EX_DIVIDEND,
    Kind.REPAYMENT: Suffix.EX_DISTRIBUTION,
    Kind.SPIN_OFF: Suffix.EX_DISTRIBUTION,
    Kind.SPLIT: Suffix.EX_SPLIT,
}


class ReasonedForm(ActForm):
    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        instrument = values.get("instrument") or getattr(self.instance, "instrument", None)
        try:
            publicity.check_names_no_member(values.get("reason", ""), filter(None, [instrument]))
        except forms.ValidationError as error:
            self.add_error("reason", error)
        return values


class AnnouncementForm(ReasonedForm):
    confirmed = forms.BooleanField(label=_("For today: delete its orders at once"), required=False)

    class Meta:
        fields = TERMS

    def prepare(self) -> None:
        field: Any = self.fields["instrument"]
        field.widget = AutocompleteSelect(CorporateAction._meta.get_field("instrument"), admin.site)
        field.queryset = Instrument.objects.exclude(status=Instrument.Status.DELISTED)
        self.fields["ex_day"].validators.append(from_today)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        kind, instrument, outright = values.get("kind"), values.get("instrument"), values.get("price")
        ratio = values.get("old_shares") or values.get("new_shares")
        if outright and (ratio or values.get("deduction")):
            self.add_error("price", _("Give a new price, or a deduction and a ratio, but not both."))
        elif ratio or (kind == Kind.SPLIT and not outright):
            self.require("old_shares", "new_shares")
        if kind in (Kind.DIVIDEND, Kind.REPAYMENT) and not outright:
            self.require("deduction")
        if instrument is None or "ex_day" not in values:
            return values
        last = instruments.state_of(instrument).last_price
        if last and (values.get("deduction") or 0) >= last:
            self.add_error("deduction", _("Must be below the last price, %(price)s.") % {"price": facts.words(last)})
        same = CorporateAction.objects.filter(instrument=instrument, kind=kind, ex_day=values["ex_day"])
        if same.exclude(status=S.CALLED_OFF).exists():
            self.add_error("ex_day", _("This event has been entered for this day already."))
        elif values["ex_day"] == timezone.localdate() and not values["confirmed"]:
            detail = _("It takes effect at once and cannot be called off. %(counts)s Tick this to go ahead.")
            self.add_error("confirmed", detail % {"counts": resting(instrument).words()})
        return values


def resting(instrument: Instrument) -> publicity.Resting:
    return publicity.Resting.of(Instrument.objects.filter(pk=instrument.pk))


def _command(action: CorporateAction) -> commands.CorporateAction:
    return commands.CorporateAction(
        action.instrument_id,
        str(action.pk),
        prices.from_decimal(action.deduction) if action.deduction else 0,
        action.old_shares or 1,
        action.new_shares or 1,
        prices.from_decimal(action.price) if action.price else None,
        _SUFFIXES.get(action.kind) if instruments.offer_of(action.instrument).price_suffixes else None,
    )


def _order(step: Step) -> None:
    action: CorporateAction = step.record
    cum_trading.end_on(action, cum_trading.last_day(action, Timetable.load(action.ex_day)))
    begins = clock.to_datetime(moment(action.ex_day))
    decision = decisions.ordering(_command(action), action.instrument.partition, begins)
    decision.save()
    action.decision_id = decision.pk


def _still_ahead(action: CorporateAction, who: Who) -> None:
    if timezone.localdate(timezone.now() + _MARGIN) >= action.ex_day:
        raise NotAllowed(gettext("Its ex-day has come."), RULE)


def _withdraw(step: Step) -> None:
    Decision.objects.filter(pk=step.record.decision_id).delete()
    cum_trading.end_on(step.record, None)


def _carried_out() -> Q:
    return Q(ex_day__lte=timezone.localdate()) & ~Q(decision_id__in=Decision.objects.values("pk"))


class _Published(Lifecycle):
    def after(self, step: Step) -> None:
        action: CorporateAction = step.record
        headline = str(step.transition.done)
        lines = [*(f"{label}: {value}" for label, value in facts.listed(action, TERMS[1:])), step.reason]
        if action.status == S.ANNOUNCED:
            lines.append(gettext("All orders and quotes are deleted before trading begins on the ex-day."))
            lines += cum_trading.in_words(action.last_cum_day)
        notices.about(action.instrument, headline, lines, rule=RULE)
        subject = f"{action.instrument}: {headline}"
        if action.status != S.EFFECTIVE:
            resting(action.instrument).tell(subject, lines)
            return
        deleted = Order.objects.filter(
            instrument=action.instrument,
            cancel_reason=CancelReason.CORPORATE_ACTION,
            updated_at__gte=clock.to_datetime(moment(action.ex_day)),
        )
        counts = publicity.by_firm(deleted)
        for firm in Firm.objects.filter(pk__in=counts):
            count = gettext("Orders deleted: %(count)d") % {"count": counts[firm.pk]}
            messages.tell_firm(firm, subject, [*lines, count])


CORPORATE_ACTION = _Published(
    model=CorporateAction,
    transitions={
        "announce": Transition(
            _("Announce a corporate action"),
            _("Corporate action announced"),
            [],
            S.ANNOUNCED,
            _OPERATORS,
            _(
                "As the ex-day begins, all orders and quotes in the instrument are deleted and its last price is "
                "adjusted (Equiduct § 13). Your reason is published, and the firms with orders are told."
            ),
            AnnouncementForm,
            effect=_order,
        ),
        "call_off": Transition(
            _("Call it off"),
            _("Corporate action called off"),
            [S.ANNOUNCED],
            S.CALLED_OFF,
            _OPERATORS,
            _("Orders, quotes and the last price stay as they are. Your reason is published."),
            ReasonedForm,
            guard=_still_ahead,
            effect=_withdraw,
            harsh=True,
        ),
        "take_effect": Transition(
            _("Carry out"),
            _("Corporate action carried out"),
            [S.ANNOUNCED],
            S.EFFECTIVE,
            (),
            _("All orders and quotes have been deleted."),
            due=_carried_out,
        ),
    },
)
