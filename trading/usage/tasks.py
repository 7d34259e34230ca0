from celery import shared_task

from trading.usage import folding, supervision


@shared_task
def measure_usage() -> None:
    """Works out from the database what is due, so it may run twice or late."""
    for firm, day in sorted(folding.fold()):
        supervision.review(firm, day)
    supervision.close_days()
