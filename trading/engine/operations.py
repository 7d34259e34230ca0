"""What market operations can order (Equiduct §§ 13, 23(1), 31; Exchange Rules § 27)."""

from trading.engine import auction, quotes, working
from trading.engine import commands as c
from trading.engine.events import LastPriceSet, Rejected, VbboHaltChanged
from trading.engine.market import Market
from trading.engine.prices import PRICE_CEILING
from trading.engine.reference import References
from trading.engine.refusals import Code
from trading.engine.vocabulary import AuctionReason, CancelReason, Phase, Suffix, TradeKind


def suspend(market: Market, command: c.Suspend) -> None:
    if command.delete_orders or market.model.suspension_deletes:
        delete(market, CancelReason.SUSPENSION)
    _halt(market, Phase.SUSPENDED)


def interrupt(market: Market, _: c.Interrupt) -> None:
    # Interrupting a whole segment must not unlock the book of an instrument that is suspended.
    if market.status.halt is None:
        _halt(market, Phase.INTERRUPTED)


def resume(market: Market, command: c.Resume) -> None:
    status = market.status
    # Likewise, a suspension is lifted only by name.
    if status.halt is None or (status.halt is Phase.SUSPENDED and command.instrument is None):
        return
    status.halt = None
    if status.call is not None:
        auction.call(market, status.call.reason, status.call.seconds, status.call.corridor_price, status.stage)
    elif status.stage is Phase.CONTINUOUS and (command.auction or auction.is_crossed(market)):
        auction.call(market, AuctionReason.RESUMPTION, market.listing.auction_seconds)
    elif status.stage is Phase.POST_TRADING and status.closing_price is not None:
        market.announce_phase()
        auction.cross_at(market, status.closing_price, TradeKind.POST_TRADING)
    else:
        market.announce_phase()
        working.follow_references(market)


def call_auction(market: Market, command: c.CallAuction) -> None:
    if market.phase is Phase.CONTINUOUS:
        auction.call(market, AuctionReason.STAFF, command.seconds)
    else:
        _refuse(market, command, f"{market.symbol} is not in continuous trading.")


def end_auction(market: Market, command: c.EndAuction) -> None:
    if market.phase is Phase.AUCTION:
        market.model.procedure.end_call(market)
    else:
        _refuse(market, command, f"{market.symbol} is not in an auction.")


def halt_vbbo(market: Market, command: c.HaltVbbo) -> None:
    if market.status.vbbo_halted != command.halted:
        market.status.vbbo_halted = command.halted
        market.emit(VbboHaltChanged(market.symbol, command.halted))


def join_segment(market: Market, command: c.SetListing) -> None:
    if command.suspended:
        suspend(market, c.Suspend())
    if command.interrupted:
        interrupt(market, c.Interrupt())
    if command.vbbo_halted:
        halt_vbbo(market, c.HaltVbbo())


def delete_orders(market: Market, command: c.DeleteOrders) -> None:
    delete(market, CancelReason.STAFF, command.firm)


def corporate_action(market: Market, command: c.CorporateAction) -> None:
    status = market.status
    if command.id in status.corporate_actions:
        return
    status.corporate_actions.append(command.id)
    delete(market, CancelReason.CORPORATE_ACTION)
    # The other markets' prices are from before the event too.
    market.references = References(market.listing, market.context.rates)
    status.home_prices.clear()
    status.last_quote = None
    if market.model.offer.price_suffixes:
        implied = Suffix.EX_DIVIDEND if command.old_shares == command.new_shares else Suffix.EX_SPLIT
        status.ex_suffixes.append(command.suffix or implied)
    price, last = command.price, market.last_price
    if price is None and last is not None:
        # On the tick, because two market orders trade at it.
        ladder = market.listing.ladder
        adjusted = ladder.round_half_up((last - command.deduction) * command.old_shares, command.new_shares)
        price = min(adjusted, ladder.round_down(PRICE_CEILING - 1))
    if price is not None:
        status.traded_price = status.static_price = price
        market.emit(LastPriceSet(market.symbol, price))


def delete(market: Market, reason: CancelReason, firm: str | None = None) -> None:
    """Deletes the orders and the quote of one firm, or those of all."""
    for order in market.select(lambda order: firm in (None, order.firm)):
        market.cancel(order, reason)
    quotes.withdraw_all(market, firm)
    for request in market.status.requests:
        # No answer outlives the quotes. The market model closes a request that is due.
        if request.undo is None and firm in (None, request.firm, request.answer and request.answer.maker):
            request.due, request.obligatory = market.context.now, False


def _halt(market: Market, halt: Phase) -> None:
    if market.listing.tradable and market.status.halt is not halt:
        market.status.halt = halt
        market.announce_phase()


def _refuse(market: Market, command: c.Operation, detail: str) -> None:
    """A command for many instruments passes over those that it does not fit."""
    if command.instrument is not None:
        market.emit(Rejected(market.symbol, market.refuse(Code.WRONG_PHASE, detail)))
