from django.urls import path

from trading.usage import api, pages

urlpatterns = [
    path("firm/usage/", pages.usage, name="firm-usage"),
    path("firm/presence/", pages.presence_of_a_day, name="firm-presence"),
    path("firm/fees/", pages.fees, name="firm-fees"),
]
routes = [
    path("usage/", api.UsageView.as_view()),
    path("presence/", api.PresenceView.as_view()),
    path("fees/", api.FeesView.as_view()),
    path("fees/statements/", api.StatementList.as_view()),
]
