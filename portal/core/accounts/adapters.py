"""Where allauth meets Parkett's outbox, audit trail, lock and wording."""

import time
from typing import Any

from allauth.account import app_settings
from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context
from allauth.mfa.adapter import DefaultMFAAdapter
from django.contrib.auth import authenticate
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from portal.core import audit, mail
from portal.core.accounts import addresses, lock, two_factor
from portal.core.inbox import notify
from portal.core.language import ENGLISH, in_english, reader
from portal.core.models import User

_SIGNED_IN_AT = "signed_in_at"

# allauth names what has happened by the template of its mail.
_CHANGES = {
    "account/email/password_changed": ("change_password", _("Your password was changed")),
    "account/email/password_reset": ("reset_password", _("Your password was reset")),
    "mfa/email/totp_activated": ("turn_on_two_factor", _("Two-factor sign-in is on")),
    "mfa/email/totp_deactivated": ("turn_off_two_factor", _("Two-factor sign-in is off")),
    "mfa/email/recovery_codes_generated": ("replace_recovery_codes", _("Your recovery codes were replaced")),
}
# Its other notices repeat what the page says.
_NOTICES = {
    "account/messages/email_confirmed.txt": _("Your address is confirmed. You can sign in now."),
    "account/messages/password_changed.txt": _("Your password is changed."),
    "mfa/messages/totp_activated.txt": _("Two-factor sign-in is on."),
    "mfa/messages/totp_deactivated.txt": _("Two-factor sign-in is off."),
}


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": _("The address or the password is wrong."),
        "incorrect_password": _("This is not your password."),
    }

    def authenticate(self, request: HttpRequest, **credentials: Any) -> Any:
        user = None

        def is_right() -> bool:
            nonlocal user
            user = authenticate(request, **credentials)
            return user is not None

        lock.attempt(credentials["email"], is_right)
        return user

    def login(self, request: HttpRequest, user: Any) -> None:
        super().login(request, user)
        request.session[_SIGNED_IN_AT] = time.time()
        lock.forget(user)
        if reader() != ENGLISH:
            User.objects.filter(pk=user.pk, language="").update(language=reader())

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """allauth would ask for the password again even straight after signing in."""
        since = time.time() - context.request.session.get(_SIGNED_IN_AT, 0)
        return bool(since > app_settings.REAUTHENTICATION_TIMEOUT)

    def is_safe_url(self, url: str) -> bool:
        return url_has_allowed_host_and_scheme(url, allowed_hosts=None) and url.startswith("/")

    def is_ajax(self, request: HttpRequest) -> bool:
        """These are pages. Programs use API keys."""
        return False

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("mfa_index")

    def confirm_email(self, request: HttpRequest, email_address: Any) -> bool:
        addresses.confirm(email_address.user)
        return bool(super().confirm_email(request, email_address))

    def add_message(
        self, request: HttpRequest, level: int, message_template: Any = None, *args: Any, **kwargs: Any
    ) -> None:
        if message := kwargs.get("message") or _NOTICES.get(message_template):
            super().add_message(request, level, message=message)

    def send_confirmation_mail(self, request: HttpRequest, emailconfirmation: Any, signup: bool) -> None:
        # Without the name that was entered: a stranger could have written anything there.
        text = _(
            "This address was used to sign up to Parkett. If that was you, confirm it with the link below, which "
            "works for three days. If it was not, ignore this mail."
        )
        link = reverse("account_confirm_email", args=[emailconfirmation.key])
        _mail(emailconfirmation.email_address.email, _("Confirm your e-mail address"), text, link)

    def send_account_already_exists_mail(self, email: str) -> None:
        text = _(
            "Someone tried to sign up to Parkett with this address, which has an account already. If that was you, "
            "sign in, or choose a new password with the link below. If it was not, ignore this mail."
        )
        _mail(email, _("You have an account already"), text, reverse("account_reset_password"))

    def send_password_reset_mail(self, user: Any, email: str, context: dict[str, Any]) -> None:
        text = _(
            "Someone asked to reset the password of your Parkett account. The link below works once, for an hour. "
            "If it was not you, ignore this mail: your password stays as it is."
        )
        link = reverse("account_reset_password_from_key", args=[context["uid"], context["key"]])
        _mail(user.email, _("Choose a new password"), text, link)

    def send_notification_mail(self, template_prefix: str, user: Any, context: Any = None, email: Any = None) -> None:
        _record_change(user, *_CHANGES[template_prefix])


class MfaAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": _("This code is wrong, or has been used already."),
    }


@transaction.atomic
def after_password_reset(*, user: User, **_: Any) -> None:
    """The link has proved the mailbox. That does not earn more guesses at a second factor."""
    addresses.confirm(user)
    if two_factor.app_of(user) is None:
        lock.unlock(user, actor=user, reason="Password reset")
        lock.forget(user)


@transaction.atomic
@in_english()
def _record_change(user: User, verb: str, subject: Any) -> None:
    audit.record(actor=user, verb=verb, subject=user)
    text = _("If you did not do this yourself, reset your password and tell the exchange at once.")
    notify([user], subject=subject, text=f"{subject}. {text}", link=reverse("mfa_index"))


@in_english()
def _mail(email: str, subject: Any, text: Any, link: str) -> None:
    """In the account's language. Without one, whoever asks for such a mail is most likely its reader."""
    language = User.objects.filter(email=email.lower()).values_list("language", flat=True).first() or reader()
    mail.queue([email], subject=str(subject), text=str(text), link=link, language=language)
