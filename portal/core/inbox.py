"""Telling users what has happened, in the portal and by mail."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.core import mail
from portal.core.language import in_english
from portal.core.models import Message, User


@transaction.atomic
@in_english()
def notify(users: Iterable[User], *, subject: str, text: str, link: str = "") -> None:
    """Call this in the transaction that makes the change. `link` is a path in the portal, as `reverse` gives it.

    Each user gets the message once, and a blocked user not at all. It is English; the mail is in the user's language.
    """
    if link and (not link.startswith("/") or link.startswith(("//", "/\\"))):
        raise ValueError(f"A message links to a path in the portal, not to {link!r}.")
    recipients = [user for user in dict.fromkeys(users) if user.is_active]
    subject, text = str(subject), str(text)
    line = mail.one_line(subject)
    Message.objects.bulk_create(Message(user=user, subject=line, text=text, link=link) for user in recipients)
    for language in dict.fromkeys(user.language for user in recipients):
        addresses = [user.email for user in recipients if user.language == language]
        mail.queue(addresses, subject=subject, text=text, link=link, language=language)


def mark_read(messages: QuerySet[Message]) -> int:
    return messages.filter(read_at=None).update(read_at=timezone.now())
