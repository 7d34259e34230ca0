from django.urls import path

from trading.surveillance import api, pages

urlpatterns = [path("firm/order-records/", pages.order_records, name="firm-order-records")]
routes = [
    path("firm/order-records/", api.RecordList.as_view()),
    path("firm/order-records.csv", api.RecordFile.as_view()),
]
