"""A member's application to include a security (Exchange Rules §§ 21–24)."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import services
from admission.models import Firm, Inclusion, Instrument, Segment
from admission.models.fields import QUANTITY
from admission.validators import validate_code
from admission.workflows import base
from admission.workflows.base import ADMIN, PARKETT, STAFF, Workflow
from admission.workflows.instruments import INSTRUMENT, Ground
from portal.core.forms import ActForm, from_today
from portal.core.lifecycle import SYSTEM, NotAllowed, Step, Transition, Who

S, To = Inclusion.Status, Inclusion.AdmittedTo
_SECURITY = ["segment", "isin", "wkn", "name", "kind", "currency", "issuer", "admitted_to", "markets", "home_market"]
_INCLUDED = [S.ACTIVE, S.IN_REVIEW]


def _obstacle(segment: Segment, isin: str, admitted_to: str) -> tuple[str, str] | None:
    listings = Instrument.objects.filter(isin=isin).exclude(status=Instrument.Status.DELISTED)
    regulated = segment.kind == Segment.Kind.REGULATED
    if listings.filter(segment=segment).exists():
        return gettext("This security is listed in that segment already."), "Exchange Rules § 21(1)"
    if regulated and admitted_to == To.NONE:
        return gettext("It must be admitted to an organised market already."), "Exchange Rules § 21(4) no. 1"
    if segment.kind == Segment.Kind.SECOND_REGULATED and admitted_to not in (To.DOMESTIC, To.EEA):
        return gettext("It must be admitted to a regulated market in the EU or EEA."), "Exchange Rules § 24(2)"
    if not regulated and listings.filter(segment__kind=Segment.Kind.REGULATED).exists():
        return gettext("This security is in the regulated market here."), "Exchange Rules § 24(1)"
    return None


class ApplicationForm(ActForm):
    class Meta:
        fields = [*_SECURITY, "undertaking"]

    def prepare(self) -> None:
        self.fields["segment"].queryset = Segment.objects.exclude(kind=Segment.Kind.TEST)  # type: ignore[attr-defined]
        self.fields["undertaking"].required = True

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("admitted_to", To.NONE) != To.NONE:
            self.require("markets")
        if {"segment", "isin", "admitted_to"} <= set(values) and (
            found := _obstacle(values["segment"], values["isin"], values["admitted_to"])
        ):
            self.add_error("segment", f"{found[0]} ({found[1]})")
        return values


class ListingForm(ActForm):
    symbol = forms.CharField(label=_("Symbol"), max_length=20, validators=[validate_code])
    first_day = forms.DateField(label=_("First day of trading"), initial=timezone.localdate, validators=[from_today])
    liquidity_band = forms.IntegerField(label=_("Liquidity band"), min_value=1, max_value=6, initial=6)
    lot = forms.IntegerField(label=_("Lot"), initial=1, validators=QUANTITY)
    issuer_told = forms.BooleanField(label=_("The issuer has been told (Exchange Rules § 21(2))"))

    def clean_symbol(self) -> str:
        if Instrument.objects.filter(symbol=self.cleaned_data["symbol"]).exists():
            raise forms.ValidationError(_("Another listing has this symbol."))
        return str(self.cleaned_data["symbol"])


class SuccessorForm(ActForm):
    successor = forms.ModelChoiceField(
        Firm.objects.filter(status=Firm.Status.ACTIVE), label=_("Member that has agreed to take the duties over")
    )

    def changes(self) -> dict[str, Any]:
        """The timeline is the earlier firm's, which need not know its successor."""
        return {}


class RevocationForm(ActForm):
    last_day = forms.DateField(label=_("Last day of trading"), validators=[from_today])


def _list(step: Step) -> None:
    inclusion = step.record
    if found := _obstacle(inclusion.segment, inclusion.isin, inclusion.admitted_to):
        raise NotAllowed(*found)
    unregulated = Instrument.objects.public().filter(isin=inclusion.isin).exclude(segment__kind=Segment.Kind.REGULATED)
    if inclusion.segment.kind == Segment.Kind.REGULATED and (
        other := unregulated.exclude(last_day__lt=step.values["first_day"]).first()
    ):
        detail = gettext("First announce the delisting of %(symbol)s, to end before this listing begins.")
        raise NotAllowed(detail % {"symbol": other.pk}, "Exchange Rules § 24(1)")
    security = {
        name: getattr(inclusion, name) for name in ("segment", "isin", "name", "kind", "currency", "home_market")
    }
    chosen = {name: step.values[name] for name in ("symbol", "first_day", "liquidity_band", "lot")}
    services.enter(instrument := Instrument(**security, **chosen), actor=step.who.actor)
    inclusion.instrument = instrument


def _hand_over(step: Step) -> None:
    fields = {name: getattr(step.record, name) for name in (*_SECURITY, "undertaking", "instrument")}
    INCLUSION.advance(Inclusion(firm=step.values["successor"], **fields), "take_over", SYSTEM)


def _delist(step: Step) -> None:
    instrument = step.record.instrument
    if not instrument.last_day:
        # The member's name and the staff's reason to it stay out of the notice.
        data = {"ground": Ground.INCLUSION, "last_day": step.values["last_day"]}
        INSTRUMENT.advance(instrument, "announce_delisting", SYSTEM, data)


def _firm_is_active(inclusion: Inclusion, who: Who) -> None:
    if inclusion.firm.status != Firm.Status.ACTIVE:
        raise NotAllowed(gettext("The applicant is not admitted at present."), "Exchange Rules § 22(2)")


def _firm_is_member(inclusion: Inclusion, who: Who) -> None:
    if inclusion.firm.status not in Firm.ADMITTED:
        raise NotAllowed(gettext("The applicant is no longer a member."), "Exchange Rules § 22(2)")


_DUTIES = _("The member ensures orderly trading in it and keeps the exchange informed (Exchange Rules § 22(1)).")

INCLUSION: Workflow = Workflow(
    model=Inclusion,
    slug="inclusions",
    shown=["firm", *_SECURITY, "undertaking", "instrument"],
    columns=["isin", "name", "segment"],
    advice=_("Ask the exchange to trade a security that it does not list yet."),
    opening="apply",
    awaiting=Q(status__in=[S.APPLIED, S.IN_REVIEW]),
    transitions={
        "apply": Transition(
            _("Apply to include a security"),
            _("Applied"),
            [],
            S.APPLIED,
            ADMIN,
            _DUTIES,
            ApplicationForm,
            guard=base.while_admitted,
        ),
        "include": Transition(
            _("Include"),
            _("Included"),
            [S.APPLIED],
            S.ACTIVE,
            STAFF,
            _("The security is listed and announced, without the member's name. Its other parameters can be edited."),
            ListingForm,
            guard=_firm_is_active,
            effect=_list,
        ),
        **base.review(S, retracted=S.LAPSED),
        "ask_to_revoke": Transition(
            _("Ask to revoke it"),
            _("Revocation asked for"),
            [S.ACTIVE],
            S.IN_REVIEW,
            ADMIN,
            _("The exchange revokes it, unless another member takes the duties over (Exchange Rules § 23(1))."),
            needs_reason=True,
            harsh=True,
        ),
        "review": Transition(
            _("Review"),
            _("Under review"),
            [S.ACTIVE],
            S.IN_REVIEW,
            PARKETT,
            _("The member's admission rests or has ended (Exchange Rules § 22(2))."),
        ),
        "keep": Transition(
            _("Keep it"), _("Kept"), [S.IN_REVIEW], S.ACTIVE, STAFF, _("It is traded as before."), guard=_firm_is_member
        ),
        "hand_over": Transition(
            _("Hand it to another member"),
            _("Taken over by another member"),
            _INCLUDED,
            S.HANDED_OVER,
            STAFF,
            _("It is traded as before, and the other member has the duties."),
            SuccessorForm,
            then=_hand_over,
        ),
        "take_over": Transition(_("Take over"), _("Taken over from another member"), [], S.ACTIVE, PARKETT, _DUTIES),
        "revoke": Transition(
            _("Revoke"),
            _("Revoked"),
            _INCLUDED,
            S.REVOKED,
            STAFF,
            _("Its delisting is announced, and takes effect after the last day."),
            RevocationForm,
            then=_delist,
            harsh=True,
        ),
        "end": Transition(_("End"), _("Delisted"), _INCLUDED, S.REVOKED, PARKETT, _("The security is delisted.")),
    },
)
