from django.urls import include, path

from portal.core.pages import keys, language, messages, setup

urlpatterns = [
    path("", include("portal.core.accounts.urls")),
    path("setup/<str:token>/", setup.setup, name="setup"),
    path("language/", language.switch, name="language"),
    path("language/retold/", language.retold, name="retold"),
    path("messages/", messages.inbox, name="messages"),
    path("messages/read/", messages.read_all, name="read-messages"),
    path("messages/<int:id>/", messages.message, name="message"),
    path("account/keys/", keys.keys, name="keys"),
    path("account/keys/<int:id>/revoke/", keys.revoke, name="revoke-key"),
]
