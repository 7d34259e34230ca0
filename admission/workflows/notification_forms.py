"""The terms that two firms agree in a VBBO notification (Equiduct §§ 24(1), 25)."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument, Licence, Segment, VbboNotification
from admission.workflows.fields import ClientLimitsField, ScopeForm, covered_by, some_of, symbols

TERMS = ["segment", "instruments", "max_quantity", "min_quantity", "client_limits", "settlement_route"]
_WITH_VBBO = Segment.Model.EQUIDUCT


def provider_licences() -> QuerySet[Licence]:
    held = Licence.objects.filter(kind=Licence.Kind.LIQUIDITY_PROVIDER, status__in=Licence.HELD)
    return held.filter(firm__status__in=Firm.ADMITTED)


def scope_fault(provider: Firm | str, segment: Segment | None, named: Iterable[Instrument]) -> tuple[str, str] | None:
    """The field that names what the provider cannot fill, and why."""
    if segment and segment.model != _WITH_VBBO:
        return "segment", gettext("Its market model has no VBBO.")
    named = list(named)
    if without := symbols(
        Instrument.objects.filter(pk__in=[each.pk for each in named]).exclude(segment__model=_WITH_VBBO)
    ):
        return "instruments", gettext("The market model of %(names)s has no VBBO.") % {"names": some_of(without)}
    licences = provider_licences().filter(firm=provider)
    making = Licence.objects.filter(firm=provider, kind=Licence.Kind.MARKET_MAKER, status__in=Licence.HELD)
    covered = covered_by(licences) & covered_by(making)
    if beyond := {each.pk for each in named} - covered:
        detail = gettext("The provider is not admitted for %(names)s (Equiduct § 24(1)).")
        return "instruments", detail % {"names": some_of(beyond)}
    if segment and not symbols(segment.instruments.all()) & covered and not licences.filter(segment=segment).exists():
        return "segment", gettext("The provider is admitted for nothing in it (Equiduct § 24(1)).")
    return None


class TermsForm(ScopeForm):
    client_limits = ClientLimitsField(
        label=_("Most per order for client firms"),
        required=False,
        help_text=_("One a line, as in “ACME 500”. It replaces the most per order where an order names that client."),
    )

    class Meta:
        fields = TERMS

    def prepare(self) -> None:
        field: Any = self.fields["segment"]
        field.queryset = field.queryset.filter(model=_WITH_VBBO)

    def clean_min_quantity(self) -> int:
        return self.cleaned_data["min_quantity"] or 0

    def clean(self) -> dict[str, Any]:
        values, chosen = self.cleaned_data, self.chosen()
        if values.get("min_quantity", 0) > values.get("max_quantity", 10**10):
            self.add_error("min_quantity", _("Must not exceed the most per order."))
        provider = values.get("provider") or self.instance.provider_id
        if (
            chosen is not None
            and provider
            and (fault := scope_fault(provider, values["segment"], values["instruments"]))
        ):
            self.add_error(*fault)
        return values


class ProposalForm(TermsForm):
    provider = forms.ModelChoiceField(Firm.objects.none(), label=_("Liquidity provider"))
    firm = forms.ModelChoiceField(Firm.objects.none(), label=_("Order-flow firm"))
    replaces = forms.ModelChoiceField(
        VbboNotification.objects.none(),
        required=False,
        widget=forms.HiddenInput,
        label=_("Replaces"),
        help_text=_("The id of a notification in force, which stays so until this one is signed."),
    )

    class Meta:
        fields = ["provider", "firm", *TERMS]

    def prepare(self) -> None:
        super().prepare()
        fields: Any = self.fields
        providers = Firm.objects.filter(pk__in=provider_licences().values("firm"))
        provides = providers.filter(pk=self.who.firm).exists()
        fields["provider"].queryset = providers
        fields["firm"].queryset = Firm.objects.filter(Q(status__in=Firm.ADMITTED) if provides else Q(pk=self.who.firm))
        own = Q(provider=self.who.firm or "") | Q(firm=self.who.firm or "")
        fields["replaces"].queryset = VbboNotification.objects.filter(own, status__in=VbboNotification.AGREED)
        if provides:
            self.initial.update(provider=self.who.firm, firm=None)
        else:
            fields["firm"].widget = forms.HiddenInput()
        try:
            old = fields["replaces"].clean(self.data.get("replaces") if self.is_bound else self.initial.get("replaces"))
        except forms.ValidationError:
            return
        if old is not None:
            self.initial.update(forms.model_to_dict(old, self.Meta.fields))
            fields["provider"].disabled = fields["firm"].disabled = True

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        old = self.instance.replaces = values.get("replaces")
        if (
            "provider" in values
            and "firm" in values
            and self.who.firm not in (values["provider"].pk, values["firm"].pk)
        ):
            self.add_error("firm", _("Your firm must be the provider or the order-flow firm."))
        if old and old.changes.filter(status__in=VbboNotification.PENDING).exists():
            self.add_error(None, _("A change to this notification is pending. Answer that one or take it back."))
        return values
