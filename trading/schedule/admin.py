"""The calendar in Django admin."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from portal.core import clock, facts
from portal.core.admin.base import actor
from portal.core.admin.operations import OperationsAdmin
from portal.core.forms import ModelForm, from_today
from trading import labels
from trading.models import Holiday, Schedule, SpecialDay
from trading.models.schedule import TIMES, working_days
from trading.operations.forms import PublishedReasonForm, published_reason
from trading.schedule import calendar
from trading.schedule.timetable import Timetable

_CONFIRMATION = (_("Publication"), {"fields": ["reason", "confirmed"]})
_TIMES: Any = (
    _("Times in Berlin"),
    {
        "fields": TIMES,
        "description": _(
            "When each part begins. An empty one is left out. Under a market model other than Equiduct, the opening "
            "and the closing are auctions that take orders, and cut-offs do nothing. gettex holds its auction at 15:45."
        ),
    },
)


class EntryForm(ModelForm):
    reason = published_reason()
    confirmed = forms.BooleanField(
        label=_("Change the present phase too"),
        required=False,
        help_text=_("Needed only where the change moves a segment to another phase at once."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.TimeField):
                field.widget = forms.TimeInput({"type": "time", "step": 1}, "%H:%M:%S")
            elif isinstance(field, forms.DateField):
                field.widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
                field.validators = [*field.validators, from_today]

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and not self.errors and not self.cleaned_data["confirmed"]:
            for jump in calendar.jumps(self.instance):
                self.add_error("confirmed", _("%(jump)s Tick this to go ahead.") % {"jump": jump})


class CalendarAdmin(OperationsAdmin):
    """Days that have passed stay as they were."""

    form = EntryForm
    actions = None
    list_select_related = ["segment"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if obj is None else [name for name in ("segment", "day") if hasattr(obj, name)]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        editable = self.has_change_permission(request, obj)
        return [*super().get_fieldsets(request, obj), *([_CONFIRMATION] if editable else [])]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Without the links that add or change a segment."""
        return db_field.formfield()

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        today = timezone.localdate()
        return self.operates(request) and getattr(obj, "day", today) >= today

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        calendar.save(obj, actor=actor(request), reason=form.cleaned_data["reason"])

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        entry = self._record(request, object_id)
        if not self.has_delete_permission(request, entry):
            raise PermissionDenied
        form = PublishedReasonForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            calendar.remove(entry, actor=actor(request), reason=form.cleaned_data["reason"])
            messages.success(request, _("Withdrawn: %(entry)s") % {"entry": entry})
            return redirect(self.url_of("changelist"))
        consequence = " ".join([calendar.after_removal(entry), *map(str, calendar.jumps(entry, removed=True))])
        back = self.url_of("change", entry)
        return self.page(
            request, "admin/act.html", _("Withdraw"), record=entry, form=form, consequence=consequence, back=back
        )


@admin.register(Schedule)
class ScheduleAdmin(CalendarAdmin):
    list_display = ["segment", "days", "opening", "continuous", "closing", "close", "present_phase"]
    fieldsets = [(None, {"fields": ["segment", "weekdays"]}), _TIMES]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if self.has_change_permission(request, obj):
            return super().get_fieldsets(request, obj)
        return [(None, {"fields": ["segment", "days"]}), _TIMES]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {**super().get_changeform_initial_data(request), "weekdays": working_days()}

    @admin.display(description=_("weekdays"))
    def days(self, schedule: Schedule) -> str:
        return facts.value_of(schedule, "weekdays")

    @admin.display(description=_("scheduled now"))
    def present_phase(self, schedule: Schedule) -> str:
        return str(dict(labels.phases())[Timetable.load(timezone.localdate()).phase(schedule.segment_id, clock.now())])

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if (schedule := context["original"]) is not None and self.operates(request):
            today, usual = timezone.localdate(), {"segment": schedule.segment_id}
            add = "admin:trading_specialday_add"
            special = SpecialDay.objects.filter(day=today, **usual).first()
            context["links"] = [
                (
                    _("Change today's times"),
                    reverse("admin:trading_specialday_change", args=[special.pk])
                    if special
                    else reverse(add, query={**usual, "day": str(today)}),
                ),
                (_("Add a half day"), reverse(add, query=usual)),
            ]
        return super().render_change_form(request, context, *args, **kwargs)


@admin.register(SpecialDay)
class SpecialDayAdmin(CalendarAdmin):
    list_display = ["day", "segment", "opening", "continuous", "closing", "close"]
    list_filter = ["segment"]
    fieldsets = [(None, {"fields": ["segment", "day"]}), _TIMES]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """Starts from the segment's usual times."""
        segment = request.GET.get("segment")
        usual = next((each.times() for each in Schedule.objects.all() if each.segment_id == segment), {})
        return {**usual, **super().get_changeform_initial_data(request)}


@admin.register(Holiday)
class HolidayAdmin(CalendarAdmin):
    list_display = ["day", "name", "applies_to"]
    fieldsets = [(None, {"fields": ["day", "name", "segment"]})]
    change_list_template = "admin/holidays.html"

    @admin.display(description=_("segment"), ordering="segment")
    def applies_to(self, holiday: Holiday) -> str:
        return str(holiday.segment or _("All with a schedule"))

    def get_urls(self) -> list[URLPattern]:
        return [path("german/", self.admin_site.admin_view(self.german), name=self._url("german")), *super().get_urls()]

    @method_decorator(require_POST)
    def german(self, request: HttpRequest) -> HttpResponse:
        self.require_operator(request)
        added = calendar.add_german_holidays(actor=actor(request))
        messages.success(request, _("Holidays added, up to the end of next year: %(count)d") % {"count": len(added)})
        return redirect(self.url_of("changelist"))
