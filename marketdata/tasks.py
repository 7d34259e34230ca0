from celery import shared_task

from marketdata import candles, pretrade
from marketdata.delay import recorder
from marketdata.models import Policy
from marketdata.quality import sums


@shared_task
def fold_candles() -> None:
    candles.fold()


@shared_task
def record_for_the_delay() -> None:
    if Policy.delay():
        recorder.record()


@shared_task
def sample_best_prices() -> None:
    pretrade.sample()


@shared_task
def fold_quality() -> None:
    sums.fold()


@shared_task
def prune_market_data() -> None:
    recorder.prune()
    pretrade.prune()
