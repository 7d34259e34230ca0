from django.urls import include, path

from portal.core.pages import keys, messages, setup

urlpatterns = [
    path("", include("portal.core.accounts.urls")),
    path("setup/<str:token>/", setup.setup, name="setup"),
    path("messages/", messages.inbox, name="messages"),
    path("messages/read/", messages.read_all, name="read-messages"),
    path("messages/<int:id>/", messages.message, name="message"),
    path("account/keys/", keys.keys, name="keys"),
    path("account/keys/<int:id>/revoke/", keys.revoke, name="revoke-key"),
]
