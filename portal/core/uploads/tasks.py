from celery import shared_task

from portal.core.uploads import work


@shared_task
def work_on(id: int) -> None:
    """One step at a time, so that other tasks get their turn during a long one."""
    if work.run(id):
        work_on.delay(id)


@shared_task
def look_after_uploads() -> None:
    """Takes up uploads whose task or worker was lost, and deletes what is no longer needed."""
    for id in work.unattended().values_list("pk", flat=True):
        work_on.delay(id)
    work.clear_away()
