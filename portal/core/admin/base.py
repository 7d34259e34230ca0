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

from portal.core import audit
from portal.core.lifecycle import Lifecycle, NotAllowed
from portal.core.models import AuditEntry, User

if TYPE_CHECKING:
    ModelAdmin = admin.ModelAdmin[Any]
else:
    ModelAdmin = admin.ModelAdmin

_TIMELINE_LENGTH = 200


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

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        audit.record(actor=actor(request), verb="enter", subject=obj)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        if fields := [name for part in message for name in part.get("changed", {}).get("fields", [])]:
            audit.record(actor=actor(request), verb="change", subject=obj, fields=", ".join(fields))

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = self._record(request, object_id)
        if not self.has_view_or_change_permission(request, record):
            raise PermissionDenied
        entries = AuditEntry.objects.about(record)[:_TIMELINE_LENGTH]
        return self.page(request, "admin/timeline.html", _("History"), record=record, entries=entries)

    def get_urls(self) -> list[URLPattern]:
        act = path(
            "<path:object_id>/act/<slug:verb>/", self.admin_site.admin_view(self.act_view), name=self._url("act")
        )
        return [act, *super().get_urls()] if self.lifecycle else super().get_urls()

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        record = context["original"]
        if self.lifecycle and record is not None and self.has_change_permission(request, record):
            context["acts"] = [
                (reverse(f"admin:{self._url('act')}", args=[quote(record.pk), verb]), transition.label)
                for verb, transition in self.lifecycle.transitions.items()
                if record.status in transition.sources
            ]
        return super().render_change_form(request, context, *args, **kwargs)

    def act_view(self, request: HttpRequest, object_id: str, verb: str) -> HttpResponse:
        record = self._record(request, object_id)
        if not self.has_change_permission(request, record):
            raise PermissionDenied
        if self.lifecycle is None or verb not in self.lifecycle.transitions:
            raise Http404
        transition = self.lifecycle.transitions[verb]
        back = reverse(f"admin:{self._url('change')}", args=[quote(record.pk)])
        form = ReasonForm(request.POST if request.method == "POST" else None)
        if not form.is_valid():
            context = {"record": record, "form": form, "consequence": transition.consequence, "back": back}
            return self.page(request, "admin/act.html", transition.label, **context)
        try:
            self.lifecycle.advance(record, verb, actor=actor(request), reason=form.cleaned_data["reason"])
            messages.success(request, f"{record}: {record.get_status_display()}")
        except NotAllowed as refusal:
            messages.error(request, str(refusal))
        return redirect(back)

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
