from django.urls import path

from marketdata import notices, pages

urlpatterns = [
    path("", pages.overview, name="overview"),
    path("instruments/<str:name>/", pages.instrument, name="instrument"),
    path("notices/", notices.notices, name="notices"),
    path("notices/<int:id>/", notices.notice, name="notice"),
]
