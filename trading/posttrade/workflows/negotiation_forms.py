"""What a member says when it reports or amends a negotiated trade."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import Firm
from admission.validators import MAX_QUANTITY
from portal.core import facts
from portal.core.forms import ActForm
from trading import labels
from trading.engine.vocabulary import Side
from trading.pages.forms import QuantityInput
from trading.posttrade.workflows.fields import InstrumentField, Price, TradingTime

# The key under which the workflow hands a form the market's price ranges.
RANGES = "ranges"
# What an amendment can change.
TERMS = ("quantity", "price", "traded_at")


class TermsForm(ActForm):
    quantity = QuantityInput(label=_("Quantity"), min_value=1, max_value=MAX_QUANTITY)
    price = Price(label=_("Price"))
    further = forms.BooleanField(
        label=_("This is a further trade on the same terms as one reported for that day"), required=False
    )

    def changes(self) -> dict[str, Any]:
        """Of the boxes, only those that are ticked."""
        return {name: words for name, words in super().changes().items() if self.cleaned_data[name] is not False}

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data | {RANGES: self.data.get(RANGES)}


class ReportForm(TermsForm):
    instrument = InstrumentField(label=_("Instrument"))
    side = forms.ChoiceField(label=_("Your side"), choices=labels.sides, initial=Side.SELL)
    counterparty = forms.ModelChoiceField(
        Firm.objects.filter(status__in=Firm.ADMITTED),
        label=_("Other party"),
        required=False,
        empty_label=_("Not a member of the exchange"),
        help_text=_("A member has to confirm the report."),
    )
    traded_at = TradingTime(label=_("Time of the trade"), required=False, help_text=_("Berlin time. Empty for now."))
    buyer_reports = forms.BooleanField(
        label=_("We have agreed that the buyer reports"),
        required=False,
        help_text=_("Between members, the seller reports otherwise (Equiduct § 37(5))."),
    )
    agreed = forms.BooleanField(
        label=_("Both parties have agreed that this exchange publishes the trade, and nobody else"),
        help_text="Equiduct § 37(2) no. 3, (4)",
    )

    field_order = ["instrument", "side", "buyer_reports", "quantity", "price", "counterparty", "non_member"]
    field_order += ["traded_at", "ground", "agreed", "further"]
    shown_if = {"non_member": ("counterparty", [""]), "buyer_reports": ("side", [Side.BUY])}

    class Meta:
        fields = ["instrument", "quantity", "price", "non_member", "traded_at", "ground"]
        labels = {"non_member": _("Name of the other party"), "ground": _("Ground for a price off the market")}
        help_texts = {"ground": _("The exchange must then consent before the trade is published.")}

    def prepare(self) -> None:
        counterparty: Any = self.fields["counterparty"]
        counterparty.queryset = counterparty.queryset.exclude(pk=self.who.firm)
        ground: Any = self.fields["ground"]
        ground.choices = [("", _("None: at the market price, or large in scale")), *ground.choices[1:]]

    def clean_traded_at(self) -> Any:
        return self.cleaned_data["traded_at"] or timezone.now()

    def clean(self) -> dict[str, Any]:
        values, report = self.cleaned_data, self.instance
        if values.get("counterparty"):
            values["non_member"] = ""
        elif "counterparty" in values and values.get("non_member") == "":
            self.add_error("non_member", _("Name the other party, or choose a member."))
        if values.get("ground") and values.get("reason") == "":
            self.add_error("reason", _("Explain the price to the exchange."))
        parties = report.firm, values.get("counterparty")
        report.buyer, report.seller = parties if values.get("side") == Side.BUY else parties[::-1]
        return super().clean()


class AmendmentForm(TermsForm):
    traded_at = TradingTime(label=_("Time of the trade"), required=False, help_text=_("Berlin time. Empty to keep it."))

    field_order = ["quantity", "price", "traded_at", "further"]

    def prepare(self) -> None:
        self.initial = {**self.initial, "quantity": self.instance.quantity, "price": self.instance.price}

    def clean_traded_at(self) -> Any:
        moment = self.cleaned_data["traded_at"] or self.instance.traded_at
        if moment > self.instance.entered_at and moment != self.instance.traded_at:
            raise forms.ValidationError(_("The trade cannot be later than its report."))
        return moment

    def clean(self) -> dict[str, Any]:
        if not self.errors and not self.changes():
            self.add_error("quantity", _("Change a figure first."))
        return super().clean()

    def changes(self) -> dict[str, Any]:
        pairs = {name: (getattr(self.instance, name), self.cleaned_data[name]) for name in TERMS}
        return {name: [facts.words(old), facts.words(new)] for name, (old, new) in pairs.items() if old != new}
