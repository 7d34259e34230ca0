from django.contrib import admin

from portal.core.admin.base import ReadOnlyAdmin
from portal.core.models import Mail


@admin.register(Mail)
class MailAdmin(ReadOnlyAdmin):
    """Shows why mail is stuck. Never its body, which may hold the link that resets a password."""

    list_display = fields = ("recipient", "subject", "created_at", "attempts", "due_at", "error")
    search_fields = ["recipient"]
