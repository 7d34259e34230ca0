from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from portal.core import lifecycle
from portal.core.admin.base import ReadOnlyAdmin
from portal.core.language import ENGLISH, retell
from portal.core.models import AuditEntry
from portal.core.staff import StaffGroup, is_in


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    list_display = ["time", "who", "what", "record", "why"]
    fields = ["time", "who", "what", "record", "why", "changes"]
    search_fields = ["actor", "subject", "action", "reason"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[AuditEntry]:
        """What surveillance looks into is its own business (Exchange Rules § 10)."""
        entries = super().get_queryset(request)
        if is_in(request.user, StaffGroup.SURVEILLANCE):
            return entries
        return entries.exclude(subject_type__startswith="surveillance.").exclude(action__startswith="user.export_")

    @admin.display(description=_("action"), ordering="action")
    def what(self, entry: AuditEntry) -> str:
        if get_language() != ENGLISH and (done := lifecycle.name_of_act(entry)):
            return f"{entry.summary.partition(': ')[0]}: {done}"
        return entry.summary

    @admin.display(description=_("by"), ordering="actor")
    def who(self, entry: AuditEntry) -> str:
        return entry.actor_in_words

    @admin.display(description=_("record"), ordering="subject")
    def record(self, entry: AuditEntry) -> str:
        return retell(entry.subject)

    @admin.display(description=_("reason"), ordering="reason")
    def why(self, entry: AuditEntry) -> str:
        return entry.reason_in_words

    @admin.display(description=_("details"))
    def changes(self, entry: AuditEntry) -> str:
        return format_html_join("", "<div>{}</div>", ([retell(line)] for line in entry.detail_lines))
