"""A firm's pages under /firm/, and its routes under /api/v1/firm/."""

from django.urls import path, register_converter
from django.urls.converters import StringConverter

from admission.admin import overviews
from admission.api import firm
from admission.api.records import views
from admission.models import Trader
from admission.pages import documents, home, records
from admission.validators import CODE_PATTERN
from admission.workflows import WORKFLOWS


class _Code(StringConverter):
    regex = CODE_PATTERN


register_converter(_Code, "code")

urlpatterns = [
    path("firm/", home.home, name="firm-home"),
    path("firm/documents/", documents.listing, name="firm-documents"),
    path("firm/documents/<int:id>/", documents.download, name="firm-document"),
    path("firm/documents/<int:id>/remove/", documents.remove, name="firm-document-remove"),
    *overviews.urlpatterns,
]
routes = [
    path("firm/", firm.Standing.as_view()),
    path("firm/documents/", firm.DocumentList.as_view()),
    path("firm/documents/<int:id>/", firm.DocumentDetail.as_view()),
]

for workflow in WORKFLOWS:
    root, given, api = f"firm/{workflow.slug}/", {"workflow": workflow}, views(workflow)
    one = root if workflow.is_profile else f"{root}<{'code' if workflow.model is Trader else 'int'}:id>/"
    urlpatterns.append(
        path(root, records.detail if workflow.is_profile else records.listing, given, name=f"firm-{workflow.slug}")
    )
    routes.append(path(root, api["root"]))
    if workflow.is_opened_by_firms:
        urlpatterns.append(path(f"{root}new/", records.act, {**given, "verb": workflow.opening}))
    if not workflow.is_profile:
        urlpatterns.append(path(one, records.detail, given))
        routes.append(path(one, api["detail"]))
    for verb in workflow.firm_verbs:
        urlpatterns.append(path(f"{one}{verb.replace('_', '-')}/", records.act, {**given, "verb": verb}))
        routes.append(path(f"{one}{verb.replace('_', '-')}/", api[verb]))
