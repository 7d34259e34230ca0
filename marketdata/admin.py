from django.contrib import admin

from marketdata.models import FeedActivity
from portal.core.admin.base import ReadOnlyAdmin
from portal.core.uploads.links import UploadAdmin


@admin.register(FeedActivity)
class FeedActivityAdmin(UploadAdmin, ReadOnlyAdmin):
    upload = "recordings"
    list_display = ["instrument", "market", "seen_at"]
    list_select_related = ["instrument"]
    search_fields = ["instrument__symbol", "market"]
    ordering = ["seen_at"]
