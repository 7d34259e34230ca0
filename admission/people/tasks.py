from celery import shared_task

from admission.people import services


@shared_task
def expire_invitations() -> None:
    services.expire_invitations()
