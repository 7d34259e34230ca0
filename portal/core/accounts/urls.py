"""Only those of allauth's pages that Parkett uses. The names with underscores are the ones that allauth looks up."""

from allauth.account import views as account
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp.views import DeactivateTOTPView
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path, re_path, reverse_lazy
from django.views.decorators.cache import never_cache

from portal.core.accounts import forms, views

_sign_in = account.LoginView.as_view(template_name="account/sign_in.html", form_class=forms.SignInForm)
_sign_up = account.SignupView.as_view(template_name="account/sign_up.html", form_class=forms.SignUpForm)
_signed_up = account.EmailVerificationSentView.as_view(template_name="account/sign_up_sent.html")
_reset = account.PasswordResetView.as_view(template_name="account/reset.html", form_class=forms.RequestResetForm)
_reset_sent = account.PasswordResetDoneView.as_view(template_name="account/reset_sent.html")
_new_password = account.PasswordResetFromKeyView.as_view(
    template_name="account/reset_password.html", form_class=forms.NewPasswordForm, success_url=reverse_lazy("sign-in")
)
_change_password = account.PasswordChangeView.as_view(
    template_name="account/change_password.html", form_class=forms.ChangePasswordForm
)
_password = account.ReauthenticateView.as_view(template_name="account/ask_password.html", form_class=forms.PasswordForm)
_turn_off = DeactivateTOTPView.as_view(template_name="account/turn_off.html")
_codes = recovery.ViewRecoveryCodesView.as_view(template_name="account/recovery_codes.html")
_new_codes = recovery.GenerateRecoveryCodesView.as_view(template_name="account/new_recovery_codes.html")

urlpatterns = [
    path("sign-in/", _sign_in, name="sign-in"),
    path("sign-in/", _sign_in, name="account_login"),
    path("sign-in/code/", views.Code.as_view(), name="mfa_authenticate"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("sign-up/", _sign_up, name="sign-up"),
    path("sign-up/", _sign_up, name="account_signup"),
    path("sign-up/sent/", _signed_up, name="account_email_verification_sent"),
    path("sign-up/confirm/<str:key>/", views.Confirm.as_view(), name="account_confirm_email"),
    path("password-reset/", _reset, name="account_reset_password"),
    path("password-reset/", _reset, name="account_set_password"),
    path("password-reset/sent/", _reset_sent, name="account_reset_password_done"),
    re_path(
        r"^password-reset/(?P<uidb36>[0-9A-Za-z]{1,13})-(?P<key>[-0-9A-Za-z]+)/\Z",
        never_cache(_new_password),
        name="account_reset_password_from_key",
    ),
    path("my-account/", views.Account.as_view(), name="mfa_index"),
    path("my-account/password/", _change_password, name="account_change_password"),
    path("my-account/verify/", _password, name="account_reauthenticate"),
    path("my-account/two-factor/", never_cache(views.Enrol.as_view()), name="mfa_activate_totp"),
    path("my-account/two-factor/off/", _turn_off, name="mfa_deactivate_totp"),
    path("my-account/recovery-codes/", _codes, name="mfa_view_recovery_codes"),
    path("my-account/recovery-codes/new/", _new_codes, name="mfa_generate_recovery_codes"),
]
