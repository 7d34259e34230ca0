from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, URLResolver, include, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.generic import RedirectView

from admission import urls as admission
from admission.people import urls as people
from portal import navigation, views
from portal.core.accounts.views import admin_sign_in
from portal.core.api import keys, messages
from portal.core.uploads import urls as uploads
from portal.operating import metrics, probes
from trading.posttrade import urls as posttrade
from trading.settlement import urls as settlement
from trading.shortcodes import urls as shortcodes
from trading.surveillance import urls as surveillance
from trading.usage import urls as usage

_AFTER_THE_TRADE = (posttrade, settlement, usage, surveillance)

api: list[URLPattern | URLResolver] = [
    path("", include("trading.api.urls")),
    path("", include("marketdata.api.urls")),
    *(path("", include(app.routes)) for app in _AFTER_THE_TRADE),
    path("", include(shortcodes.routes)),
    path("", include(uploads.routes)),
    path("", include(people.routes)),
    path("", include(admission.routes)),
    path("keys/", keys.KeyList.as_view()),
    path("keys/<int:id>/", keys.KeyDetail.as_view()),
    path("messages/", messages.MessageList.as_view()),
    path("messages/read/", messages.ReadAll.as_view()),
    path("messages/<int:id>/read/", messages.Read.as_view()),
    path("schema/", views.api_schema, name="api-schema"),
    path("docs/", views.api_docs, name="api-docs"),
]

urlpatterns = [
    # Django tries each pattern in turn, so orders come first.
    path("api/v1/", include(api)),
    path("", include("marketdata.urls")),
    path("", include("trading.pages.urls")),
    *(path("", include(app.urlpatterns)) for app in _AFTER_THE_TRADE),
    path("", include("portal.core.urls")),
    path("", include(shortcodes.urlpatterns)),
    path("", include(uploads.urlpatterns)),
    path("", include(people.urlpatterns)),
    path("", include(admission.urlpatterns)),
    path("home/", navigation.home, name="home"),
    path("healthz", probes.health),
    path("readyz", probes.ready),
    path("livez", probes.alive),
    path("metrics", metrics.page),
    path("admin/login/", admin_sign_in),
    path("admin/password_change/", RedirectView.as_view(pattern_name="account_change_password")),
    path("admin/", admin.site.urls),
    # Answers a missing slash too: a redirect would turn a POST into a GET, and lose the order.
    re_path("^api/", csrf_exempt(login_not_required(views.no_such_route))),
]

handler400 = views.bad_request
handler404 = views.not_found
handler500 = views.server_error
