from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from admission import services
from admission.workflows import FIRM
from admission.workflows.base import Workflow
from portal.core import database, facts
from portal.core.admin.base import AuditedAdmin, actor
from portal.core.language import as_the_reader, in_english
from portal.core.lifecycle import Who


class AdmissionAdmin(AuditedAdmin):
    """Saves through admission's services, which audit the change and pass it to the engine."""

    # The fields that say what a record is about, and so cannot change once it exists.
    fixed_fields: list[str] = []

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), *(self.fixed_fields if obj is not None else [])]

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, form_url: str = "", extra_context: Any = None
    ) -> Any:
        if request.method != "POST":
            return super().changeform_view(request, object_id, form_url, extra_context)
        with database.one_at_a_time(), as_the_reader():
            record = self._record(request, object_id) if object_id and "revision" in request.POST else None
            if record is not None and str(getattr(record, "revision", "")) != request.POST["revision"]:
                detail = _("%(record)s has changed since you opened it, so nothing was saved.")
                messages.error(request, detail % {"record": record})
                return redirect(request.get_full_path())
            return super().changeform_view(request, object_id, form_url, extra_context)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """Left to `save_related`, because the engine must hear of a record together with its rows."""

    @in_english()
    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        def related() -> None:
            super(AdmissionAdmin, self).save_related(request, form, formsets, change)

        if not change:
            services.enter(form.instance, actor=actor(request), related=related)
            return
        changes: dict[str, tuple[Any, Any]] = {
            name: (_words(form, name, form.initial.get(name)), _words(form, name, form.cleaned_data[name]))
            for name in form.changed_data
        }
        for formset in formsets:
            if formset.has_changed():
                kept = [row.instance for row in formset if row.cleaned_data and not row.cleaned_data.get("DELETE")]
                changes[formset.prefix] = (facts.words(formset.queryset.all()), facts.words(kept))
        services.change(form.instance, changes, actor=actor(request), related=related)

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> list[Any]:
        """Django's own would look at what the formsets have saved, which they have not if nothing has changed."""
        return []

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""


class WorkflowAdmin(AdmissionAdmin):
    """A record's page has its facts, acts and timeline. Editing, where there is any, is a page of its own."""

    lifecycle: Workflow
    list_filter = ["status"]
    list_select_related = True
    search_fields = ["firm__name", "firm__code"]
    # Whether staff can enter and edit a record directly, as for a venue's existing members.
    direct = False
    shows_documents = False

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [*self.list_display, "status", "status_since"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        if self.direct:
            return super().has_add_permission(request)
        opening = self.lifecycle.opening
        return bool(opening and set(self.lifecycle.transitions[opening].by) & Who.staff(actor(request)).parties)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.direct and super().has_change_permission(request, obj)

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup in self.lifecycle.owners or super().lookup_allowed(lookup, value, request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if self.direct or self.lifecycle.opening is None or not self.has_add_permission(request):
            return super().add_view(request, form_url, extra_context)
        return self.act_page(request, self.model(), self.lifecycle.opening)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        record = self._record(request, object_id)
        if not self.has_view_permission(request, record):
            raise PermissionDenied
        editable = self.has_change_permission(request, record)
        if request.method == "POST" or (editable and {"edit", "_popup"} & set(request.GET)):
            return super().change_view(request, object_id, form_url, extra_context)
        firm = record if self.lifecycle.is_profile else record.firm
        documents = self.shows_documents and request.user.has_perm("admission.view_document")
        return self.page(
            request,
            "admin/record.html",
            str(record),
            acts=self.acts(request, record),
            links=[*self.links(request, record), *([(_("Edit"), "?edit")] if editable else [])],
            facts=self.facts(request, record),
            entries=facts.timeline(record, self.lifecycle),
            documents=firm.documents.all() if documents else [],
            related=self.related(record),
        )

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        return [*facts.listed(record, ["status"]), *self.lifecycle.facts(record, Who.staff(actor(request)))]

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        return [] if self.lifecycle.is_profile else [(_("The firm"), FIRM.admin_url(record.firm))]

    def related(self, record: Any) -> list[tuple[Any, int, str]]:
        """Other records: their name, their number, and the address of their list."""
        return []


def _words(form: Any, name: str, value: Any) -> str:
    return facts.of_form_field(form.fields[name], value)
