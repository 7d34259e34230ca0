"""What Celery runs for the accounts. Each task works out from the database what is due."""

from celery import shared_task

from portal.core import mail


@shared_task
def send_mail() -> None:
    mail.send_due()
