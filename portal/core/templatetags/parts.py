"""Template tags for the shared parts of pages."""

from decimal import Decimal
from typing import Any

from django import forms, template
from django.utils.formats import number_format
from django.utils.html import format_html
from django.utils.safestring import SafeString

from portal.core.amounts import plain

register = template.Library()

_TONES = {
    "good": {"active", "continuous", "filled", "granted", "listed", "published"},
    "note": {
        "announced",
        "applied",
        "change_applied",
        "change_proposed",
        "open",
        "proposed",
        "scheduled",
        "sent",
        "signed",
        "testing",
    },
    "warn": {"dormant", "in_review", "queried", "security_demanded", "suspended", "warned"},
    "bad": {"banned", "blocked", "engaged", "excluded", "refused", "rejected", "revoked", "withdrawn"},
}


def tone_of(status: str) -> str:
    return next((tone for tone, statuses in _TONES.items() if status in statuses), "plain")


@register.simple_tag
def badge(status: str, label: Any) -> SafeString:
    return format_html('<span class="badge tone-{}">{}</span>', tone_of(status), label)


@register.filter
def amount(value: Decimal | int, decimals: int = 0) -> str:
    """Grouped, with at least that many decimals and never rounded."""
    return number_format(Decimal(plain(Decimal(value), decimals)), force_grouping=True)


@register.filter
def with_sign(value: Decimal | int | None, decimals: int = 0, unit: str = "") -> str:
    """Rounded half up to that many decimals, and coloured."""
    if value is None:
        return "–"
    size = abs(Decimal(value)).quantize(Decimal(1).scaleb(-decimals), "ROUND_HALF_UP")
    tone, sign = ("", "") if not size else ("up", "+") if value > 0 else ("down", "−")
    return format_html('<span class="{}">{}{}{}</span>', tone, sign, amount(size, decimals), unit)


def signed(percent: Decimal | None) -> str:
    return with_sign(percent, 2, "%")


@register.inclusion_tag("parts/field.html")
def field(bound: forms.BoundField) -> dict[str, Any]:
    """A form field with its label, help and errors."""
    widget = bound.field.widget
    kinds = ((forms.CheckboxInput, "form-check-input"), (forms.Select, "form-select"), (forms.Widget, "form-control"))
    style = next(name for kind, name in kinds if isinstance(widget, kind))
    control = bound.as_widget(attrs={"class": f"{style} is-invalid" if bound.errors else style})
    if bound.field.show_hidden_initial:
        control += bound.as_hidden(only_initial=True)
    return {"field": bound, "control": control, "is_checkbox": isinstance(widget, forms.CheckboxInput)}
