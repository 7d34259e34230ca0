"""The parts of the segment's and the instrument's page that concern trading parameters."""

from typing import TYPE_CHECKING, Any

from django import forms
from django.contrib import admin
from django.db.models import BooleanField, DateField, Exists, ExpressionWrapper, F, OuterRef, Q, TimeField, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import notices
from admission.admin.base import AdmissionAdmin
from admission.models import Coupon, ExchangeRate, Instrument, Licence, ReferenceMarket, Segment, options
from admission.models.operations import HUNDREDTHS
from admission.models.parameters import DEFAULTS, NAMES
from portal.core import facts
from portal.core.forms import ModelForm

_GROUPS = {
    _("The day"): ["opening_session", "collects_when_closed", "auction_seconds"],
    _("Orders"): ["price_collar_percent", "max_order_quantity", "max_order_value", "min_peak", "min_iceberg_value"],
    _("Volatility"): ["dynamic_corridor_percent", "static_corridor_percent", "interruption_seconds"],
    _("Quotes"): ["min_quote_quantity", "max_spread_percent"],
    _("VBBO"): [
        "reference_max_age_seconds",
        "reference_depth",
        "vbbo_without_home",
        "safe_order_retry_seconds",
        "max_price_improvement_percent",
    ],
    _("Fair usage"): [
        "fair_usage_max_value",
        "fair_usage_max_daily_value",
        "fair_usage_max_orders",
        "fair_usage_window_seconds",
    ],
}
PARAMETER_SETS: list[Any] = [
    *((title, {"fields": names}) for title, names in _GROUPS.items()),
    (_("Exceptions"), {"fields": ["switched_off"], "classes": ["collapse"]}),
]


_OF_EQUIDUCT = {
    "opening_session",
    "vbbo_without_home",
    "safe_order_retry_seconds",
    "max_price_improvement_percent",
    *_GROUPS[_("Fair usage")],
}
_OF_ICEBERGS = {"min_peak", "min_iceberg_value"}
if TYPE_CHECKING:
    _WithOptions = ModelForm
else:
    _WithOptions = type(ModelForm)(
        "WithOptions", (ModelForm,), {name: option.formfield() for name, option in options.OPTIONS.items()}
    )


def _model_of(record: Instrument | Segment | None) -> str | None:
    """None for a record that is being entered."""
    if record is None or record._state.adding:
        return None
    return record.segment.model if isinstance(record, Instrument) else record.model


class ParametersForm(_WithOptions):
    """Each empty field shows what applies in its place."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        of_instrument = isinstance(self.instance, Instrument)
        known = not (of_instrument and self.instance._state.adding)
        inherited = self.instance.segment.in_force if of_instrument and known else DEFAULTS
        pattern = gettext("Segment: %(value)s") if of_instrument else gettext("Default: %(value)s")
        model = _model_of(self.instance) or ""
        own = options.in_force(model, self.instance.segment.options if of_instrument and known else None)
        self.fields = {name: field for name, field in self.fields.items() if name in own or name not in options.OPTIONS}
        self.initial = {**self.initial, **options.read(self.instance.options)}
        inherited = inherited | own
        for name in {*NAMES, *own} & set(self.fields):
            value = facts.words(inherited.get(name)) or gettext("off")
            hint, field = pattern % {"value": value} if known else gettext("As the segment"), self.fields[name]
            if isinstance(field, forms.ChoiceField):
                field.widget.choices = [("", hint), (True, _("Yes")), (False, _("No"))]
            else:
                field.widget.attrs["placeholder"] = gettext("Off") if name in self.instance.switched_off else hint
                field.widget.attrs["class"] = "parameter"

    def clean(self) -> dict[str, Any] | None:
        given = {name: value for name, value in self.cleaned_data.items() if name in options.OPTIONS}
        stored = options.as_json(options.read(self.instance.options) | given)
        self.instance.options = {name: value for name, value in stored.items() if value is not None} or None
        return super().clean()


class ParametersAdmin(AdmissionAdmin):
    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        inherited: Any = super().get_fieldsets(request, obj)
        *fieldsets, last = inherited
        editable = obj is None or self.has_change_permission(request, obj)
        if own := options.names_of(_model_of(obj) or ""):
            idle = _OF_EQUIDUCT if _model_of(obj) == Segment.Model.XETRA else _OF_EQUIDUCT | _OF_ICEBERGS
            kept = [(title, [n for n in each["fields"] if n not in idle]) for title, each in fieldsets]
            fieldsets = [
                (_("Reference markets") if title == _("VBBO") else title, {"fields": names})
                for title, names in kept
                if names
            ]
            fieldsets.append((_("Market model"), {"fields": own if editable else ["model_settings"]}))
        return [*fieldsets, last if editable else (_("Exceptions"), {"fields": ["exceptions"]})]

    @admin.display(description=_("settings in force"))
    def model_settings(self, record: Any) -> str:
        return "\n".join(f"{label}: {value}" for label, value in notices.options_of(record))

    @admin.display(description=_("switched off"))
    def exceptions(self, record: Any) -> str:
        """In words, for those who only read."""
        return facts.value_of(record, "switched_off")


class ReferenceMarkets(forms.BaseInlineFormSet):  # type: ignore[type-arg]
    def clean(self) -> None:
        super().clean()
        if any(self.errors):
            return
        rows = [form for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]
        home, replaced = self.instance.home_market, set()
        regular = {home} | {form.instance.mic for form in rows if not form.instance.replaces}
        for form in rows:
            market = form.instance
            terms = market.currency or market.replaces or market.counts_from or market.counts_until
            if market.mic == home and terms:
                form.add_error("mic", _("This is the home market, which always counts. Set its currency above."))
            elif market.replaces and market.replaces not in regular:
                form.add_error("replaces", _("This is not one of the instrument's reference markets."))
            elif market.replaces and market.replaces in replaced:
                form.add_error("replaces", _("This market has a substitute already."))
            replaced.add(market.replaces)


class ReferenceMarketInline(admin.TabularInline):  # type: ignore[type-arg]
    model = ReferenceMarket
    formset = ReferenceMarkets
    extra = 1
    formfield_overrides = {
        TimeField: {"widget": forms.TimeInput({"type": "time"}, "%H:%M")},
        DateField: {"widget": forms.DateInput({"type": "date"}, "%Y-%m-%d")},
    }


class CouponInline(admin.StackedInline):  # type: ignore[type-arg]
    model = Coupon
    formfield_overrides = ReferenceMarketInline.formfield_overrides


def lacks_provider() -> Any:
    """Whether an instrument takes part in the opening although no full-day provider does (Equiduct § 18(1))."""

    def covering(symbol: Any, segment: Any) -> Any:
        licences = Licence.objects.filter(Q(segment=segment) | Q(instruments=symbol), status=Licence.Status.ACTIVE)
        exceptions = Licence.excepted.through.objects.filter(licence=OuterRef("pk"), instrument=OuterRef(symbol))
        return licences.filter(~Exists(exceptions))

    symbol, segment = OuterRef("pk"), OuterRef("segment_id")
    provides = covering(OuterRef(symbol), OuterRef(segment)).filter(
        firm=OuterRef("firm"), kind=Licence.Kind.LIQUIDITY_PROVIDER
    )
    all_day = covering(symbol, segment).filter(Exists(provides), kind=Licence.Kind.MARKET_MAKER, full_day=True)
    opens = Exact(Coalesce("opening_session", "segment__opening_session", Value(True)), True)
    listed = Q(status=Instrument.Status.LISTED, segment__model=Segment.Model.EQUIDUCT)
    return ExpressionWrapper(Q(opens, ~Exists(all_day), listed), BooleanField())


def lacks_rate() -> Any:
    """Whether one of an instrument's reference markets cannot be converted, and so does not count."""
    rated = {"EUR", *ExchangeRate.objects.values_list("currency", flat=True)}
    rated |= {part for part, whole in HUNDREDTHS.items() if whole in rated}

    def unconvertible(theirs: str, ours: str) -> Q:
        same = Q(**{theirs: F(ours)}) | Q(**{theirs: ""})
        for pair in HUNDREDTHS.items():
            same |= Q(**{f"{theirs}__in": pair, f"{ours}__in": pair})
        return ~same & ~Q(**{f"{theirs}__in": rated, f"{ours}__in": rated})

    further = ReferenceMarket.objects.filter(
        unconvertible("currency", "instrument__currency"), instrument=OuterRef("pk")
    )
    return ExpressionWrapper(unconvertible("home_currency", "currency") | Q(Exists(further)), BooleanField())


_WARNINGS = {
    "lacks_provider": _("Opening without a full-day provider"),
    "lacks_rate": _("An exchange rate is missing"),
}


def warnings(instrument: Instrument) -> list[str]:
    return [str(text) for name, text in _WARNINGS.items() if getattr(instrument, name)]


class AttentionFilter(admin.SimpleListFilter):
    title = _("attention")
    parameter_name = "attention"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return _WARNINGS.items()

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(**{name: True for name in _WARNINGS if name == self.value()})
