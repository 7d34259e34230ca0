"""Publishing negotiated trades and corrections. Neither touches an order or sets off a stop."""

from trading.engine import auction
from trading.engine.commands import CorrectTrade, PublishTrade, Rollback
from trading.engine.events import LastPriceSet, TradeCancelled, TradeReported
from trading.engine.market import Market


def publish(market: Market, command: PublishTrade) -> None:
    market.emit(TradeReported(market.symbol, *_next_numbers(market), command.deal))


def correct(market: Market, command: CorrectTrade) -> None:
    old, orders = command.trade_id, (command.buy_order, command.sell_order)
    market.emit(TradeCancelled(market.symbol, *_next_numbers(market), command.deal, old, *orders))
    if command.amended is not None:
        market.emit(TradeReported(market.symbol, *_next_numbers(market), command.amended, old, *orders))
    if command.rollback is not None:
        _roll_back(market, command.deal.price, command.rollback)


def _next_numbers(market: Market) -> tuple[int, int]:
    market.status.trade_count += 1
    market.status.prints_since_trade += 1
    return market.context.next_trade_id(), market.status.trade_count


def _roll_back(market: Market, cancelled: int, rollback: Rollback) -> None:
    status = market.status
    if status.trade_count - status.prints_since_trade != rollback.sequence or status.traded_price != cancelled:
        return
    status.traded_price = rollback.price
    if rollback.static and status.static_price == cancelled:
        status.static_price = rollback.price
    if market.last_price != cancelled:
        market.emit(LastPriceSet(market.symbol, market.last_price))
        auction.publish(market)
