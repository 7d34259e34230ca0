from typing import Any

from django.contrib import admin
from django.urls import URLPattern, path

from portal.core.uploads import api, pages
from portal.core.uploads.kinds import all_kinds

_STEPS: list[tuple[str, Any, Any]] = [
    ("", pages.start, api.Uploads),
    ("template/", pages.template, api.Template),
    ("<int:id>/", pages.detail, api.Detail),
    ("<int:id>/commit/", pages.commit, api.Commit),
    ("<int:id>/discard/", pages.discard, None),
    ("<int:id>/rows/", None, api.Rows),
]

urlpatterns: list[URLPattern] = []
routes: list[URLPattern] = []

for kind in all_kinds().values():
    for tail, page, route in _STEPS:
        if page:
            guarded = admin.site.admin_view(page) if kind.path.startswith("/admin/") else page
            name = f"{kind.url_name}-{page.__name__}" if tail else kind.url_name
            urlpatterns.append(path(kind.path[1:] + tail, guarded, {"kind": kind}, name=name))
        if route:
            routes.append(path(f"uploads/{kind.slug}/{tail}", api.view(route, kind)))
