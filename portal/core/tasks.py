"""What Celery runs for the accounts. Each task works out from the database what is due."""

from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore

from portal.core import mail
from portal.core.accounts import lock


@shared_task
def send_mail() -> None:
    mail.send_due()


@shared_task
def clear_away_sign_ins() -> None:
    """Deletes failures that no longer count, and sessions that have expired."""
    lock.clear_away()
    SessionStore.clear_expired()
