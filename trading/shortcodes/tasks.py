from celery import shared_task

from trading.shortcodes import unresolved


@shared_task
def list_unresolved() -> None:
    unresolved.catch_up()
