"""A place in a firm's reports: the id of the last one in each partition. Clients treat its cursor as opaque."""

from django.conf import settings
from django.utils.translation import gettext as _

from portal.core.api.problems import malformed
from trading import cursors
from trading.cursors import Position
from trading.models import Report

# Before a firm's first report.
START = "0"
# Tells these cursors from those of the public prints.
_PREFIX = "r"


def encode(position: Position) -> str:
    return _PREFIX + cursors.encode(position)


def present(firm: str) -> Position:
    ids = Report.objects.filter(firm=firm).order_by("-id").values_list("id", flat=True)
    return {partition: ids.filter(partition=partition).first() or 0 for partition in range(settings.PARTITIONS)}


def decode(cursor: str, firm: str) -> Position:
    """Raises unless the firm can have got this cursor. A partition added since then starts at its beginning."""
    position = dict.fromkeys(range(settings.PARTITIONS), 0)
    if cursor == START:
        return position
    refusal = malformed({"since": [_("This is not a cursor that the venue has sent to your firm.")]})
    try:
        named = cursors.decode(cursor[1:] if cursor.startswith(_PREFIX) else "")
    except ValueError:
        raise refusal from None
    reports = Report.objects.filter(firm=firm)
    for partition, id in named.items():
        if id and not reports.filter(partition=partition, id=id).exists():
            raise refusal
    return {partition: named.get(partition, 0) for partition in position}
