"""Links from other pages to an upload."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse

from portal.core.admin.base import ModelAdmin
from portal.core.uploads.kinds import all_kinds


def link_for(user: Any, slug: str) -> tuple[str, Any] | None:
    """The address and title of a kind's page, if there is such a kind and the user may use it."""
    if (kind := all_kinds().get(slug)) is None:
        return None
    try:
        kind.firm_of(user)
    except PermissionDenied:
        return None
    return kind.path, kind.title


class UploadAdmin(ModelAdmin):
    """Has a button for an upload above its list."""

    upload: str
    change_list_template = "uploads/change_list.html"

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        link = {"upload_link": link_for(request.user, self.upload)}
        return super().changelist_view(request, link | (extra_context or {}))
