"""A record's values and history in words, for pages and messages."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from portal.core.language import figures, in_english, retell
from portal.core.models import AuditEntry
from portal.core.templatetags.parts import amount

if TYPE_CHECKING:
    from portal.core.lifecycle import Lifecycle

TIMELINE_LENGTH = 200


@dataclass(frozen=True)
class Moment:
    """One entry of a timeline."""

    summary: str
    time: datetime
    actor: str
    reason: str
    detail_lines: list[str]


def words(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return _("Yes") if value else _("No")
        case datetime():
            return date_format(timezone.localtime(value), "DATETIME_FORMAT")
        case date():
            return date_format(value)
        case int() | Decimal():
            return amount(value, 2 if value % 1 else 0)
        case dict():
            return ", ".join(f"{name}: {words(inner)}" for name, inner in value.items())
        case models.Manager():
            return words(value.all())
        case list() | tuple() | models.QuerySet():
            return ", ".join(map(words, value))
    return str(value)


def of_form_field(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.ModelChoiceField) and isinstance(value, str | int) and value != "":
        return words(field.queryset.filter(pk=value).first() if field.queryset is not None else None)
    if isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField):
        return _chosen(field.choices, value)
    return words(value)


def label_of(model: type[models.Model], name: str) -> str:
    try:
        return capfirst(str(getattr(model._meta.get_field(name), "verbose_name", name.replace("_", " "))))
    except FieldDoesNotExist:
        return capfirst(name.removesuffix("_id").replace("_", " "))


def value_of(record: models.Model, name: str) -> str:
    field, value = record._meta.get_field(name), getattr(record, name)
    choices = getattr(field, "options", None) or getattr(field, "choices", None)
    # A model lists the fields whose text Parkett has worded itself.
    if name in getattr(record, "WORDED", ()):
        return figures.localize(value) if (told := retell(value)) == value else told
    return _chosen(choices, value) if choices else words(value)


def listed(record: models.Model, names: Iterable[str]) -> list[tuple[str, str]]:
    """The label and value of each of these fields that has one."""
    return [(label_of(type(record), name), text) for name in names if (text := value_of(record, name))]


def changes(old: models.Model, new: models.Model, names: Iterable[str]) -> dict[str, list[str]]:
    """Before and after, for those of these fields that differ."""
    pairs = {name: [value_of(old, name), value_of(new, name)] for name in names}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def timeline(record: models.Model, lifecycle: "Lifecycle | None") -> list[Moment]:
    """Newest first."""
    entries = AuditEntry.objects.about(record)[:TIMELINE_LENGTH]
    return [moment(record, entry, lifecycle) for entry in entries]


def moment(record: models.Model, entry: AuditEntry, lifecycle: "Lifecycle | None") -> Moment:
    summary = lifecycle.name_of(entry) if lifecycle else entry.summary
    with in_english():
        lines = detail_lines(type(record), entry.details)
    return Moment(summary, entry.time, entry.actor_in_words, entry.reason_in_words, [retell(line) for line in lines])


def detail_lines(model: type[models.Model], details: dict[str, Any]) -> list[str]:
    """An audit entry's details. A pair is a value before and after."""
    lines = []
    for name, value in details.items():
        values = value if isinstance(value, list) and len(value) == 2 else [value]
        if name == "status":
            values = [_chosen(getattr(model._meta.get_field(name), "choices", ()), each) for each in values]
        lines.append(f"{label_of(model, name)}: {' → '.join(words(each) or '–' for each in values)}")
    return lines


def _chosen(choices: Any, value: Any) -> str:
    labels = {str(key): label for key, label in choices}
    chosen = value if isinstance(value, list) else [] if value in (None, "") else [value]
    return ", ".join(str(labels.get(str(each), each)) for each in chosen)
