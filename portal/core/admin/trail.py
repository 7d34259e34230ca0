from django.contrib import admin
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from portal.core.admin.base import ReadOnlyAdmin
from portal.core.models import AuditEntry


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    list_display = ["time", "actor", "what", "subject", "reason"]
    fields = ["time", "actor", "what", "subject", "reason", "changes"]
    search_fields = ["actor", "subject", "action", "reason"]

    @admin.display(description=_("action"), ordering="action")
    def what(self, entry: AuditEntry) -> str:
        return entry.summary

    @admin.display(description=_("details"))
    def changes(self, entry: AuditEntry) -> str:
        return format_html_join("", "<div>{}</div>", ([line] for line in entry.detail_lines))
