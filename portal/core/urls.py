from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import path

from portal.core.pages import keys, messages, setup

urlpatterns = [
    path("sign-in/", auth.LoginView.as_view(template_name="account/sign_in.html", next_page="home"), name="sign-in"),
    path("sign-out/", login_not_required(auth.LogoutView.as_view()), name="sign-out"),
    path("setup/<str:token>/", setup.setup, name="setup"),
    path("messages/", messages.inbox, name="messages"),
    path("messages/read/", messages.read_all, name="read-messages"),
    path("messages/<int:id>/", messages.message, name="message"),
    path("account/keys/", keys.keys, name="keys"),
    path("account/keys/<int:id>/revoke/", keys.revoke, name="revoke-key"),
]
