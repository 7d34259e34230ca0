from django.urls import path

from marketdata import data, files, hours, members, notices, reference_books
from marketdata.api import figures, instruments, reference
from marketdata.quality import views as quality
from marketdata.watchlist import views as watchlist

urlpatterns = [
    path("instruments/", instruments.InstrumentList.as_view()),
    path("instruments/<str:name>/", instruments.InstrumentDetail.as_view()),
    path("instruments/<str:name>/depth/", instruments.Depth.as_view()),
    path("instruments/<str:name>/trades/", instruments.Prints.as_view()),
    path("instruments/<str:name>/prices/", instruments.Prices.as_view()),
    path("instruments/<str:name>/listings/", instruments.Listings.as_view()),
    path("instruments/<str:name>/vbbo/", instruments.Vbbo.as_view()),
    path("instruments/<str:name>/candles/", figures.Candles.as_view()),
    path("instruments/<str:name>/day/", figures.Day.as_view()),
    path("instruments/<str:name>/reference-books/", reference_books.ReferenceBooks.as_view()),
    path("data/", data.Data.as_view()),
    path("members/", members.MemberList.as_view()),
    path("members/<str:code>/", members.MemberDetail.as_view()),
    path("quality/", quality.QualityList.as_view()),
    path("quality/days/", quality.DayQualityList.as_view()),
    path("instruments/<str:name>/schedule/", hours.InstrumentSchedule.as_view()),
    path("files/", data.FileList.as_view()),
    path("files/pre-trade/<str:date>.csv", files.PreTradeFile.as_view(), name="pre-trade-file"),
    path("files/post-trade/<str:date>.csv", files.PostTradeFile.as_view(), name="post-trade-file"),
    path("watch-list/", watchlist.WatchList.as_view()),
    path("watch-list/<str:name>/", watchlist.WatchListEntry.as_view()),
    path("notices/", notices.NoticeList.as_view()),
    path("reference/books/", reference.ReferenceBooks.as_view()),
    path("reference/trades/", reference.ReferenceTrades.as_view()),
]
