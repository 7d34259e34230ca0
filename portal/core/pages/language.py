"""The language switch, and words for a page's scripts."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from portal.core.language import retell
from portal.core.models import User

_LONGEST = 300


@login_not_required
@require_http_methods(["GET", "POST"])
def switch(request: HttpRequest) -> HttpResponse:
    """The browser keeps the choice. After a POST so does the account, whose mail follows it."""
    asked = request.POST or request.GET
    language, back = asked.get("language", ""), asked.get("next", "")
    if language not in dict(settings.LANGUAGES):
        return HttpResponseBadRequest(_("Parkett does not speak this language."), "text/plain; charset=utf-8")
    if request.method == "POST" and request.user.is_authenticated:
        User.objects.filter(pk=request.user.pk).update(language=language)
    is_ours = back.startswith("/") and back.isprintable() and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    response = redirect(back if is_ours else "/")
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        max_age=settings.LANGUAGE_COOKIE_AGE,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


@login_not_required
@require_safe
def retold(request: HttpRequest) -> JsonResponse:
    """A sentence that a socket has sent, in the page's language."""
    return JsonResponse({"text": retell(request.GET.get("text", "")[:_LONGEST])})
