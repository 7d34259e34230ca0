from django.urls import path

from trading.api import dealing, orders, priorities, quotes, totals, trades

urlpatterns = [
    path("orders/", orders.OrderList.as_view()),
    path("orders/batch/", orders.OrderBatch.as_view()),
    path("orders/cancel-all/", orders.CancelAll.as_view()),
    path("orders/<int:id>/", orders.OrderDetail.as_view()),
    path("orders/<int:id>/events/", orders.OrderEvents.as_view()),
    path("quotes/", quotes.QuoteList.as_view()),
    path("quotes/<str:name>/", quotes.QuoteDetail.as_view()),
    path("offsets/", quotes.OffsetList.as_view()),
    *dealing.ROUTES,
    path("positions/", totals.Positions.as_view()),
    path("vbbo-fills/", totals.VbboFills.as_view()),
    path("trades/", trades.TradeList.as_view()),
    path("trades/<int:id>/", trades.TradeDetail.as_view()),
    path("trades/<int:id>/receipt/", trades.Receipt.as_view()),
    path("firm/priorities/", priorities.General.as_view()),
    path("firm/priorities/<str:name>/", priorities.OfInstrument.as_view()),
    path("firm/priorities/<str:name>/preview/", priorities.AllocationPreview.as_view()),
]
