"""Tells market operations, once, that a reference market has fallen silent."""

from collections import defaultdict

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from portal.core import clock, database, facts
from portal.core.inbox import notify
from portal.core.staff import StaffGroup, staff_of
from trading.models import FeedOutage
from trading.runtime import gateway
from trading.runtime.health import Feed

# A shorter pause, in microseconds, is no outage.
_PATIENCE = 60_000_000


def watch() -> None:
    """An outage begins when all of a market's books are stale, and ends with its next book."""
    feeds = defaultdict[str, list[Feed]](list)
    for health in gateway.health({partition: [] for partition in range(settings.PARTITIONS)}).values():
        if health is None:
            return
        for market, feed in health.feeds.items():
            feeds[market].append(feed)
    latest = {market: max(each.latest for each in parts) for market, parts in feeds.items()}
    silent = {market for market, parts in feeds.items() if all(each.stale == each.books for each in parts)}
    missed = {market for market in silent if any(each.missed for each in feeds[market])}
    known = set(FeedOutage.objects.values_list("market", flat=True))
    sending = {market for market, time in latest.items() if clock.now() - time <= _PATIENCE}
    if over := known & sending:
        FeedOutage.objects.filter(market__in=over).delete()
    if begun := missed - sending - known:
        _tell({market: latest[market] for market in sorted(begun)})


@database.one_at_a_time()
def _tell(latest: dict[str, int]) -> None:
    """Markets that fail together share a message."""
    lines = [
        _("The last book from %(market)s came on %(time)s.")
        % {"market": market, "time": facts.words(clock.to_datetime(time))}
        for market, time in latest.items()
        if FeedOutage.objects.get_or_create(market=market)[1]
    ]
    if lines:
        lines.append(_("Stale books do not count. Without its home market, an instrument has no VBBO."))
        subject, link = _("A reference feed has failed"), reverse("admin:trading_board_changelist")
        notify(staff_of(StaffGroup.MARKET_OPERATIONS), subject=subject, text="\n".join(lines), link=link)
