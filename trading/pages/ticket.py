"""The order ticket."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, cast
from uuid import uuid4

from django import forms
from django.utils.translation import gettext_lazy as _

from admission import priorities
from admission.models import Instrument, Licence
from portal.core.api.parsing import validated
from portal.core.api.problems import Problem
from trading import extras, foresight, instruments, labels, services
from trading.api.requests import MAX_MARK, NewOrderSerializer
from trading.engine.prices import MAX_QUANTITY
from trading.engine.terms import Terms
from trading.engine.vocabulary import TYPE_FIELDS, Condition, OrderType, Route, Side, StopTrigger
from trading.models import Order
from trading.pages import ticket_fields
from trading.pages.forms import DeskForm, PriceInput, QuantityInput
from trading.runtime.senders import Sender

# The rows of the ticket, between the side and the part that is folded away.
_ROWS = (
    ("route", "type"),
    ("quantity", "price"),
    ("peak_quantity",),
    ("peg_to",),
    ("peg_side", "peg_offset"),
    ("trail_amount", "trail_percent"),
    ("trails",),
    ("stop_trigger", "stop_price"),
    ("second_price",),
    ("event_source",),
    ("event_direction", "event_price"),
    ("duration", "capacity"),
    *((name,) for name in ("restriction", "min_quantity", "expire_date", "expire_time", "provider")),
    *((name,) for name in ("prevent_self_match", "self_match_id", "skip_checks")),
)
# The API's fields that the ticket shows under another name.
_SHOWN_AS = {"validity": "duration", "condition": "duration"}
# Folded away until one of them is used.
_FURTHER = ("dea_client", "client_code", "decision_code", "execution_code")
# These stay as they were for the next order.
_KEPT = ("side", "route", "type", "duration", "capacity", "prevent_self_match", "decision_code", "execution_code")
_EXTRAS = labels.extras()
_TRIGGERS = {StopTrigger.TRADE: _("On a trade"), StopTrigger.QUOTE: _("On the quote")}
# The engine does not say which field these are about.
_FORESEEN = ("price_not_on_tick", "quantity_not_round_lot")


def _new_id() -> str:
    return f"desk-{uuid4().hex[:16]}"


class Ticket(DeskForm):
    refusal_fields = {
        "price_not_on_tick": "price",
        "price_outside_collar": "price",
        "quantity_not_round_lot": "quantity",
        "quantity_too_large": "quantity",
        "peak_too_small": "peak_quantity",
        "validity_not_allowed": "duration",
        "pre_trade_check": "skip_checks",
    }

    # New with every ticket, so that a second click is a resend and not a second order.
    client_order_id = forms.CharField(widget=forms.HiddenInput, initial=_new_id)
    side = forms.ChoiceField(label=_("Side"), choices=labels.sides, initial=Side.BUY, widget=forms.RadioSelect)
    route = forms.ChoiceField(label=_("Route"), choices=labels.routes, initial=Route.BOOK)
    type = forms.ChoiceField(label=_("Type"), choices=labels.order_types, initial=OrderType.LIMIT)
    quantity = QuantityInput(label=_("Quantity"), min_value=1)
    price = PriceInput(label=_("Limit"), required=False, max_length=40)
    peak_quantity = QuantityInput(label=_("Peak"), required=False, min_value=1, help_text=_("Only this much is shown."))
    peg_to = forms.ChoiceField(label=_("Pegged to"), required=False, choices=labels.peg_targets)
    peg_side = forms.ChoiceField(label=_("Follows the"), required=False, choices=labels.peg_sides)
    # Without the decimal keypad, which has no minus sign.
    peg_offset = PriceInput(
        label=_("Offset"), required=False, max_length=40, widget=forms.TextInput({"autocomplete": "off"})
    )
    trail_amount = PriceInput(label=_EXTRAS["trail_amount"], required=False, max_length=40)
    trail_percent = PriceInput(label=_("Or in %"), required=False, max_length=40)
    trails = forms.ChoiceField(
        label=_("Follows"),
        required=False,
        choices=[(StopTrigger.TRADE, _("Trades")), (StopTrigger.QUOTE, _("The quote"))],
    )
    stop_trigger = forms.ChoiceField(label=_("Stop"), required=False)
    second_price = PriceInput(label=_EXTRAS["second_price"], required=False, max_length=40)
    event_source = forms.ChoiceField(label=_EXTRAS["event_source"], required=False)
    event_direction = forms.ChoiceField(label=_EXTRAS["event_direction"], required=False, choices=labels.directions)
    event_price = PriceInput(label=_EXTRAS["event_price"], required=False, max_length=40)
    restriction = forms.ChoiceField(label=_EXTRAS["restriction"], required=False)
    self_match_id = forms.CharField(label=_EXTRAS["self_match_id"], required=False, max_length=MAX_MARK)
    skip_checks = forms.BooleanField(label=_EXTRAS["skip_checks"], required=False)
    stop_price = PriceInput(label=_("Stop price"), required=False, max_length=40)
    duration = forms.ChoiceField(label=_("Validity"), required=False)
    expire_date = forms.DateField(label=_("Expiry date"), required=False, widget=forms.DateInput({"type": "date"}))
    expire_time = forms.DateTimeField(
        label=_("Expiry time (Berlin)"), required=False, widget=forms.DateTimeInput({"type": "datetime-local"})
    )
    min_quantity = QuantityInput(label=_("Minimum to trade"), required=False, min_value=1)
    capacity = forms.ChoiceField(label=_("Capacity"), choices=labels.capacities)
    provider = forms.ChoiceField(label=_("Provider"), required=False)
    prevent_self_match = forms.BooleanField(label=_("Prevent a trade with our own orders"), required=False)
    dea_client = forms.CharField(label=_("DEA client"), required=False, max_length=20)
    client_code = QuantityInput(label=_("Client code"), required=False)
    decision_code = QuantityInput(label=_("Decision code"), required=False)
    execution_code = QuantityInput(label=_("Execution code"), required=False)

    def __init__(self, firm: str, instrument: Instrument, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        self.firm, self.instrument, self._foreseen = firm, instrument, dict[str, str]()
        self.offer = instruments.available(instrument)
        cases = ticket_fields.shown_if(self.offer)
        self._cases = {name: each for name, each in cases.items() if each}
        self.fields = {name: field for name, field in self.fields.items() if cases.get(name, True)}
        for name, choices in self._choices():
            cast(forms.ChoiceField, self.fields[name]).choices = choices

    def _choices(self) -> Iterator[tuple[str, labels.Choices]]:
        offer, instrument = self.offer, self.instrument
        yield "type", labels.offered(labels.order_types(), offer)
        yield "duration", [("", _("Standard")), *labels.offered(labels.validities() + labels.conditions(), offer)]
        # Where the rulebook says what a stop watches, the trigger is not sent.
        triggers = [(each, _TRIGGERS[each]) for each in offer.stop_triggers] or [(StopTrigger.QUOTE, _("On the quote"))]
        yield "stop_trigger", [("", _("No stop")), *triggers]
        if "route" in self.fields:
            yield "route", labels.offered(labels.routes(), offer)
        if "restriction" in self.fields:
            yield "restriction", [("", _("None")), *(c for c in labels.restrictions() if c[0] in offer.restrictions)]
        if "event_source" in self.fields:
            yield "event_source", [(mic, mic) for mic in instrument.reference_mics()] or [("", _("None is set up"))]
        if Route.VBBO in offer.routes:
            providers = [(each.code, each.name) for each in priorities.providers(self.firm, instrument)]
            yield "provider", [("", _("By your firm's priority")), *providers]
        elif "provider" in self.fields:
            firms = Licence.objects.covering(instrument, Licence.Kind.LIQUIDITY_PROVIDER).exclude(firm=self.firm)
            yield "provider", [("", _("Your own firm")), *dict(firms.values_list("firm", "firm__name")).items()]

    @property
    def rows(self) -> list[list[forms.BoundField]]:
        return [row for names in _ROWS if (row := [self[name] for name in names if name in self.fields])]

    @property
    def ticks(self) -> str:
        """For the page, which shows the tick at the typed limit: each step's start and tick, in millionths."""
        ladder = instruments.ladder_of(self.instrument)
        return json.dumps(list(zip(ladder.starts, ladder.ticks, strict=True)))

    @property
    def uses_further(self) -> bool:
        return any(self[name].value() not in (None, "") for name in _FURTHER)

    @property
    def shown_if(self) -> str:
        return json.dumps(self._cases)

    @property
    def optional_limit(self) -> str:
        """For the page: the types that may have a limit or none."""
        return " ".join(kind for kind in self.offer.types if "price" in TYPE_FIELDS[kind].optional)

    def applies(self, name: str) -> bool:
        cases = self._cases.get(name, [{}])
        return any(all(self.data.get(other, "") in values for other, values in case.items()) for case in cases)

    def clean(self) -> None:
        # A field that the ticket hides may still hold what was typed earlier.
        for name in self._cases:
            if not self.applies(name):
                self.errors.pop(name, None)
                self.cleaned_data.pop(name, None)
        sound = self.check_each(NewOrderSerializer, self._as_for_the_api())
        # Stand-ins let the other fields be judged while one of these is faulty.
        sound = {"side": Side.BUY, "quantity": MAX_QUANTITY * self.instrument.lot, **sound}
        terms = extras.terms_of({name: sound[name] for name in {*Terms.__struct_fields__, *extras.NAMES} & set(sound)})
        self._show_further(terms.contradictions())
        self._foreseen = dict(foresight.faults(self.instrument, terms))

    def send(self, sender: Sender) -> Order | None:
        """The order, or None with each error beside its field."""
        with self.showing_errors():
            if self.is_valid():
                (entry,) = services.enter_orders(sender, [validated(NewOrderSerializer, self._as_for_the_api())])
                if entry.problem:
                    raise entry.problem
                return entry.order
        # These stop no ticket by themselves: the engine decides, and its refusal goes on record.
        self._show_further(self._foreseen)
        return None

    def following(self) -> "Ticket":
        """The ticket for the next order."""
        return Ticket(self.firm, self.instrument, initial={name: self.cleaned_data.get(name) for name in _KEPT})

    def show_refusal(self, problem: Problem) -> None:
        if problem.code == "duplicate_client_order_id":
            self.data = {**dict(self.data.items()), "client_order_id": _new_id()}
        if problem.code == "validity_not_allowed":
            # The engine's words cover a past expiry.
            self._foreseen = {name: text for name, text in self._foreseen.items() if not name.startswith("expire_")}
        if not (problem.code in _FORESEEN and self._foreseen):
            super().show_refusal(problem)

    def show_error(self, name: str, messages: str | list[str]) -> None:
        name = _SHOWN_AS.get(name, name)
        super().show_error(name if self.applies(name) else "", messages)

    def _show_further(self, faults: Mapping[str, str]) -> None:
        for name, message in faults.items():
            if name not in self.errors:
                self.show_error(name, message)

    def _as_for_the_api(self) -> dict[str, Any]:
        given = self.given
        if duration := given.pop("duration", None):
            given["condition" if duration in list(Condition) else "validity"] = duration
        if trails := given.pop("trails", None):
            given["stop_trigger"] = trails
        if not self.offer.stop_triggers and "stop_price" in given:
            given.pop("stop_trigger", None)
        return {"instrument": self.instrument.pk, **given}
