"""Telling users what has happened, in the portal and by mail."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.core import mail
from portal.core.models import Message, User


@transaction.atomic
def notify(users: Iterable[User], *, subject: str, text: str, link: str = "") -> None:
    """Call this in the transaction that makes the change. `link` is a path in the portal, as `reverse` gives it.

    Each user gets the message once, and a blocked user not at all.
    """
    if link and (not link.startswith("/") or link.startswith(("//", "/\\"))):
        raise ValueError(f"A message links to a path in the portal, not to {link!r}.")
    recipients = [user for user in dict.fromkeys(users) if user.is_active]
    subject, text = mail.one_line(str(subject)), str(text)
    Message.objects.bulk_create(Message(user=user, subject=subject, text=text, link=link) for user in recipients)
    mail.queue([user.email for user in recipients], subject=subject, text=text, link=link)


def mark_read(messages: QuerySet[Message]) -> int:
    return messages.filter(read_at=None).update(read_at=timezone.now())
