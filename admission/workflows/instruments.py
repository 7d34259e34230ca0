"""Listing and delisting (Exchange Rules §§ 18–20, 23, 26). Every step is published as a notice."""

from typing import Any

from django import forms
from django.db.models import Q, TextChoices
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import notices, services
from admission.models import Inclusion, Instrument, ReferenceMarket, Segment
from admission.workflows import base
from admission.workflows.base import PARKETT, STAFF
from portal.core import clock, database, facts
from portal.core.forms import ActForm, from_today
from portal.core.lifecycle import SYSTEM, Lifecycle, NotAllowed, Step, Transition, Who
from portal.core.staff import StaffGroup

S = Instrument.Status
_OPERATORS = (StaffGroup.ADMISSION, StaffGroup.MARKET_OPERATIONS)
_ON_THE_LIST = [S.ANNOUNCED, S.LISTED, S.INACTIVE]


class Ground(TextChoices):
    ISSUER_DOMESTIC = "issuer_domestic", _("The issuer applies; another German exchange goes on trading it")
    ISSUER_FOREIGN = "issuer_foreign", _("The issuer applies; only a foreign market goes on: six months' notice")
    ISSUER_NOWHERE = "issuer_nowhere", _("The issuer applies; no market goes on: a year's notice")
    EX_OFFICIO = "ex_officio", _("Of the exchange's own motion")
    INCLUSION = "inclusion", _("Its inclusion is revoked")


# Exchange Rules § 19(2)
NOTICE_MONTHS: dict[str, int] = {Ground.ISSUER_FOREIGN: 6, Ground.ISSUER_NOWHERE: 12}


class DelistingForm(ActForm):
    ground = forms.ChoiceField(label=_("Ground"), choices=Ground.choices)
    shortened = forms.BooleanField(
        label=_("The issuer has asked for shorter notice, and that does investors no harm"), required=False
    )
    field_order = ["ground", "last_day"]

    class Meta:
        fields = ["last_day"]

    def prepare(self) -> None:
        self.fields["last_day"].required = True
        self.fields["last_day"].validators.append(from_today)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        earliest = clock.months_after(timezone.localdate(), NOTICE_MONTHS.get(values.get("ground", ""), 0))
        if "last_day" in values and values["last_day"] < earliest and not values["shortened"]:
            detail = _("With this ground, it is traded at least until %(day)s (Exchange Rules § 19(2)).")
            self.add_error("last_day", detail % {"day": facts.words(earliest)})
        return values


class Published(Lifecycle):
    def after(self, step: Step) -> None:
        services.publish(step.record)
        lines = [step.reason, *facts.detail_lines(self.model, step.details)]
        rule = "Exchange Rules § 37g(1)" if self.model is Segment else "Exchange Rules §§ 18–20, 27"
        notices.about(step.record, str(step.transition.done), lines, rule=rule)


def _not_announced(instrument: Instrument, who: Who) -> None:
    if instrument.last_day:
        raise NotAllowed(gettext("Its delisting has been announced already."))


def _announced(instrument: Instrument, who: Who) -> None:
    if not instrument.last_day:
        raise NotAllowed(gettext("No delisting has been announced."))


def _call_off(step: Step) -> None:
    step.record.last_day = None


def _end_inclusions(step: Step) -> None:
    from admission.workflows.inclusions import INCLUSION  # Which in turn lists and delists.

    base.carry_over(step, INCLUSION, "end", Inclusion.objects.filter(instrument=step.record))


INSTRUMENT = Published(
    model=Instrument,
    stakes=base.in_the_book,
    transitions={
        "introduce": Transition(
            _("Start trading"),
            _("First day of trading"),
            [S.ANNOUNCED],
            S.LISTED,
            PARKETT,
            _("Trading begins as announced."),
            due=lambda: Q(first_day__lte=timezone.localdate()),
        ),
        "stop_trading": Transition(
            _("Stop trading"),
            _("Trading stopped"),
            [S.ANNOUNCED, S.LISTED],
            S.INACTIVE,
            _OPERATORS,
            _("All its orders and quotes are deleted, and new ones refused (Equiduct § 13). Your reason is published."),
            harsh=True,
        ),
        "start_trading": Transition(
            _("Start trading"),
            _("Trading started"),
            [S.INACTIVE],
            S.LISTED,
            _OPERATORS,
            _("The instrument takes orders and quotes. Your reason is published."),
        ),
        "announce_delisting": Transition(
            _("Announce its delisting"),
            _("Delisting announced"),
            _ON_THE_LIST,
            None,
            STAFF,
            _("After the last day, its orders are deleted and trading ends for good. Your reason is published."),
            DelistingForm,
            guard=_not_announced,
            harsh=True,
        ),
        "call_off_delisting": Transition(
            _("Call the delisting off"),
            _("Delisting called off"),
            _ON_THE_LIST,
            None,
            STAFF,
            _("It stays listed (Exchange Rules § 19(3)). Your reason is published."),
            guard=_announced,
            effect=_call_off,
        ),
        "delist": Transition(
            _("Delist"),
            _("Delisted"),
            _ON_THE_LIST,
            S.DELISTED,
            PARKETT,
            _("The last day of trading has passed. All orders are deleted (Equiduct § 13(2))."),
            then=_end_inclusions,
            due=base.passed("last_day"),
        ),
    },
)

SEGMENT = Published(
    model=Segment,
    transitions={
        "announce_exception": Transition(
            _("Announce exceptional circumstances"),
            _("Exceptional circumstances"),
            [Segment.Status.ACTIVE],
            Segment.Status.EXCEPTIONAL,
            _OPERATORS,
            _("Market makers need not quote in this segment (Exchange Rules § 37g(1)). Your reason is published."),
        ),
        "end_exception": Transition(
            _("End the exceptional circumstances"),
            _("Exceptional circumstances have ended"),
            [Segment.Status.EXCEPTIONAL],
            Segment.Status.ACTIVE,
            _OPERATORS,
            _("The duty to quote binds again. Your reason is published."),
        ),
    },
)


def drop_revoked_markets() -> int:
    """Ends the reference markets whose notice has run out."""
    due = ReferenceMarket.objects.filter(base.passed("last_day")())
    if not due.exists():
        return 0
    with database.one_at_a_time():
        markets = list(due.select_related("instrument"))
        for market in markets:
            changes = {"reference_markets": (market.mic, "")}
            services.change(market.instrument, changes, actor=SYSTEM.actor, related=market.delete)
    return len(markets)
