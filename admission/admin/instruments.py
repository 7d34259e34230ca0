from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission import rates, workflows
from admission.admin.base import AdmissionAdmin, WorkflowAdmin
from admission.admin.parameters import (
    PARAMETER_SETS,
    AttentionFilter,
    CouponInline,
    ParametersAdmin,
    ParametersForm,
    ReferenceMarketInline,
    lacks_provider,
    lacks_rate,
    warnings,
)
from admission.models import ExchangeRate, Inclusion, Instrument, Notice, Segment, TickLadder
from portal.core.admin.base import AuditedAdmin, actor
from portal.core.admin.operations import OperationsAdmin
from portal.core.amounts import AmountField, plain
from portal.core.language import in_english, retell
from portal.core.uploads.links import UploadAdmin

_MAX_STEPS = 100
_KEPT_APART = _("Test trades and real ones stay apart, so an instrument cannot move into or out of testing.")


class SegmentForm(ParametersForm):
    def clean_kind(self) -> str:
        kind: str = self.cleaned_data["kind"]
        if (
            self.instance.pk
            and self.instance.is_test != (kind == Segment.Kind.TEST)
            and self.instance.instruments.exists()
        ):
            raise ValidationError(_KEPT_APART)
        return kind


class InstrumentForm(ParametersForm):
    def clean_segment(self) -> Segment:
        segment: Segment = self.cleaned_data["segment"]
        if not self.instance._state.adding and self.instance.segment.is_test != segment.is_test:
            raise ValidationError(_KEPT_APART)
        return segment


@admin.register(Segment)
class SegmentAdmin(ParametersAdmin):
    lifecycle = workflows.SEGMENT
    list_display = ["title", "code", "kind", "model", "status"]
    search_fields = ["name", "code"]
    fixed_fields = ["code"]
    form = SegmentForm
    fieldsets = [(None, {"fields": ["code", "name", "model", "kind"]}), *PARAMETER_SETS]

    @admin.display(description=_("name"), ordering="name")
    def title(self, segment: Segment) -> str:
        return str(segment)


class StepsField(forms.CharField):
    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(" ".join(step) for step in value) if isinstance(value, list) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool((self.prepare_value(initial) or "").split() != (data or "").split())

    def clean(self, value: Any) -> list[list[str]]:
        lines, number = (
            [line.split() for line in super().clean(value).splitlines() if line.strip()],
            AmountField().formfield(),
        )
        assert number is not None
        if len(lines) > _MAX_STEPS or any(len(line) != 2 for line in lines):
            raise ValidationError(
                _("Write a price and a tick on each line, on %(n)d lines at most.") % {"n": _MAX_STEPS}
            )
        steps = [(number.clean(start), number.clean(tick)) for start, tick in lines]
        starts = [start for start, _tick in steps]
        if starts[0] != 0 or starts != sorted(set(starts)) or any(tick <= 0 for _start, tick in steps):
            raise ValidationError(_("The prices must rise from 0, and each tick must be above 0."))
        return [[plain(start, 0), plain(tick, 0)] for start, tick in steps]


class TickLadderForm(forms.ModelForm):  # type: ignore[type-arg]
    steps = StepsField(
        label=_("Steps"), help_text=_("One a line: the price it starts at and its tick, as in “10 0.005”.")
    )


@admin.register(TickLadder)
class TickLadderAdmin(AdmissionAdmin):
    form = TickLadderForm
    fields = ["name", "steps"]
    search_fields = ["name"]


@admin.register(Instrument)
class InstrumentAdmin(UploadAdmin, ParametersAdmin):
    upload = "instruments"
    lifecycle = workflows.INSTRUMENT
    form = InstrumentForm
    list_display = ["symbol", "name", "attention", "isin", "currency", "segment", "home_market", "status"]
    list_filter = ["status", "segment", "kind", AttentionFilter]
    search_fields = ["symbol", "name", "isin"]
    autocomplete_fields = ["tick_ladder"]
    inlines = [ReferenceMarketInline]
    readonly_fields = ["status", "last_day"]
    fixed_fields = ["symbol", "isin", "currency", "first_day"]
    fieldsets = [
        (None, {"fields": ["symbol", "isin", "name", "kind", "currency", "segment", "primary"]}),
        (_("Listing"), {"fields": ["status", "first_day", "last_day"]}),
        (_("Book"), {"fields": ["liquidity_band", "tick_ladder", "lot", "starting_price"]}),
        (_("Home market"), {"fields": ["home_market", "home_currency"]}),
        *PARAMETER_SETS,
    ]

    def get_inlines(self, request: HttpRequest, obj: Any = None) -> Any:
        return [*self.inlines, *([CouponInline] if obj is not None and self._is_bond(obj) else [])]

    def _is_bond(self, instrument: Instrument) -> bool:
        """As it is stored, since the form that makes it one has no coupon yet."""
        return Instrument.objects.filter(pk=instrument.pk, kind=Instrument.Kind.BOND).exists()

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).annotate(lacks_provider=lacks_provider(), lacks_rate=lacks_rate())

    @admin.display(description=_("attention"))
    def attention(self, instrument: Instrument) -> str:
        return "; ".join(warnings(instrument))

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if (instrument := context["original"]) is not None:
            context["warnings"] = warnings(instrument)
            context["links"] = [
                (_("On the market board"), reverse("admin:trading_board_changelist", query={"q": instrument.pk}))
            ]
        return super().render_change_form(request, context, *args, **kwargs)


@admin.register(ExchangeRate)
class ExchangeRateAdmin(UploadAdmin, OperationsAdmin):
    upload = "rates"
    list_display = ["currency", "rate", "day"]
    search_fields = ["currency"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if obj is None else ["currency"]

    @in_english()
    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if change and form.changed_data == ["rate"]:
            obj.day = timezone.localdate()
        rates.store([obj], actor=actor(request))


@admin.register(Inclusion)
class InclusionAdmin(WorkflowAdmin):
    lifecycle = workflows.INCLUSION
    shows_documents = True
    list_display = ["isin", "name", "segment", "firm"]
    search_fields = ["isin", "name", "firm__name"]


@admin.register(Notice)
class NoticeAdmin(AuditedAdmin):
    """Staff can publish a notice of their own. To correct one, publish another."""

    list_display = ["heading", "published_at", "citation"]
    search_fields = ["title", "text"]
    autocomplete_fields = ["instrument"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["heading", "wording", "citation", "instrument"] if obj else super().get_fields(request)

    @admin.display(description=_("title"), ordering="title")
    def heading(self, notice: Notice) -> str:
        return retell(notice.title)

    @admin.display(description=_("text"))
    def wording(self, notice: Notice) -> str:
        return retell(notice.text)

    @admin.display(description=_("rule"), ordering="rule")
    def citation(self, notice: Notice) -> str:
        return retell(notice.rule)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
