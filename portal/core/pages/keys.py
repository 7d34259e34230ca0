"""A user's own API keys."""

from typing import cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from portal.core.keys import issue_key, revoke_key
from portal.core.lifecycle import NotAllowed
from portal.core.models import User


class KeyForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=80, help_text=_("The program that will use it."))
    # How many keys the page listed. Reloading the page with a new key must not create another.
    listed = forms.IntegerField(widget=forms.HiddenInput, required=False)


@never_cache
def keys(request: HttpRequest) -> HttpResponse:
    user, secret = cast(User, request.user), None
    form = KeyForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        if form.cleaned_data["listed"] not in (None, user.api_keys.count()):
            messages.error(request, _("Your keys have changed since that page was loaded, so none was created."))
            return redirect("keys")
        try:
            secret = issue_key(user=user, name=form.cleaned_data["name"], actor=user)[1]
            form = KeyForm()
        except NotAllowed as refusal:
            form.add_error("name", str(refusal))
    listed = user.api_keys.select_related("binding__dea_client", "binding__algorithm")
    return render(request, "account/keys.html", {"form": form, "secret": secret, "keys": listed})


def revoke(request: HttpRequest, id: int) -> HttpResponse:
    user = cast(User, request.user)
    key = get_object_or_404(user.api_keys, id=id)
    if request.method == "POST":
        revoke_key(key=key, actor=user)
        messages.success(request, _("The key “%(name)s” is revoked.") % {"name": key.name})
        return redirect("keys")
    context = {
        "title": _("Revoke the key “%(name)s”?") % {"name": key.name},
        "consequence": _("Programs that use it are locked out at once. This cannot be undone."),
        "act": _("Revoke"),
        "back": "keys",
    }
    return render(request, "parts/confirmation.html", context)
