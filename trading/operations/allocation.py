"""What staff fill in to end an allocation auction (Exchange Rules § 36(2))."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from admission.models import Firm
from trading import instruments, labels
from trading.engine.commands import Allocate
from trading.engine.prices import MAX_QUANTITY, from_decimal
from trading.engine.vocabulary import AllocationMethod
from trading.operations.forms import MeasureForm

_OPTIONAL = ("lottery_quantity", "max_allocation", "min_order_quantity", "max_order_quantity")


def _quantity(label: Any, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=1, max_value=MAX_QUANTITY, **options)


def _price(label: Any) -> forms.DecimalField:
    return forms.DecimalField(label=label, min_value=Decimal("0.000001"), max_digits=15, decimal_places=6)


class AllocationForm(MeasureForm):
    """Checks what the engine would refuse, since nobody waits for its answer to a measure."""

    seller = forms.ModelChoiceField(Firm.objects.filter(status=Firm.Status.ACTIVE), label=_("Firm that sells"))
    quantity = _quantity(_("Size of the issue"))
    low = _price(_("Lowest price"))
    high = _price(_("Highest price"))
    method = forms.ChoiceField(label=_("Method"), choices=labels.allocation_methods)
    lottery_quantity = _quantity(_("Drawn by lot"), required=False, help_text=_("With both methods. Empty for half."))
    max_allocation = _quantity(_("Most for one order"), required=False)
    min_order_quantity = _quantity(_("Smallest order that counts"), required=False)
    max_order_quantity = _quantity(_("Largest order that counts"), required=False)

    def clean(self) -> None:
        values, (instrument, *others) = self.cleaned_data, self.scope.instruments
        if others or self.scope.segment or not instruments.takes(instrument, Allocate):
            raise forms.ValidationError(_("Tick one instrument, of a market model that has allocation auctions."))
        if "seller" in values and instrument.segment.model not in values["seller"].admitted_systems:
            self.add_error("seller", _("This firm is not admitted to this trading system."))
        if values.get("low", 0) > values.get("high", values.get("low", 0)):
            self.add_error("high", _("Must not be below the lowest price."))
        for name in ("low", "high"):
            if name in values and not instruments.ladder_of(instrument).allows(from_decimal(values[name])):
                self.add_error(name, _("This price is not on the tick."))
        for name in ("quantity", "max_allocation"):
            if (values.get(name) or 0) % instrument.lot:
                self.add_error(name, _("Must be a multiple of the lot."))

    def terms(self) -> dict[str, str]:
        """They are published, so they leave the firm out."""
        return {name: text for name, text in super().terms().items() if name != "seller"}


def command(values: dict[str, Any], instrument: str) -> Allocate:
    return Allocate(
        instrument=instrument,
        firm=values["seller"].pk,
        quantity=values["quantity"],
        low=from_decimal(values["low"]),
        high=from_decimal(values["high"]),
        method=AllocationMethod(values["method"]),
        **{name: values[name] for name in _OPTIONAL},
    )
