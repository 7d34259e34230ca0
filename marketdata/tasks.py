from celery import shared_task

from marketdata import candles


@shared_task
def fold_candles() -> None:
    candles.fold()
