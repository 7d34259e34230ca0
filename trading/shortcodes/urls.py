from django.urls import path

from trading.shortcodes import api, pages

urlpatterns = [
    path("firm/short-codes/", pages.listing, name="firm-short-codes"),
    path("firm/unresolved-codes/", pages.unresolved_codes, name="firm-unresolved-codes"),
]
routes = [
    path("firm/short-codes/", api.ShortCodeList.as_view()),
    path("firm/unresolved-codes/", api.UnresolvedCodeList.as_view()),
]
