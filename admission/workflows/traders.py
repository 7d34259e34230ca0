"""Traders (Exchange Rules §§ 12, 16; Düsseldorf § 18)."""

from itertools import count
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import services
from admission.models import Firm, KillSwitch, Trader
from admission.workflows import base, switches
from admission.workflows.base import ADMIN, PARKETT, STAFF, SUPERVISORS, Party, Workflow
from portal.core.forms import ActForm
from portal.core.lifecycle import SYSTEM, NotAllowed, Step, Transition, Who
from portal.core.models import User

S = Trader.Status
_ADMITTED = [S.ACTIVE, S.SUSPENDED]
_STOPS = _("The trader can no longer enter, amend or cancel anything (Equiduct § 39(3)). The firm's orders stay.")


class PersonField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, user: Any) -> str:
        return f"{user.name} ({user.email})"


class TraderForm(ActForm):
    user = PersonField(
        User.objects.none(),
        to_field_name="email",
        label=_("Person"),
        help_text=_("One of your firm's people, by e-mail address. Invite others under “People”."),
    )

    class Meta:
        fields = ["user", "phone", "fitness", "evidence", "reliable"]

    def prepare(self) -> None:
        self.fields["user"].queryset = User.objects.filter(membership__firm=self.instance.firm_id)  # type: ignore[attr-defined]
        for name in self.Meta.fields:
            self.fields[name].required = True

    def clean_user(self) -> User:
        user: User = self.cleaned_data["user"]
        if user.admissions.filter(status__in=Trader.LIVE).exists():
            raise forms.ValidationError(_("This person has applied or is admitted already (Düsseldorf § 18)."))
        # Rows are never deleted, so an id is never given out twice.
        codes = (f"{self.instance.firm_id[:15]}-{number}" for number in count(1))
        self.instance.code = next(code for code in codes if not Trader.objects.filter(code=code).exists())
        return user


def _firm_is_open(trader: Trader, who: Who) -> None:
    if trader.firm.status in Firm.ENDED:
        raise NotAllowed(gettext("The firm is neither admitted nor applying."), "Exchange Rules § 12(1)")


def _firm_is_admitted(trader: Trader, who: Who) -> None:
    if trader.firm.status not in Firm.ADMITTED:
        raise NotAllowed(gettext("The firm must be admitted first."), "Exchange Rules § 12(1)")


def _give_role(step: Step) -> None:
    services.give_trader_role(step.record, step.who.actor)


def _extras(trader: Trader) -> list[tuple[str, str]]:
    rests = trader.status == S.ACTIVE and trader.firm.status == Firm.Status.DORMANT
    note = [(gettext("At present"), gettext("Rests with the firm (Exchange Rules § 16(5))"))] if rests else []
    return note + switches.engaged(KillSwitch.Scope.TRADER, trader)


TRADER = Workflow(
    model=Trader,
    slug="traders",
    shown=["code", "user", "firm", "phone", "fitness", "evidence", "reliable"],
    columns=["code", "user"],
    open_to_all=["code", "user", "phone"],
    advice=_("Only admitted traders can send orders and quotes. A person is admitted for one firm at a time."),
    opening="apply",
    stakes=lambda trader: base.in_the_book(trader.firm, trader=trader.code) if trader.status in _ADMITTED else "",
    links=switches.release(KillSwitch.Scope.TRADER),
    extras=_extras,
    relations=lambda trader, who: [Party.HOLDER] if who.firm and who.user and trader.user_id == who.user.pk else [],
    awaiting=Q(status=S.APPLIED, firm__status__in=Firm.ADMITTED),
    transitions={
        "apply": Transition(
            _("Apply for a trader"),
            _("Applied"),
            [],
            S.APPLIED,
            ADMIN,
            _("The exchange admits a person who is reliable and professionally fit."),
            TraderForm,
            guard=_firm_is_open,
        ),
        "admit": Transition(
            _("Admit"),
            _("Admitted"),
            [S.APPLIED],
            S.ACTIVE,
            STAFF,
            _("The person can trade for the firm under this id."),
            guard=_firm_is_admitted,
            effect=_give_role,
        ),
        **base.review(S, retracted=S.LAPSED),
        **switches.kill(KillSwitch.Scope.TRADER, _ADMITTED),
        "suspend": Transition(_("Suspend"), _("Suspended"), [S.ACTIVE], S.SUSPENDED, SUPERVISORS, _STOPS, harsh=True),
        "resume": Transition(
            _("Resume"), _("Resumed"), [S.SUSPENDED], S.ACTIVE, SUPERVISORS, _("The trader can trade again.")
        ),
        # Exchange Rules § 16(6)
        "declare_lapse": Transition(
            _("End the admission"), _("Lapsed"), _ADMITTED, S.LAPSED, (*ADMIN, Party.HOLDER), _STOPS, harsh=True
        ),
        **base.annulment(S, _ADMITTED, _STOPS),
        "lapse": Transition(
            _("Lapse"),
            _("Lapsed"),
            Trader.LIVE,
            S.LAPSED,
            PARKETT,
            _("The person leaves, or the firm's admission ends."),
        ),
    },
)


def on_leaving(user: User, firm: Firm, *, actor: Any) -> None:
    """Call this in the transaction that removes a person from the firm."""
    reason = gettext("Removed from the firm by %(actor)s") % {"actor": actor}
    for trader in Trader.objects.filter(user=user, firm=firm, status__in=Trader.LIVE):
        TRADER.advance(trader, "lapse", SYSTEM, {"reason": reason})
