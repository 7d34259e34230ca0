"""All that awaits a decision by staff."""

from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet

from admission.workflows import WORKFLOWS
from admission.workflows.base import Workflow

SHOWN = 500


class Item(NamedTuple):
    since: datetime
    kind: str
    record: Any
    firm: Any
    url: str


def count() -> int:
    return sum(records.count() for _, records in _waiting())


def oldest() -> list[Item]:
    items = [
        Item(
            record.status_since,
            workflow.model._meta.verbose_name,
            record,
            getattr(record, "firm", record),
            workflow.admin_url(record),
        )
        for workflow, records in _waiting()
        for record in records.select_related().order_by("status_since")[:SHOWN]
    ]
    return sorted(items, key=lambda item: item.since)[:SHOWN]


def _waiting() -> list[tuple[Workflow, QuerySet[Any]]]:
    return [(each, each.model.objects.filter(each.awaiting)) for each in WORKFLOWS if each.awaiting is not None]
