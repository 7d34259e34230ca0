"""Has the engine publish a negotiated trade or a correction.

Call these in the `one_at_a_time` transaction of the decision behind them. The print follows even if the engine is down
just now.
"""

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
from trading.models.orders import TradeQuerySet
from trading.runtime import decisions


def publish(instrument: Instrument, deal: c.Deal) -> None:
    decisions.ordering(c.PublishTrade(instrument.pk, deal), instrument.partition).save()


def correct(trade: Trade, amended: c.Deal | None = None) -> None:
    """Cancels the trade, or replaces it with one on other terms."""
    if not stands(trade):
        raise NotAllowed(_("Trade %(id)s has been cancelled already.") % {"id": trade.pk})
    orders = trade.buy_order_id, trade.sell_order_id
    command = c.CorrectTrade(trade.instrument_id, trade.pk, _deal(trade), amended, _rollback(trade), *orders)
    decisions.ordering(command, trade.partition).save()


def stands(trade: Trade) -> bool:
    """Whether it is neither cancelled nor about to be."""
    return _standing(trade.instrument_id).filter(pk=trade.pk).exists()


def _standing(symbol: str) -> TradeQuerySet:
    # Read first, because the writer deletes such a row in the commit that marks the trade.
    waiting = Decision.objects.filter(kind=Decision.Kind.OPERATION, content__do="correct_trade", failed=False)
    doomed = [content["trade_id"] for content in waiting.values_list("content", flat=True)]
    return Trade.objects.filter(instrument=symbol).standing().exclude(pk__in=doomed)


def _deal(trade: Trade) -> c.Deal:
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


def _rollback(trade: Trade) -> c.Rollback | None:
    """A cancelled price is no price: if it is the last one, the trade before it counts again."""
    newest = list(_standing(trade.instrument_id).matched().order_by("-sequence")[:2])
    if newest[0:1] != [trade]:
        return None
    earlier = newest[1] if len(newest) > 1 else None
    day = timezone.localdate(trade.time)
    actions = CorporateAction.objects.filter(instrument=trade.instrument_id, ex_day__lte=day)
    if earlier is not None:
        actions = actions.filter(ex_day__gt=timezone.localdate(earlier.time))
    # A price from before a corporate action does not compare.
    if actions.exclude(status=CorporateAction.Status.CALLED_OFF).exists():
        return None
    last = Trade.objects.filter(instrument=trade.instrument_id).matched().latest("sequence")
    static = trade.kind in CALL_TRADES or day < timezone.localdate()
    return c.Rollback(last.sequence, from_decimal(earlier.price) if earlier else None, static)
