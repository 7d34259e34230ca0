"""An empty venue's first administrator."""

from allauth.account.adapter import get_adapter
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import BaseUserCreationForm
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from portal.core import audit, database
from portal.core.accounts.forms import PASSWORD_ADVICE
from portal.core.models import User


class AdministratorForm(BaseUserCreationForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ["name", "email"]

    def __init__(self, *args: object, **kwargs: object) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = PASSWORD_ADVICE


def setup_path() -> str | None:
    """Where to create the first administrator, while there is none. Only those who can read the secret key know it."""
    if User.objects.filter(is_superuser=True).exists():
        return None
    return reverse("setup", args=[salted_hmac("setup", "", algorithm="sha256").hexdigest()[:32]])


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    _admit(request)
    form = AdministratorForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "account/setup.html", {"form": form})
    with database.setting_up(), transaction.atomic():
        _admit(request)
        form.instance.is_staff = form.instance.is_superuser = True
        user = form.save()
        audit.record(actor=user, verb="enter", subject=user, reason="First administrator")
    get_adapter(request).login(request, user)
    return redirect("mfa_activate_totp")


def _admit(request: HttpRequest) -> None:
    if not constant_time_compare(setup_path() or "", request.path):
        raise Http404
