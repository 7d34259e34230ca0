"""A firm's application: its forms, and what it must contain (Exchange Rules §§ 12, 13; Frankfurt § 14)."""

import re
import secrets
from typing import TYPE_CHECKING, Any, NamedTuple

from django import forms
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import AccessCondition, Document, Firm, Segment, Trader
from portal.core import facts
from portal.core.forms import ActForm

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

MIN_CAPITAL = 50_000
FIELDS = [
    "name",
    "legal_form",
    "address",
    "register_entry",
    "lei",
    "systems",
    "licensed",
    "capital",
    "admitted_elsewhere",
    "management",
    "settlement_route",
    "algorithmic_market_making",
]


class Gap(NamedTuple):
    """Something that an application lacks, and where to supply it: "profile", "documents" or "traders"."""

    text: "StrOrPromise"
    rule: str
    place: str


def needed_document(firm: Firm) -> Document.Kind:
    if firm.on_short_path:
        return Document.Kind.ELSEWHERE
    return Document.Kind.LICENCE if firm.licensed else Document.Kind.CAPITAL


def gaps(firm: Firm) -> list[Gap]:
    found = []
    needed = ["legal_form", "address", "register_entry", "lei", "systems", "settlement_route"]
    if empty := [name for name in needed + ["management"] * (not firm.on_short_path) if not getattr(firm, name)]:
        labels = "; ".join(facts.label_of(Firm, name) for name in empty)
        found.append(Gap(gettext("Fill in: %(labels)s.") % {"labels": labels}, "Exchange Rules § 15(1)", "profile"))
    if not firm.licensed and (firm.capital or 0) < MIN_CAPITAL:
        found.append(Gap(_("State own funds of at least EUR 50,000."), "Frankfurt § 14(1) no. 3", "profile"))
    if not firm.traders.filter(status__in=Trader.LIVE).exists():
        found.append(Gap(_("Name the firm's first trader."), "Exchange Rules § 12(1)", "traders"))
    kind = needed_document(firm)
    if not firm.documents.filter(kind=kind).exists():
        found.append(Gap(gettext("Upload: %(kind)s.") % {"kind": kind.label}, "Exchange Rules § 15(1)", "documents"))
    return found


class DraftForm(ActForm):
    """Only the name is needed to save it."""

    shown_if = {"capital": ("licensed", [False]), "admitted_elsewhere": ("licensed", [True])}

    class Meta:
        fields = FIELDS

    def clean_lei(self) -> str:
        return re.sub(r"[\s-]", "", self.cleaned_data["lei"]).upper()

    def prepare(self) -> None:
        del self.fields["reason"]
        # Room for the spaces with which an LEI is often printed.
        self.fields["lei"] = forms.CharField(label=_("LEI"), max_length=30, required=False)
        # A former member stays who it was in the register and in other firms' records. Staff can change these.
        self.fields["name"].disabled = self.instance.admitted_on is not None
        self.fields["lei"].disabled = self.instance.admitted_on is not None and bool(self.instance.lei)

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data | {"reason": ""}


class StartForm(DraftForm):
    def prepare(self) -> None:
        super().prepare()
        self.initial["systems"] = sorted(set(Segment.objects.values_list("model", flat=True))) or [
            Segment.Model.EQUIDUCT
        ]

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        code = stem = (re.findall("[A-Z0-9]+", slugify(name).upper()) or ["FIRM"])[0][:12]
        while Firm.objects.filter(code=code).exists():
            code = f"{stem}{secrets.randbelow(9000) + 1000}"
        self.instance.code = code
        return name


class AccessForm(ActForm):
    conditions = forms.MultipleChoiceField(
        label=_("Access conditions that are met (Exchange Rules § 14(1))"),
        choices=AccessCondition.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("The firm can trade only while all are met."),
    )

    def prepare(self) -> None:
        if self.instance.status in Firm.ADMITTED:
            self.initial["conditions"] = [
                each for each in AccessCondition if each not in self.instance.unmet_conditions
            ]


class AdmissionForm(AccessForm):
    management_fit = forms.BooleanField(label=_("Its management is reliable, and at least one of them is fit"))
    means = forms.BooleanField(label=_("Its own funds are proven, and nothing calls its means into doubt"))
    settlement = forms.BooleanField(label=_("The orderly settlement of its trades is ensured"))
    comparable = forms.BooleanField(label=_("The other exchange's conditions of admission are comparable"))
    security_received = forms.BooleanField(label=_("The security has been provided"))
    with_traders = forms.BooleanField(label=_("Also admit the traders that it has named"), required=False, initial=True)
    field_order = ["management_fit", "comparable", "means", "settlement", "security_received", "with_traders"]

    def prepare(self) -> None:
        firm = self.instance
        skipped = {
            "management_fit": firm.on_short_path,
            "comparable": not firm.on_short_path,
            "means": firm.licensed,
            "security_received": not firm.security,
        }
        for name in filter(skipped.get, skipped):
            del self.fields[name]
