from django.urls import path

from marketdata import files, hours, notices
from marketdata.api import figures, instruments, reference
from marketdata.watchlist import views as watchlist

urlpatterns = [
    path("instruments/", instruments.InstrumentList.as_view()),
    path("instruments/<str:name>/", instruments.InstrumentDetail.as_view()),
    path("instruments/<str:name>/depth/", instruments.Depth.as_view()),
    path("instruments/<str:name>/trades/", instruments.Prints.as_view()),
    path("instruments/<str:name>/vbbo/", instruments.Vbbo.as_view()),
    path("instruments/<str:name>/candles/", figures.Candles.as_view()),
    path("instruments/<str:name>/day/", figures.Day.as_view()),
    path("instruments/<str:name>/schedule/", hours.InstrumentSchedule.as_view()),
    path("files/post-trade/<str:date>.csv", files.PostTradeFile.as_view()),
    path("watch-list/", watchlist.WatchList.as_view()),
    path("watch-list/<str:name>/", watchlist.WatchListEntry.as_view()),
    path("notices/", notices.NoticeList.as_view()),
    path("reference/books/", reference.ReferenceBooks.as_view()),
    path("reference/trades/", reference.ReferenceTrades.as_view()),
]
