"""From short codes to what they stand for."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from portal.core.batches import batched
from trading.shortcodes.models import KINDS_OF_FIELD, ShortCode

CODES_PER_QUERY = 10_000


class LongCode(NamedTuple):
    """`value` is as an order record has it: an LEI, a national id, an algorithm's id, AGGR, PNAL or NORE."""

    kind: str
    value: str

    def fits(self, field: str) -> bool:
        """Whether RTS 24 allows it as an order's `client_code`, `decision_code` or `execution_code`."""
        return self.kind in KINDS_OF_FIELD[field]


def resolve(firm: str, codes: Iterable[int | None], day: date) -> dict[int, LongCode]:
    """What each of the firm's codes stands for on that exchange day. One that stands for nothing is left out.

    The result is personal data, for that firm and for surveillance only.
    """
    wanted = sorted({code for code in codes if code is not None})
    valid, found = ShortCode.objects.filter(firm=firm).valid_on(day).order_by(), dict[int, LongCode]()
    for part in batched(wanted, CODES_PER_QUERY):
        rows = valid.filter(code__in=part).values_list("code", "kind", "long_code")
        found |= {code: LongCode(kind, value) for code, kind, value in rows}
    return found
