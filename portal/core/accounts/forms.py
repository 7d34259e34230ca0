"""allauth's forms in Parkett's words. Each that checks a password or a code counts towards the lock."""

from typing import Any

from allauth.account import forms as account
from allauth.account.adapter import get_adapter
from allauth.mfa.base import forms as mfa
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.forms import ActivateTOTPForm
from django import forms
from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from portal.core.accounts import addresses, lock
from portal.core.models import User

PASSWORD_ADVICE = _("At least 10 characters, and not a common password.")
# The user whom this browser has signed up.
SIGNED_UP = "signed_up"
# More than are valid at one time.
_CODES_REMEMBERED = 4


class _Worded(forms.Form):
    labels: dict[str, Any] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.label = self.labels.get(name, field.label)
            field.help_text = PASSWORD_ADVICE if name == "password1" else ""
            field.widget.attrs.pop("placeholder", None)
        if "code" in self.fields:
            self.fields["code"].widget.attrs["inputmode"] = "numeric"


class SignInForm(_Worded, account.LoginForm):
    labels = {"login": _("E-mail address")}


class SignUpForm(_Worded, account.SignupForm):
    name = forms.CharField(label=_("Name"), max_length=120, widget=forms.TextInput({"autocomplete": "name"}))
    labels = {"email": _("E-mail address"), "password2": _("Password again")}
    field_order = ["name", "email", "password1", "password2"]

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if not name.isprintable():
            raise forms.ValidationError(_("A name cannot contain control characters."))
        return name

    def clean_email(self) -> str:
        User._meta.get_field("email").run_validators(self.cleaned_data["email"])
        return str(super().clean_email())

    def try_save(self, request: HttpRequest) -> Any:
        user = User(email=self.cleaned_data["email"], name=self.cleaned_data["name"])
        # For a known address too, so that the answer takes as long.
        user.set_password(self.cleaned_data["password1"])
        try:
            addresses.sign_up(user)
        except IntegrityError:
            self.account_already_exists = True
            return super().try_save(request)
        request.session[SIGNED_UP] = user.pk
        return user, None


class PasswordForm(_Worded, account.ReauthenticateForm):
    pass


class ChangePasswordForm(_Worded, account.ChangePasswordForm):
    labels = {
        "oldpassword": _("Current password"),
        "password1": _("New password"),
        "password2": _("New password again"),
    }

    def clean_oldpassword(self) -> str:
        password: str = self.cleaned_data["oldpassword"]
        if not get_adapter().reauthenticate(self.user, password):
            raise get_adapter().validation_error("incorrect_password")
        return password


class RequestResetForm(_Worded, account.ResetPasswordForm):
    labels = {"email": _("E-mail address")}


class NewPasswordForm(_Worded, account.ResetPasswordKeyForm):
    labels = {"password1": _("New password"), "password2": _("New password again")}


class EnrolForm(_Worded, ActivateTOTPForm):
    labels = {"code": _("Code")}


class CodeForm(_Worded, mfa.AuthenticateForm):
    def clean_code(self) -> str:
        code = self.cleaned_data["code"] = "".join(each for each in self.cleaned_data["code"] if each in "0123456789")
        if not lock.attempt(self.user.email, lambda: self._is_right(code)):
            raise mfa.get_adapter().validation_error("incorrect_code")
        return code

    @transaction.atomic
    def _is_right(self, code: str) -> bool:
        # allauth remembers used codes in the cache, which another process does not share.
        app = Authenticator.objects.select_for_update().filter(user=self.user, type=Authenticator.Type.TOTP).first()
        if app is None or code in app.data.get("used", []):
            return False
        try:
            super().clean_code()
        except forms.ValidationError:
            return False
        if self.authenticator == app:
            app.data["used"] = [*app.data.get("used", []), code][-_CODES_REMEMBERED:]
            app.save(update_fields=["data"])
        return True
