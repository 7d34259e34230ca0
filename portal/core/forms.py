"""The form of an act. Pages, admin and routes all validate with it."""

from datetime import date
from typing import TYPE_CHECKING, Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.core import facts

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from portal.core.lifecycle import Who

    ModelForm = forms.ModelForm[Any]
else:
    ModelForm = forms.ModelForm

MAX_TEXT = 4000
_LAST_YEAR = 2999


class ActForm(ModelForm):
    """Fields that `Meta` names are saved on the record. The transition's effect reads the others."""

    # Fields that a page shows only while another has one of some values: {"capital": ("licensed", [False])}.
    shown_if: dict[str, tuple[str, list[Any]]] = {}

    def __init__(self, *args: Any, who: "Who", needs_reason: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.who = who
        label = _("Reason") if needs_reason else _("Remark")
        self.fields["reason"] = text_field(label, required=needs_reason)
        for field in self.fields.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3
            elif isinstance(field, forms.ModelChoiceField) and field.empty_label == "---------":
                field.empty_label = _("Choose …") if field.required else _("None")
            elif isinstance(field, forms.TypedChoiceField):
                blank = _("Choose …") if field.required else _("None")
                choices: Any = field.choices
                field.choices = [(key, blank if text == "---------" else text) for key, text in choices]
            elif isinstance(field, forms.DateField):
                field.widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
                field.validators = [*field.validators, _not_too_far]
        self.prepare()

    def prepare(self) -> None:
        """Fits the fields to the record and the actor."""

    def require(self, *names: str) -> None:
        """For `clean`: fields that are needed because of another's value."""
        for name in names:
            if name in self.cleaned_data and not self.cleaned_data[name]:
                self.add_error(name, self.fields[name].error_messages["required"])

    def changes(self) -> dict[str, Any]:
        """In words, for the audit trail: a value that is new, or the pair before and after."""
        changes: dict[str, Any] = {}
        for name, field in self.fields.items():
            after = facts.of_form_field(field, self.cleaned_data.get(name))
            stored = name in (self._meta.fields or ()) and not self.instance._state.adding
            before = facts.of_form_field(field, self.initial.get(name)) if stored else ""
            if name != "reason" and before != after:
                changes[name] = [before, after] if before else after
        return changes


def text_field(label: "StrOrPromise", **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=MAX_TEXT, widget=forms.Textarea, **options)


def from_today(day: date) -> None:
    if day < timezone.localdate():
        raise forms.ValidationError(_("This day has passed."))


def _not_too_far(day: date) -> None:
    if day.year > _LAST_YEAR:
        raise forms.ValidationError(_("This day is too far off."))
