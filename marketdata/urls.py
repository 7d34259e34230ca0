from django.urls import path

from marketdata import pages

urlpatterns = [
    path("", pages.overview, name="overview"),
    path("instruments/<str:name>/", pages.instrument, name="instrument"),
]
