"""What the engine would refuse in an order's terms, as far as the listing shows it. The engine names only one fault."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import gettext_noop as _

from admission.models import Instrument
from portal.core import clock
from trading import labels
from trading.engine.models import MODELS
from trading.engine.prices import format_price
from trading.engine.refusals import Code
from trading.engine.terms import Terms
from trading.instruments import available, ladder_of, offer_of


def faults(instrument: Instrument, terms: Terms) -> Iterator[tuple[str, str]]:
    """Each field that is not on offer, off the tick, off the lot or in the past, with a message in English."""
    yield from _not_on_offer(instrument, terms)
    rules, ladder = MODELS[instrument.segment.model].rules, ladder_of(instrument)
    for name, price in (
        ("price", terms.price),
        ("stop_price", terms.stop_price),
        ("second_price", terms.more.second_price),
    ):
        if price and not ladder.allows(price):
            nearest = " or ".join(map(format_price, filter(None, (ladder.round_down(price), ladder.round_up(price)))))
            words = {"price": format_price(price), "tick": format_price(ladder.tick_at(price))}
            detail = _("%(price)s is not on the tick of %(tick)s. Use %(nearest)s.")
            yield name, f"{detail % (words | {'nearest': nearest})} ({rules[Code.PRICE_NOT_ON_TICK]})"
    for name, quantity in (("quantity", terms.quantity), ("peak_quantity", terms.peak_quantity)):
        waits_for_an_auction = name == "quantity" and offer_of(instrument).odd_lots
        if quantity and quantity % instrument.lot and not waits_for_an_auction:
            detail = _("This is not a multiple of the lot of %(lot)d.") % {"lot": instrument.lot}
            yield name, f"{detail} ({rules[Code.QUANTITY_NOT_ROUND_LOT]})"
    if terms.expire_date and terms.expire_date < timezone.localdate():
        yield "expire_date", _("This day has passed.")
    if terms.expire_time and terms.expire_time <= clock.now():
        yield "expire_time", _("This time has passed.")


def _not_on_offer(instrument: Instrument, terms: Terms) -> Iterator[tuple[str, str]]:
    offer = available(instrument)
    for name, value, offered, words in (
        ("type", terms.type, offer.types, labels.order_types),
        ("validity", terms.validity, offer.validities, labels.validities),
        ("condition", terms.condition, offer.conditions, labels.conditions),
        ("route", terms.route, offer.routes, labels.routes),
        ("restriction", terms.more.restriction, offer.restrictions, labels.restrictions),
    ):
        if value is not None and value not in offered:
            named = {"term": dict(words())[value], "symbol": instrument.pk}
            yield name, _("“%(term)s” is not available in %(symbol)s.") % named
