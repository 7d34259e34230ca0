"""What a market maker or liquidity provider fills in."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from admission.models import Exemption, Instrument, Licence, Return, Segment
from admission.workflows.fields import InstrumentsField, LastDayForm, ScopeForm, covered_by, some_of, symbols
from portal.core.forms import ActForm

MAKER, PROVIDER = Licence.Kind.MARKET_MAKER, Licence.Kind.LIQUIDITY_PROVIDER


def held(firm: str, kind: str) -> QuerySet[Licence]:
    return Licence.objects.filter(firm=firm, kind=kind, status__in=Licence.HELD)


def beyond_market_making(firm: str, segment: str | None, named: set[str]) -> str | None:
    """Exchange Rules § 37e(1). What a would-be provider is no market maker for, in words."""
    licences = held(firm, MAKER)
    if segment and not licences.filter(segment=segment).exists():
        return str(_("the whole segment"))
    return some_of(named - covered_by(licences)) or None


def scope_fault(
    firm: str, kind: str, segment: Segment | None, instruments: Iterable[Instrument], apart_from: Licence | None = None
) -> tuple[str, str] | None:
    """The field at fault, and why. No two licences of a kind overlap, or one would undo the exclusion from another."""
    named = {instrument.pk for instrument in instruments}
    others = Licence.objects.filter(firm=firm, kind=kind, status__in=[*Licence.OPEN, *Licence.HELD])
    others = others.exclude(pk=apart_from.pk) if apart_from else others
    twice = (named | (symbols(segment.instruments.all()) if segment else set())) & covered_by(others)
    if twice or (segment and others.filter(segment=segment).exists()):
        detail = _("The firm holds or has applied for %(names)s already. To add to a licence, extend it.")
        return "instruments" if twice & named else "segment", detail % {"names": some_of(twice) or segment}
    if kind == PROVIDER and (beyond := beyond_market_making(firm, segment.pk if segment else None, named)):
        detail = _("A provider must be a market maker, and the firm is none for %(names)s (Exchange Rules § 37e(1)).")
        return "instruments" if named else "segment", detail % {"names": beyond}
    return None


class _NewScopeForm(ScopeForm):
    def check_scope(self, kind: str, extended: Licence | None = None) -> None:
        if self.chosen() is None:
            return
        segment, named = self.cleaned_data["segment"], self.cleaned_data["instruments"]
        if fault := scope_fault(self.instance.firm_id, kind, segment, named, extended):
            self.add_error(*fault)
        elif extended and (twice := {each.pk for each in named} & symbols(extended.covered())):
            self.add_error("instruments", _("The licence covers %(names)s already.") % {"names": some_of(twice)})


class ApplicationForm(_NewScopeForm):
    shown_if = {"conflicts": ("commission_business", [True]), "full_day": ("kind", [MAKER])}

    class Meta:
        fields = [
            "kind",
            "segment",
            "instruments",
            "full_day",
            "equipped",
            "commission_business",
            "conflicts",
            "competes_fairly",
        ]

    def prepare(self) -> None:
        # Exchange Rules §§ 37f(1), 37i
        self.fields["equipped"].required = self.fields["competes_fairly"].required = True

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values["commission_business"]:
            self.require("conflicts")
        if "kind" in values:
            values["full_day"] = values["full_day"] and values["kind"] == MAKER
            self.check_scope(values["kind"])
        return values


class LicenceChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, licence: Any) -> str:
        scope = [licence.segment and str(licence.segment), some_of(symbols(licence.instruments.all()))]
        return f"{licence.get_kind_display()}: {', '.join(filter(None, scope))}"


class _OfLicence(ActForm):
    licence = LicenceChoice(Licence.objects.none(), label=_("Licence"))

    def prepare(self) -> None:
        super().prepare()
        licences = Licence.objects.filter(firm=self.instance.firm_id, status__in=Licence.HELD)
        self.fields["licence"].queryset = licences  # type: ignore[attr-defined]

    def check_covered(self) -> None:
        if "licence" in self.cleaned_data and "instruments" in self.cleaned_data:
            named = {instrument.pk for instrument in self.cleaned_data["instruments"]}
            if beyond := named - symbols(self.cleaned_data["licence"].covered()):
                self.add_error("instruments", _("The licence does not cover %(names)s.") % {"names": some_of(beyond)})


class ExtensionForm(_OfLicence, _NewScopeForm):
    class Meta:
        fields = ["licence", "segment", "instruments"]

    def clean(self) -> dict[str, Any]:
        if licence := self.cleaned_data.get("licence"):
            self.check_scope(licence.kind, licence)
            if licence.segment_id and self.cleaned_data.get("segment"):
                self.add_error("segment", _("A licence covers one whole segment. Apply for another licence."))
        return self.cleaned_data


class ReturnForm(_OfLicence):
    instruments = InstrumentsField()
    shown_if = {"instruments": ("whole", [False])}

    class Meta:
        fields = ["licence", "whole", "instruments"]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values["whole"]:
            values["instruments"] = []
        else:
            self.require("instruments")
            self.check_covered()
        if "licence" in values:
            pending = values["licence"].returns.filter(status__in=Return.PENDING)
            if pending.filter(whole=True).exists() or pending.filter(instruments__in=values.get("instruments", [])):
                self.add_error(None, _("Your firm has declared this return already."))
        return values


class ConfirmationForm(ActForm):
    class Meta:
        fields = ["last_day"]

    def clean_last_day(self) -> Any:
        day = self.cleaned_data["last_day"]
        if day < self.initial["last_day"] or day.replace(day=1) == (day + day.resolution).replace(day=1):
            detail = _("It must be the last day of a month, and not before %(day)s (Exchange Rules § 37k(2)).")
            raise forms.ValidationError(detail % {"day": self.initial["last_day"]})
        return day


class ExemptionForm(_OfLicence, LastDayForm):
    instruments = InstrumentsField(help_text=_("Empty for all of the licence."))

    class Meta:
        fields = ["licence", "ground", "instruments", "until"]

    def clean(self) -> dict[str, Any]:
        self.check_covered()
        licence = self.cleaned_data.get("licence")
        if licence and not licence.provides and self.cleaned_data.get("ground") == Exemption.Ground.HARDSHIP:
            self.add_error("ground", _("This ground is for a liquidity provider's licence."))
        return self.cleaned_data
