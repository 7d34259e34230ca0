"""Prints that no matching makes: negotiated trades and corrections (Equiduct §§ 37, 38, 41 to 43)."""

from msgspec import Struct

from trading.engine.commands.base import BaseCommand
from trading.engine.vocabulary import TradeKind


class Deal(Struct, frozen=True, omit_defaults=True):
    """What a print says, and between whom."""

    price: int
    quantity: int
    buyer: str
    seller: str
    traded_at: int
    flags: tuple[str, ...] = ()
    kind: TradeKind = TradeKind.NEGOTIATED
    # The number of the member's report behind a negotiated trade.
    negotiation: int | None = None


class Rollback(Struct, frozen=True, omit_defaults=True):
    """What the last price goes back to, unless the book has traded since the print with this sequence number."""

    sequence: int
    # None is the starting price.
    price: int | None
    # Whether the cancelled price is also the middle of the static corridor.
    static: bool = False


class PublishTrade(BaseCommand, frozen=True, tag="publish_trade"):
    instrument: str
    deal: Deal


class CorrectTrade(BaseCommand, frozen=True, tag="correct_trade"):
    """Cancels a print, and with `amended` publishes another in its place. The engine keeps no past trades."""

    instrument: str
    trade_id: int
    deal: Deal
    amended: Deal | None = None
    rollback: Rollback | None = None
    buy_order: int | None = None
    sell_order: int | None = None
