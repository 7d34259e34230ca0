"""The desk's watch list."""

from typing import Any

from django import template
from django.utils import timezone

from admission.models import Instrument
from marketdata import candles
from marketdata.models import Candle
from marketdata.pages import rows_context
from marketdata.watchlist.services import watched_by
from portal.core import database
from portal.core.templatetags.parts import signed
from trading import instruments

register = template.Library()


@register.inclusion_tag("desk/watch_list.html", takes_context=True)
def watch_list(context: Any, current: Instrument) -> dict[str, Any]:
    start = candles.start_of(timezone.now(), candles.DAY)
    with database.consistent_reads():
        listings = list(watched_by(context["request"].user))
        closes = candles.previous_closes([each.pk for each in listings], start)
        days = Candle.objects.filter(instrument__in=listings, minutes=candles.DAY, start=start)
        changes = {day.instrument_id: candles.change_percent(day) for day in days}
        following = rows_context(start)
    rows = [
        {
            "instrument": each,
            "last": instruments.state_of(each).last_price,
            "decimals": instruments.decimals(each),
            "base": closes[each.pk],
            "change": signed(changes.get(each.pk)),
        }
        for each in listings
    ]
    return {"rows": rows, "current": current, "is_watched": current in listings, **following}
