"""The outbox. A mail commits with the act that causes it, and stays in the database until a server has taken it."""

import logging
import smtplib
import tempfile
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from os import fsync
from pathlib import Path

from celery import current_app
from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.utils import timezone
from kombu.exceptions import OperationalError

from portal.core.language import ENGLISH, retell, speaking
from portal.core.models import Mail, Venue
from portal.core.models.messages import SUBJECT_LENGTH

log = logging.getLogger(__name__)

# How long a mail is left to the worker that took it, which may have died.
_LEASE = timedelta(minutes=2)
_FIRST_PAUSE, _LONGEST_PAUSE = timedelta(seconds=10), timedelta(minutes=15)
# Anyone can sign up with an address that does not exist.
_PATIENCE_WITH_REFUSALS = timedelta(days=7)
# The embedded worker runs one task at a time, and the others must not wait behind a backlog of mail.
_SECONDS_PER_RUN = 5


def absolute(path: str) -> str:
    """A path's address for those outside. It never comes from a request's Host header."""
    return (settings.PUBLIC_URL or Venue.objects.values_list("address", flat=True).first() or "") + path


def one_line(text: str) -> str:
    """Text as a subject, in which a line break would begin another header."""
    line = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    return line if len(line) <= SUBJECT_LENGTH else line[: SUBJECT_LENGTH - 1] + "…"


def queue(recipients: Collection[str], *, subject: str, text: str, link: str = "", language: str = "") -> None:
    """Writes each address a mail of its own, retold in `language`. `link` is a path, and becomes the last line."""
    if not recipients:
        return
    with speaking(language or ENGLISH):
        subject, text = retell(subject), retell(text)
    body = f"{text.strip()}\n\n{absolute(link)}\n" if link else f"{text.strip()}\n"
    Mail.objects.bulk_create(Mail(recipient=each, subject=one_line(subject), body=body) for each in recipients)
    transaction.on_commit(_wake_the_worker, robust=True)


def send_due() -> None:
    """Sends what is due, oldest first. Several workers may do so at once."""
    deadline = time.monotonic() + _SECONDS_PER_RUN
    backend = get_connection()
    try:
        while time.monotonic() < deadline and (mail := _take()):
            try:
                backend.open()
                backend.send_messages([_message(mail)])
            except (OSError, ValueError) as error:
                refused = isinstance(error, ValueError | smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)
                _postpone(mail, error, refused)
                if not refused:
                    # The fault is the server's and not this mail's, so the next would fare no better.
                    return
            else:
                mail.delete()
    finally:
        with suppress(OSError):
            backend.close()


class FileBackend(BaseEmailBackend):
    """Keeps each mail as a file that only the venue's owner can read. Their names sort by time."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = settings.MAIL_DIR
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for message in email_messages:
            with tempfile.NamedTemporaryFile(dir=folder, prefix=".draft-", delete=False) as draft:
                draft.write(message.message().as_bytes())
                draft.flush()
                fsync(draft.fileno())
            to = "".join(each if (each.isascii() and each.isalnum()) or each in "@." else "_" for each in message.to[0])
            Path(draft.name).replace(folder / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{to[:100]}.eml")
        return len(email_messages)


def _wake_the_worker() -> None:
    """Tries once and briefly, because a request is waiting. Beat sends what this misses."""
    once = {"max_retries": 0, "socket_connect_timeout": 1, "socket_timeout": 1}
    try:
        with current_app.connection_for_write(transport_options=once) as broker:
            current_app.send_task(
                "portal.core.tasks.send_mail", connection=broker, retry=False, ignore_result=True, expires=60
            )
    except OperationalError as error:
        log.warning("Mail waits until the broker is back: %s", error)


def _take() -> Mail | None:
    while mail := Mail.objects.filter(due_at__lte=timezone.now()).order_by("due_at", "id").first():
        unclaimed = Mail.objects.filter(pk=mail.pk, attempts=mail.attempts)
        mail.attempts += 1
        if unclaimed.update(attempts=mail.attempts, due_at=timezone.now() + _LEASE):
            return mail
    return None


def _postpone(mail: Mail, error: Exception, refused: bool) -> None:
    why = one_line(f"{type(error).__name__}: {error}")
    if refused and mail.created_at < timezone.now() - _PATIENCE_WITH_REFUSALS:
        log.error("The mail to %s is a week old and still refused, so it is given up. %s", mail.recipient, why)
        mail.delete()
        return
    pause = min(_FIRST_PAUSE * 2 ** min(mail.attempts - 1, 10), _LONGEST_PAUSE)
    Mail.objects.filter(pk=mail.pk).update(due_at=timezone.now() + pause, error=why)
    log.warning("The mail to %s could not be sent, and will be tried again. %s", mail.recipient, why)


def _message(mail: Mail) -> EmailMessage:
    headers = {
        "Message-ID": f"<{mail.token}@parkett>",
        "Date": format_datetime(timezone.localtime(mail.created_at)),
        "Auto-Submitted": "auto-generated",
    }
    return EmailMessage(mail.subject, mail.body, to=[mail.recipient], headers=headers)
