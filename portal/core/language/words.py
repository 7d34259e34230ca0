"""Stored words that no other code marks, because they are passed on as data. Only `make messages` reads this file."""

from django.utils.translation import gettext_noop, pgettext_lazy

# In the audit trail. An act of a life cycle goes by the name in its table.
VERBS = [
    pgettext_lazy("verb", "accept invitation"),
    pgettext_lazy("verb", "allocate"),
    pgettext_lazy("verb", "call auction"),
    pgettext_lazy("verb", "change password"),
    pgettext_lazy("verb", "cut access"),
    pgettext_lazy("verb", "decline invitation"),
    pgettext_lazy("verb", "delete orders"),
    pgettext_lazy("verb", "end auction"),
    pgettext_lazy("verb", "expire invitation"),
    pgettext_lazy("verb", "export order records"),
    pgettext_lazy("verb", "export past book"),
    pgettext_lazy("verb", "free vbbo"),
    pgettext_lazy("verb", "halt vbbo"),
    pgettext_lazy("verb", "interrupt"),
    pgettext_lazy("verb", "mark available"),
    pgettext_lazy("verb", "mark unavailable"),
    pgettext_lazy("verb", "replace recovery codes"),
    pgettext_lazy("verb", "reset password"),
    pgettext_lazy("verb", "restore access"),
    pgettext_lazy("verb", "resume"),
    pgettext_lazy("verb", "revoke invitation"),
    pgettext_lazy("verb", "suspend"),
    pgettext_lazy("verb", "turn off two factor"),
    pgettext_lazy("verb", "turn on two factor"),
]
ACTORS = [gettext_noop("command line"), gettext_noop("demo set-up")]
REASONS = [
    gettext_noop("Its sender is no longer an administrator"),
    gettext_noop("Left the firm"),
    gettext_noop("Lost second factor"),
    gettext_noop("Password reset"),
]
# Parts of refusals.
PARTS = [
    gettext_noop("%(1)s or %(2)s"),
    gettext_noop("The engine is not answering."),
    gettext_noop("The listing is not in force."),
    gettext_noop("Name at least one field to change."),
]
# Django's own German lacks these.
DJANGO = [
    gettext_noop("After you’ve created a user, you’ll be able to edit more user options."),
    gettext_noop("Enable password-based authentication for this user by setting a password."),
    gettext_noop("This action will <strong>enable</strong> password-based authentication for this user."),
    gettext_noop(
        "Whether the user will be able to authenticate using a password or not. "
        "If disabled, they may still be able to "
        "authenticate using other backends, such as Single Sign-On or LDAP."
    ),
]
