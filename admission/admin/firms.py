from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from admission import documents, workflows
from admission.admin.base import AdmissionAdmin, WorkflowAdmin
from admission.models import ChangeNotice, Document, Firm, Membership, Trader, VbboExclusion
from admission.workflows import applications
from portal.core import facts
from portal.core.admin.base import ReadOnlyAdmin
from portal.core.models import Role


@admin.register(Firm)
class FirmAdmin(WorkflowAdmin):
    lifecycle = workflows.FIRM
    direct = shows_documents = True
    list_display = ["name", "code", "lei"]
    search_fields = ["name", "code", "lei"]
    fields = ["code", *applications.FIELDS]
    fixed_fields = ["code"]

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        named = [
            (
                str(trader),
                "\n".join(f"{label}: {text}" for label, text in facts.listed(trader, ["fitness", "evidence"])),
            )
            for trader in record.traders.filter(status=Trader.Status.APPLIED)
        ]
        twins = Firm.objects.filter(lei=record.lei).exclude(pk=record.pk).exclude(lei="").exclude(status="draft")
        warnings = [(str(_("Has the same LEI as")), f"{twin} ({twin.get_status_display()})") for twin in twins]
        return warnings + super().facts(request, record) + named

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        if record.status not in Firm.ADMITTED or not admin.site.get_model_admin(VbboExclusion).has_add_permission(
            request
        ):
            return []
        return [(str(_("Exclude from the VBBO")), f"{reverse('admin:admission_vbboexclusion_add')}?firm={record.pk}")]

    def related(self, record: Any) -> list[tuple[Any, int, str]]:
        found = []
        for workflow in workflows.WORKFLOWS[1:]:
            meta = workflow.model._meta
            for owner in workflow.owners:
                if count := workflow.model.objects.filter(**{owner: record}).count():
                    words = {"records": meta.verbose_name_plural, "role": meta.get_field(owner).verbose_name}
                    label = words["records"] if owner == "firm" else _("%(records)s as a %(role)s") % words
                    found.append(
                        (
                            label,
                            count,
                            f"{reverse(f'admin:{meta.app_label}_{meta.model_name}_changelist')}?{owner}={record.pk}",
                        )
                    )
        return found


class MembershipForm(forms.ModelForm):  # type: ignore[type-arg]
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=[choice for choice in Role.choices if choice[0] != Role.STAFF],
        widget=forms.CheckboxSelectMultiple,
        help_text=_("To send orders or quotes, the person must also be admitted under “Traders”."),
    )


@admin.register(Membership)
class MembershipAdmin(AdmissionAdmin):
    form = MembershipForm
    list_display = ["user", "firm", "role_names"]
    list_select_related = ["user", "firm"]
    search_fields = ["user__email", "user__name", "firm__name"]
    fields = ["user", "firm", "roles"]
    autocomplete_fields = ["user", "firm"]
    fixed_fields = ["user", "firm"]

    @admin.display(description=_("roles"))
    def role_names(self, membership: Membership) -> str:
        return ", ".join(str(Role(role).label) for role in membership.roles)


class TraderForm(forms.ModelForm):  # type: ignore[type-arg]
    def clean(self) -> dict[str, Any]:
        user, firm = self.cleaned_data.get("user"), self.cleaned_data.get("firm")
        if user and firm:
            if user.admissions.filter(status__in=Trader.LIVE).exists():
                self.add_error("user", _("This person has applied or is admitted as a trader already."))
            elif Membership.objects.filter(user=user).exclude(firm=firm).exists():
                self.add_error("user", _("This person belongs to another firm."))
            elif firm.status not in Firm.ADMITTED:
                self.add_error("firm", _("This firm is not admitted."))
        return self.cleaned_data


@admin.register(Trader)
class TraderAdmin(WorkflowAdmin):
    lifecycle = workflows.TRADER
    direct = shows_documents = True
    form = TraderForm
    list_display = ["code", "user", "firm"]
    search_fields = ["code", "user__email", "user__name", "firm__name"]
    fields = ["code", "user", "firm", "phone", "fitness", "evidence"]
    autocomplete_fields = ["user", "firm"]
    fixed_fields = ["code", "user", "firm"]


@admin.register(ChangeNotice)
class ChangeNoticeAdmin(WorkflowAdmin):
    lifecycle = workflows.CHANGE_NOTICE
    shows_documents = True
    list_display = ["topic", "firm"]


@admin.register(Document)
class DocumentAdmin(ReadOnlyAdmin):
    list_display = ["name", "firm", "kind", "uploaded_at"]
    list_filter = ["kind"]
    search_fields = ["name", "firm__name", "firm__code"]
    fields = ["file", "firm", "kind", "size", "uploaded_by", "uploaded_at"]

    @admin.display(description=_("file"))
    def file(self, document: Document) -> str:
        return format_html(
            '<a href="{}">{}</a>', reverse("admin:admission_document_download", args=[document.pk]), document
        )

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.download)
        return [path("<int:id>/download/", view, name="admission_document_download"), *super().get_urls()]

    def download(self, request: HttpRequest, id: int) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        return documents.download(get_object_or_404(Document, id=id))
