from django.urls import path

from trading.pages import activity, dealing, desk, history, making, orders, priorities, quotes, receipts, requesting

urlpatterns = [
    path("desk/", desk.choose, name="choose-instrument"),
    path("desk/<str:name>/", desk.desk, name="desk"),
    path("desk/<str:name>/quote/", quotes.quote, name="quote"),
    path("desk/<str:name>/offsets/", making.report, name="report-offsets"),
    path("desk/<str:name>/request/", requesting.ask, name="request-quote"),
    path("desk/<str:name>/accept/", requesting.accept, name="accept-answer"),
    *dealing.ROUTES,
    path("market-making/", making.screen, name="making"),
    path("orders/", history.orders, name="orders"),
    path("orders/activity/", activity.tables, name="activity"),
    path("orders/cancel-all/", activity.cancel_all, name="cancel-all"),
    path("orders/<int:id>/", orders.order_page, name="order"),
    path("orders/<int:id>/amend/", orders.amend, name="amend-order"),
    path("orders/<int:id>/cancel/", activity.cancel, name="cancel-order"),
    path("trades/", history.trades, name="trades"),
    path("trades/<int:id>/receipt/", receipts.receipt_page, name="receipt"),
    path("firm/priorities/", priorities.ranking, name="firm-priorities"),
    path("firm/priorities/preview/", priorities.preview, name="firm-preview"),
]
