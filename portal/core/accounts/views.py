"""The account pages in which Parkett differs from allauth."""

from typing import Any

from allauth.account.views import ConfirmEmailView
from allauth.mfa.base.views import AuthenticateView, IndexView
from allauth.mfa.totp.views import ActivateTOTPView
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from portal.core.accounts import forms, two_factor


class Confirm(ConfirmEmailView):
    """Asks for the password in any browser but the one that signed up.

    Else a stranger could sign up with someone's address, wait for them to click, and accept their invitations.
    """

    template_name = "account/confirm_address.html"
    form: forms.PasswordForm | None = None

    def get_object(self, queryset: Any = None) -> Any:
        confirmation = super().get_object()
        user = confirmation.email_address.user
        if self.form is None and self.request.session.get(forms.SIGNED_UP) != user.pk:
            self.form = forms.PasswordForm(self.request.POST if self.request.method == "POST" else None, user=user)
        return confirmation

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {**super().get_context_data(**kwargs), "form": self.form}

    def logout_other_user(self, confirmation: Any) -> None:
        """Merely following a link must not sign anybody out."""
        if self.request.method == "POST":
            super().logout_other_user(confirmation)

    def post(self, *args: Any, **kwargs: Any) -> Any:
        try:
            self.object = self.get_object()
        except Http404:
            return self.get(*args, **kwargs)
        if self.form is not None and not self.form.is_valid():
            return self.render_to_response(self.get_context_data())
        return super().post(*args, **kwargs)


class Code(AuthenticateView):
    template_name = "account/code.html"

    def _build_forms(self) -> Any:
        # allauth takes a request without a code for one with a security key, which Parkett does not offer.
        data = self.request.POST if self.request.method == "POST" else None
        self.auth_form, self.webauthn_form = forms.CodeForm(user=self.stage.login.user, data=data), None
        return self.auth_form


class Account(IndexView):
    template_name = "account/account.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {**super().get_context_data(**kwargs), "required": two_factor.is_required(self.request.user)}


class Enrol(ActivateTOTPView):
    template_name = "account/enrol.html"
    form_class = forms.EnrolForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {**super().get_context_data(**kwargs), "required": two_factor.is_required(self.request.user)}

    def form_valid(self, form: Any) -> Any:
        response = super().form_valid(form)
        two_factor.note_shown(request=self.request, user=form.user)
        return response


@login_not_required
def admin_sign_in(request: HttpRequest) -> HttpResponse:
    """Stands in for Django admin's own page, which knows neither the second factor nor the lock."""
    if not request.user.is_authenticated:
        return redirect(
            f"{reverse('sign-in')}?{urlencode({'next': request.GET.get('next') or reverse('admin:index')})}"
        )
    if not request.user.is_staff:
        raise PermissionDenied(_("This page is for exchange staff."))
    return redirect("admin:index")
