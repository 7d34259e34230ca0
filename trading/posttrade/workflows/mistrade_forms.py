"""What a party says when it contests a trade, and what staff say when they decide."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from portal.core import facts
from portal.core.forms import ActForm
from portal.core.language import retell
from portal.core.templatetags.parts import amount
from trading.engine.vocabulary import TradeKind
from trading.models import Trade
from trading.operations.publicity import member_named_in
from trading.posttrade import assessment, costs, units
from trading.posttrade.models import Mistrade, SegmentRules
from trading.posttrade.workflows.fields import Price


class PartyForm(ActForm):
    def changes(self) -> dict[str, Any]:
        """Notes for which firm someone acts, so that the other party's timeline can leave them out."""
        return super().changes() | ({"party": self.who.firm} if self.who.firm else {})


class StaffForm(ActForm):
    def clean_reason(self) -> str:
        reason: str = self.cleaned_data["reason"]
        traded = [self.instance.instrument] if self.instance.instrument_id else []
        if name := member_named_in(reason, traded):
            raise forms.ValidationError(_("Both parties read this, so it must not name %(name)s.") % {"name": name})
        return reason


class CaseForm(PartyForm):
    trade = forms.IntegerField(
        label=_("Trade number"), min_value=1, max_value=2**63 - 1, widget=forms.TextInput({"inputmode": "numeric"})
    )

    def trades(self) -> Any:
        """Those that the actor may name."""
        return Trade.objects.concluded() if self.who.is_staff else Trade.objects.of(self.who.firm or "")

    def clean_trade(self) -> Trade:
        trade: Trade | None = self.trades().filter(pk=self.cleaned_data["trade"]).first()
        if trade is None:
            known = _("There is no trade with this number.")
            raise forms.ValidationError(known if self.who.is_staff else _("Your firm has no trade with this number."))
        assessment.gather(self.instance, trade)
        return trade

    def prepare(self) -> None:
        """A page that is opened for a trade says which that is."""
        named = str(self.data.get("trade") or self.initial.get("trade") or "")
        self.named = self.trades().filter(pk=named).first() if re.fullmatch("[0-9]{1,18}", named) else None
        if self.named is not None:
            self.fields["trade"].help_text = describe(self.named)


def describe(trade: Trade) -> str:
    words = {"quantity": facts.words(trade.quantity), "symbol": trade.instrument_id, "price": amount(trade.price, 2)}
    return _("%(quantity)s %(symbol)s at %(price)s on %(time)s") % (words | {"time": facts.words(trade.trading_time)})


class ApplicationForm(CaseForm):
    ground = forms.ChoiceField(
        label=_("Ground"),
        choices=[(each.value, each.label) for each in Mistrade.Ground if each != Mistrade.Ground.OWN_MOTION],
        initial=Mistrade.Ground.LIMIT.value,
        help_text=_("A wrong quantity alone is as a rule no mistrade (Equiduct § 41(2))."),
    )
    claimed_price = Price(
        label=_("Fair price as you see it"),
        required=False,
        help_text=_("It counts where no reference market traded earlier that day, and under Munich § 15(3)."),
    )

    class Meta:
        fields = ["trade", "ground", "claimed_price", "hindrance"]
        help_texts = {"hindrance": _("Only for a late application under Munich § 15(5).")}

    def prepare(self) -> None:
        super().prepare()
        self.initial["ground"] = self.initial.get("ground") or Mistrade.Ground.LIMIT.value
        if self.named and (rules := SegmentRules.of(self.named.instrument)).regime != SegmentRules.Regime.MUNICH:
            del self.fields["hindrance"]
            self.fields["ground"].help_text = f"{_conditions(self.named, rules)} {self.fields['ground'].help_text}"
        self.shown_if = {
            name: ("ground", list(Mistrade.ERRORS)) for name in ("claimed_price", "hindrance") if name in self.fields
        }


def _conditions(trade: Trade, rules: SegmentRules) -> str:
    words = {
        "time": facts.words(rules.deadline(trade.trading_time)),
        "percent": facts.words(rules.deviation_percent),
        "damage": units.euros(assessment.minimum_damage(rules)),
    }
    text = _(
        "For an error or a fault, apply by %(time)s. As a rule, the price must be more than %(percent)s%% off, and the "
        "damage at least %(damage)s."
    )
    return text % words


class OwnMotionForm(StaffForm, CaseForm):
    corrected_price = Price(
        label=_("Corrected price"),
        required=False,
        help_text=_("Empty to cancel the trade. After a considerable swing, it can stand at another price instead."),
    )

    class Meta:
        fields = ["trade", "corrected_price"]

    def clean(self) -> dict[str, Any]:
        self.instance.ground = Mistrade.Ground.OWN_MOTION
        trade, price = self.cleaned_data.get("trade"), self.cleaned_data.get("corrected_price")
        if trade and price and (fault := _fault(trade, price)):
            self.add_error("corrected_price", fault)
        return self.cleaned_data


def _fault(trade: Trade, price: Decimal) -> Any:
    if trade.kind == TradeKind.NEGOTIATED:
        return _("The parties set the price of a negotiated trade. The exchange can only cancel it.")
    if price == trade.price:
        return _("This is the trade's price already.")
    for order, sign in ((trade.buy_order, 1), (trade.sell_order, -1)):
        if order and order.price and (price - order.price) * sign > 0:
            return _("This is beyond the limit of %(limit)s of order %(id)s.") % {"limit": order.price, "id": order.pk}
    return None


class ReferenceForm(StaffForm):
    reference_price = Price(
        label=_("Reference price"), required=False, help_text=_("Empty to go back to the one that Parkett has found.")
    )

    class Meta:
        fields = ["reference_price"]


class DecisionForm(StaffForm):
    costs = forms.DecimalField(label=_("Costs in EUR"), required=False, min_value=0, max_digits=11, decimal_places=2)

    def is_charged(self) -> bool:
        return costs.bears_fee(self.instance)

    def prepare(self) -> None:
        """Trades in a test segment are not real, and cost nothing."""
        case, field = self.instance, self.fields["costs"]
        if case.instrument.segment.is_test or not self.is_charged():
            del self.fields["costs"]
            return
        field.initial, field.help_text = (
            costs.usual(case),
            _("For the applicant (%(rule)s).") % {"rule": retell(costs.rule_of(case))},
        )

    def clean_costs(self) -> Decimal:
        given, usual = self.cleaned_data["costs"], costs.usual(self.instance)
        if given is not None and given > usual and costs.bears_fee(self.instance):
            raise forms.ValidationError(
                _("The fee of %(fee)s can be reduced, not raised.") % {"fee": units.euros(usual)}
            )
        return usual if given is None else given


class GrantForm(DecisionForm):
    faulty = forms.BooleanField(
        label=_("We find a mistrade although the figures do not show a faulty price"),
        required=False,
        help_text="Equiduct § 41(3)",
    )
    split = forms.BooleanField(
        label=_("The party that gained has split its orders to stay below the minimum damage"),
        required=False,
        help_text="Munich § 15(4)",
    )

    def is_charged(self) -> bool:
        return True

    def prepare(self) -> None:
        """Offers only the findings that the figures leave to be made."""
        super().prepare()
        case, test = self.instance, assessment.assess(self.instance)
        if case.agreed or (test and test.price_is_faulty and test.damage is not None):
            del self.fields["faulty"]
        if case.agreed or not (case.under_munich and test and test.damage_suffices is False):
            del self.fields["split"]
