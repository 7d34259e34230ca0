"""Has the engine publish a negotiated trade or a correction.

Call these in the `one_at_a_time` transaction of the decision behind them. The print follows even if the engine is down
just now.
"""

from collections.abc import Iterator

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from admission.models import Decision, Instrument
from portal.core import clock
from portal.core.lifecycle import NotAllowed
from trading.engine import commands as c
from trading.engine.market import CALL_TRADES
from trading.engine.prices import from_decimal
from trading.engine.vocabulary import Flag, TradeKind
from trading.models import CorporateAction, Trade
from trading.runtime import decisions


def publish(instrument: Instrument, deal: c.Deal) -> None:
    decisions.ordering(c.PublishTrade(instrument.pk, deal), instrument.partition).save()


def correct(trade: Trade, amended: c.Deal | None = None) -> None:
    """Cancels the trade, or replaces it with one on other terms."""
    if not stands(trade):
        raise NotAllowed(_("Trade %(id)s has been cancelled already.") % {"id": trade.pk})
    orders = trade.buy_order_id, trade.sell_order_id
    command = c.CorrectTrade(trade.instrument_id, trade.pk, deal_of(trade), amended, _rollback(trade, amended), *orders)
    decisions.ordering(command, trade.partition).save()


def stands(trade: Trade) -> bool:
    """Whether it is neither cancelled nor about to be."""
    # In this order, because the writer deletes what is waiting in the commit that marks the trade.
    return trade.pk not in waiting() and Trade.objects.standing().filter(pk=trade.pk).exists()


def are_waiting(partition: int) -> bool:
    kinds = Q(content__do="publish_trade") | Q(content__do="correct_trade")
    return Decision.objects.filter(kinds, partition=partition, kind=Decision.Kind.OPERATION, failed=False).exists()


def waiting() -> dict[int, int | None]:
    """The trades whose correction the engine has yet to take up, each with its new price if it gets one."""
    rows = Decision.objects.filter(kind=Decision.Kind.OPERATION, content__do="correct_trade", failed=False)
    contents = rows.values_list("content", flat=True)
    return {content["trade_id"]: content.get("amended", {}).get("price") for content in contents}


def deal_of(trade: Trade) -> c.Deal:
    flags = [flag for flag in trade.flags.split() if flag != Flag.AMENDMENT]
    # Earlier releases stored no flags.
    by_algorithm = any(order and order.algorithm for order in (trade.buy_order, trade.sell_order))
    return c.Deal(
        from_decimal(trade.price),
        trade.quantity,
        trade.buyer_id,
        trade.seller_id,
        clock.from_datetime(trade.trading_time),
        tuple(flags or ([Flag.ALGORITHM] if by_algorithm else [])),
        TradeKind(trade.kind),
        trade.negotiation,
    )


def _rollback(trade: Trade, amended: c.Deal | None) -> c.Rollback | None:
    """If the trade has set the last price, its corrected price takes over, or else that of the trade before it."""
    if not trade.sets_price:
        return None
    standing, made = _prices(trade.instrument_id), trade.original
    if next(standing)[0] != made:
        return None
    day = timezone.localdate(made.time)
    earlier, price = (made, amended.price) if amended else next(standing, (None, None))
    actions = CorporateAction.objects.filter(instrument=trade.instrument_id, ex_day__lte=day)
    if earlier is not None:
        actions = actions.filter(ex_day__gt=timezone.localdate(earlier.time))
    # A price from before a corporate action does not compare.
    if actions.exclude(status=CorporateAction.Status.CALLED_OFF).exists():
        return None
    last = Trade.objects.filter(instrument=trade.instrument_id).matched().latest("sequence")
    return c.Rollback(last.sequence, price, trade.kind in CALL_TRADES or day < timezone.localdate())


def _prices(symbol: str) -> Iterator[tuple[Trade, int]]:
    """The matched trades that stand, newest first, each with the price that it has or is about to get."""
    prices, trades = waiting(), Trade.objects.filter(instrument=symbol).matched().order_by("-sequence")
    trade = trades.first()
    while trade is not None:
        if (present := trade.present) and (price := prices.get(present.pk, from_decimal(present.price))):
            yield trade, price
        trade = trades.filter(sequence__lt=trade.sequence).first()
