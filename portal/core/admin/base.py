"""What all admin pages share: the one audit trail, and acts in place of an editable status."""

from typing import TYPE_CHECKING, Any, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.utils import quote, unquote
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _

from portal.core import audit, facts
from portal.core.admin.widgets import AutocompleteSelect, AutocompleteSelectMultiple
from portal.core.lifecycle import Lifecycle, Who
from portal.core.models import User
from portal.core.pages.acts import attempt

if TYPE_CHECKING:
    ModelAdmin = admin.ModelAdmin[Any]
else:
    ModelAdmin = admin.ModelAdmin


def actor(request: HttpRequest) -> User:
    return cast(User, request.user)


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))


class ReadOnlyAdmin(ModelAdmin):
    show_full_result_count = False
    list_per_page = 50

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class AuditedAdmin(ModelAdmin):
    """Writes to the audit trail instead of Django's log, and shows it as the record's history. Nothing is deleted."""

    lifecycle: Lifecycle | None = None
    change_form_template = "admin/acts_change_form.html"
    list_per_page = 50

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in self.get_autocomplete_fields(request):
            widget = AutocompleteSelectMultiple if db_field.many_to_many else AutocompleteSelect
            kwargs.setdefault("widget", widget(db_field, self.admin_site))
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        audit.record(actor=actor(request), verb="enter", subject=obj)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        if fields := [name for part in message for name in part.get("changed", {}).get("fields", [])]:
            audit.record(actor=actor(request), verb="change", subject=obj, fields=", ".join(fields))

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = self._record(request, object_id)
        if not self.has_view_or_change_permission(request, record):
            raise PermissionDenied
        entries = facts.timeline(record, self.lifecycle)
        return self.page(request, "admin/timeline.html", _("History"), record=record, entries=entries)

    def get_urls(self) -> list[URLPattern]:
        act = path(
            "<path:object_id>/act/<slug:verb>/", self.admin_site.admin_view(self.act_view), name=self._url("act")
        )
        return [act, *super().get_urls()] if self.lifecycle else super().get_urls()

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if context["original"] is not None:
            context["acts"] = self.acts(request, context["original"])
        return super().render_change_form(request, context, *args, **kwargs)

    def acts(self, request: HttpRequest, record: Any) -> list[tuple[str, Any]]:
        """The address and transition of each act that this user can take now."""
        offered = self.lifecycle.offered(record, Who.staff(actor(request))) if self.lifecycle else {}
        acts = [(self.url_of("act", record, verb), transition) for verb, transition in offered.items()]
        return sorted(acts, key=lambda act: act[1].harsh)

    def act_view(self, request: HttpRequest, object_id: str, verb: str) -> HttpResponse:
        record = self._record(request, object_id)
        if not self.has_view_permission(request, record):
            raise PermissionDenied
        return self.act_page(request, record, verb)

    def act_page(self, request: HttpRequest, record: Any, verb: str) -> HttpResponse:
        if self.lifecycle is None or verb not in self.lifecycle.transitions:
            raise Http404
        transition, is_new = self.lifecycle.transitions[verb], record._state.adding
        back = self.url_of("changelist") if is_new else self.url_of("change", record)
        outcome = attempt(request, self.lifecycle, record, verb, Who.staff(actor(request)))
        if outcome.step:
            messages.success(request, f"{outcome.step.record}: {transition.done}")
            return redirect(self.url_of("change", outcome.step.record))
        if outcome.form is None:
            messages.error(request, outcome.refusal or "")
            return redirect(back)
        return self.page(
            request,
            "admin/act.html",
            transition.label,
            record=None if is_new else record,
            facts=[] if is_new else self.facts(request, record),
            form=outcome.form,
            refusal=outcome.refusal,
            hidden=[("revision", outcome.revision)],
            consequence=transition.consequence,
            stakes=self.lifecycle.stakes(record) if transition.harsh and not is_new else "",
            back=back,
        )

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        """What to know of a record while deciding on it."""
        return []

    def url_of(self, view: str, record: Any = None, *rest: str) -> str:
        return reverse(f"admin:{self._url(view)}", args=[] if record is None else [quote(record.pk), *rest])

    def page(self, request: HttpRequest, template: str, title: Any, **context: Any) -> HttpResponse:
        shared = {**self.admin_site.each_context(request), "opts": self.opts, "title": title}
        return TemplateResponse(request, template, shared | context)

    def _record(self, request: HttpRequest, object_id: str) -> Any:
        record = self.get_object(request, unquote(object_id))
        if record is None:
            raise Http404
        return record

    def _url(self, view: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{view}"
