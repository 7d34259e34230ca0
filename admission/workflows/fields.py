"""Form fields that several acts share."""

import re
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument, Licence
from admission.validators import CODE_PATTERN, MAX_QUANTITY
from portal.core.forms import ActForm, from_today

MAX_NAMED = 3000
MAX_CLIENT_LIMITS = 500


class InstrumentPicker(forms.TextInput):
    class Media:
        js = ["js/picker.js"]

    def __init__(self) -> None:
        super().__init__({"data-picker": "", "autocomplete": "off", "placeholder": _("Search by name, symbol or ISIN")})

    def format_value(self, value: Any) -> str:
        return value if isinstance(value, str) else ", ".join(str(getattr(each, "pk", each)) for each in value or [])


class InstrumentListPicker(InstrumentPicker):
    """Also takes its instruments from a file."""

    class Media:
        js = ["js/uploads.js"]
        css = {"all": ["css/uploads.css"]}

    def __init__(self) -> None:
        super().__init__()
        self.attrs |= {
            "data-upload-url": reverse_lazy("upload-instrument-lists"),
            "data-upload-label": _("Add from a file"),
            "data-upload-close": _("Close"),
            "data-upload-failed": _("Parkett is not answering, or you are signed out."),
        }


class InstrumentsField(forms.Field):
    """Symbols or ISINs: a list, or text with commas between them."""

    json_type = "list"
    widget = InstrumentListPicker

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"label": _("Instruments"), "required": False, **options})

    def to_python(self, value: Any) -> list[Instrument]:
        given = re.split(r"[\s,;]+", value) if isinstance(value, str) else value or []
        names = list(dict.fromkeys(str(getattr(each, "pk", each)).upper() for each in given if each))
        if len(names) > MAX_NAMED:
            raise forms.ValidationError(_("Name at most %(limit)d, or a whole segment.") % {"limit": MAX_NAMED})
        known = Instrument.objects.all_named(names)
        found = []
        for name in names:
            if (instrument := known.get(name.strip())) is None:
                raise forms.ValidationError(_("There is no instrument “%(name)s”.") % {"name": name[:40]})
            found.append(instrument)
        return sorted(set(found), key=lambda instrument: instrument.pk)


class ClientLimitsField(forms.Field):
    """Quantities by client: an object, or text with one client a line."""

    json_type = "object"
    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(f"{name} {most}" for name, most in value.items()) if isinstance(value, dict) else value

    def to_python(self, value: Any) -> dict[str, int]:
        lines = [line.split() for line in (self.prepare_value(value) or "").upper().splitlines() if line.strip()]
        if len(lines) > MAX_CLIENT_LIMITS:
            raise forms.ValidationError(_("Name at most %(limit)d clients.") % {"limit": MAX_CLIENT_LIMITS})
        limits = {}
        for line in lines:
            words = {"line": " ".join(line)[:60]}
            if not re.fullmatch(rf"{CODE_PATTERN} [0-9]{{1,10}}", " ".join(line)) or int(line[1]) > MAX_QUANTITY:
                raise forms.ValidationError(_("“%(line)s” is not a client's id followed by a quantity.") % words)
            if line[0] in limits:
                raise forms.ValidationError(_("“%(line)s” names a client for the second time.") % words)
            limits[line[0]] = int(line[1])
        return limits


class ScopeForm(ActForm):
    """A whole segment, named instruments, or both."""

    instruments = InstrumentsField()

    def chosen(self) -> set[str] | None:
        """The symbols, or None if the choice is missing or faulty."""
        if self.has_error("segment") or self.has_error("instruments"):
            return None
        segment, named = self.cleaned_data["segment"], self.cleaned_data["instruments"]
        if not segment and not named:
            self.add_error("segment", _("Choose a segment, instruments or both."))
            return None
        return {each.pk for each in named} | (symbols(segment.instruments.all()) if segment else set())


class LastDayForm(ActForm):
    class Meta:
        fields = ["until"]

    def prepare(self) -> None:
        self.fields["until"].validators.append(from_today)


def symbols(instruments: QuerySet[Instrument]) -> set[str]:
    return set(instruments.values_list("symbol", flat=True))


def covered_by(licences: QuerySet[Licence]) -> set[str]:
    return {symbol for licence in licences for symbol in symbols(licence.covered())}


def some_of(names: set[str]) -> str:
    return ", ".join(sorted(names)[:5]) + (" …" if len(names) > 5 else "")
