"""Pages of a table whose length may be millions of rows."""

from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet

COUNTED_AHEAD = 10_000


class Pages(Paginator):  # type: ignore[type-arg]
    """Counts only some way beyond the wanted page, because a count reads every row."""

    def __init__(self, rows: Any, per_page: int, wanted: int) -> None:
        super().__init__(rows, per_page)
        self._rows, self.horizon = rows.data.data, (wanted * per_page // COUNTED_AHEAD + 1) * COUNTED_AHEAD

    @cached_property
    def count(self) -> int:
        if isinstance(self._rows, QuerySet) and not self._rows.query.is_sliced:
            return self._rows.order_by()[: self.horizon + 1].count()
        return len(self._rows)

    @property
    def is_cut(self) -> bool:
        return self.count == self.horizon + 1
