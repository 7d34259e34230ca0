"""The market overview's rows and leaders, as they were at a moment."""

from datetime import datetime
from typing import Any

from django.db.models import OrderBy

from marketdata.delay import past
from marketdata.models import Candle, LateInstrument, Past

# By the name under which a live query sorts.
_RANKS = {
    "state__phase": (Past.Kind.BOOK, "phase"),
    "state__best_bid": (Past.Kind.BOOK, "best_bid"),
    "state__best_ask": (Past.Kind.BOOK, "best_ask"),
    "state__last_price": (Past.Kind.BOOK, "last_price"),
    "today__change_rank": (Past.Kind.DAY, "change_rank"),
    "today__turnover_rank": (Past.Kind.DAY, "turnover_rank"),
}


def with_today(listings: Any, moment: datetime) -> Any:
    return listings.annotate(past_day=past.content(Past.Kind.DAY, moment))


def sort(listings: Any, name: str, is_descending: bool, moment: datetime) -> Any:
    kind, field = _RANKS[name]
    rank = past.rank(kind, field, moment, numeric=field != "phase")
    return listings.order_by(OrderBy(rank, is_descending, nulls_last=True), "symbol")


def leading(moment: datetime, ordering: str, condition: str, count: int) -> list[Candle]:
    """The first day candles by one field, of those where it is `gt` or `lt` zero."""
    rank = past.rank(Past.Kind.DAY, ordering.lstrip("-"), moment)
    listings = with_today(LateInstrument.objects.public(), moment).alias(rank=rank).filter(**{f"rank__{condition}": 0})
    found = list(listings.order_by("-rank" if ordering.startswith("-") else "rank", "symbol")[:count])
    for listing in found:
        listing.today.instrument = listing
    return [listing.today for listing in found]
