from typing import Any

from django.db import models
from django.http import HttpRequest

from admission import services
from portal.core.admin.base import AuditedAdmin, actor


class AdmissionAdmin(AuditedAdmin):
    """Saves through admission's services, which audit the change and pass it to the engine."""

    # The fields that say what a record is about, and so cannot change once it exists.
    fixed_fields: list[str] = []

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), *(self.fixed_fields if obj is not None else [])]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """Left to `save_related`, because the engine must hear of a record together with its rows."""

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        def related() -> None:
            super(AdmissionAdmin, self).save_related(request, form, formsets, change)

        if not change:
            services.enter(form.instance, actor=actor(request), related=related)
            return
        changes = {
            name: (_plain(form.initial.get(name)), _plain(form.cleaned_data[name])) for name in form.changed_data
        }
        for formset in formsets:
            if formset.has_changed():
                kept = [row.instance for row in formset if row.cleaned_data and not row.cleaned_data.get("DELETE")]
                changes[formset.prefix] = ([str(row) for row in formset.queryset.all()], [str(row) for row in kept])
        services.change(form.instance, changes, actor=actor(request), related=related)

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""


def _plain(value: Any) -> Any:
    if isinstance(value, models.QuerySet | list):
        return [_plain(item) for item in value]
    return value.pk if isinstance(value, models.Model) else value
