from django.urls import path

from marketdata import data, hours, members, notices, pages, reference_books
from marketdata.quality import views as quality
from marketdata.watchlist import views as watchlist

urlpatterns = [
    path("", pages.overview, name="overview"),
    path("instruments/<str:name>/", pages.instrument, name="instrument"),
    path("instruments/<str:name>/prices/", pages.prices, name="instrument-prices"),
    path("market/leaders/", pages.leaders, name="leaders"),
    path("watch-list/<str:name>/", watchlist.change, name="watch"),
    path("hours/", hours.page, name="hours"),
    path("notices/", notices.notices, name="notices"),
    path("notices/feed.atom", notices.feed, name="notice-feed"),
    path("notices/<int:id>/", notices.notice, name="notice"),
    path("instruments/<str:name>/reference-books/", reference_books.fragment, name="reference-books"),
    path("data/", data.page, name="data"),
    path("members/", members.page, name="members"),
    path("members/<str:code>/", members.detail, name="member"),
    path("quality/", quality.page, name="quality"),
]
