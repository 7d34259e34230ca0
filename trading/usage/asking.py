"""Which day or month a page or a route is asked for."""

from datetime import date

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

_FIRST_YEAR = 2000


def not_ahead(day: date) -> None:
    if day > timezone.localdate():
        raise forms.ValidationError(_("This has not begun yet."))
    if day.year < _FIRST_YEAR:
        raise forms.ValidationError(_("There are no figures from before the year %(year)d.") % {"year": _FIRST_YEAR})


class DayForm(forms.Form):
    day = forms.DateField(required=False, input_formats=["%Y-%m-%d"], validators=[not_ahead])


class MonthForm(forms.Form):
    month = forms.DateField(
        required=False,
        input_formats=["%Y-%m"],
        validators=[not_ahead],
        error_messages={"invalid": _("Give a month such as 2026-03.")},
    )
