"""The checks that the rulebooks with auctions of their own have in common, and a model made from them."""

from collections.abc import Callable, Mapping
from datetime import timedelta

from trading.engine import checks
from trading.engine.book import Order
from trading.engine.market import Market
from trading.engine.model import MarketModel, Routing, Sessions
from trading.engine.offer import Offer
from trading.engine.parts.day import OwnAuctions
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import CONTINGENT, PLAIN_TYPES, SIGN, OrderType, Phase, Restriction, Route

Check = Callable[[Market, Terms], Refusal | None]

# A firm's admission is the exchange's own affair, whichever system it trades on.
_OF_ADMISSION = {
    Code.NOT_ADMITTED: "Exchange Rules § 14(1a)",
    Code.ORDER_RESTRICTED: "Exchange Rules § 14(1a)",
    Code.HOLDING_TIME: "Exchange Rules § 14(1a)",
    Code.DEA_NOT_ALLOWED: "Exchange Rules § 14a",
    Code.ALGORITHM_NOT_APPROVED: "Exchange Rules § 14b",
}
TICKS = (Code.PRICE_NOT_ON_TICK, Code.QUANTITY_NOT_ROUND_LOT)
QUOTES = (Code.NOT_MARKET_MAKER, Code.QUOTE_CROSSED, Code.QUOTE_TOO_SMALL, Code.SPREAD_TOO_WIDE)
CONTROLS = (Code.PRICE_OUTSIDE_COLLAR, Code.VALUE_TOO_LARGE, Code.QUANTITY_TOO_LARGE, Code.TOO_MANY_ORDERS)
HALTED = (Code.BOOK_LOCKED, Code.INSTRUMENT_NOT_TRADABLE)
REQUESTS = (Code.UNKNOWN_REQUEST, Code.REQUEST_NOT_ALLOWED)
REQUEST_OPTIONS = ("answer_seconds", "acceptance_seconds", "max_daily_requests")


def rules(otherwise: str, sections: Mapping[str, tuple[Code, ...]]) -> dict[Code, str]:
    """The section behind every code, from the codes of each section."""
    return (
        dict.fromkeys(Code, otherwise)
        | _OF_ADMISSION
        | {code: rule for rule, codes in sections.items() for code in codes}
    )


def not_allowed(rule: str, detail: str) -> Refusal:
    return Refusal(Code.TERMS_NOT_ALLOWED, rule, detail)


def compose(
    name: str,
    offer: Offer,
    procedure: OwnAuctions,
    sections: Mapping[Code, str],
    check_terms: Check,
    *,
    suspension_deletes: bool = False,
) -> MarketModel:
    return MarketModel(
        name=name,
        offer=offer,
        procedure=procedure,
        rules=sections,
        reduction_keeps_priority=True,
        suspension_deletes=suspension_deletes,
        check_open=_check_open,
        check_cancellation=_check_cancellation,
        check_terms=lambda market, terms: (
            _check_combination(market, terms) or _check_days(market, terms) or check_terms(market, terms)
        ),
        check_amendment=_check_amendment,
        routing=Routing(_nothing, _nothing, _nothing, _nothing),
        sessions=Sessions(_nothing, _nothing, _no_offsets, lambda _market, _price: True),
    )


def _nothing(*_: object) -> None:
    return None


def _no_offsets(market: Market, _: object) -> Refusal:
    return market.refuse(Code.REPORT_NOT_ALLOWED, f"{market.model.offer.title} has no offset orders.")


def _check_open(market: Market, terms: Terms | None) -> Refusal | None:
    if market.status.halt is Phase.SUSPENDED:
        return market.refuse(Code.BOOK_LOCKED, f"{market.symbol} is suspended.")
    if market.status.balancing and (terms is None or terms.more.restriction is not Restriction.ACCEPT_SURPLUS):
        return Refusal(
            Code.BOOK_LOCKED, "Frankfurt § 67(4)", "Market balancing takes only orders that accept the surplus."
        )
    if market.status.stage is Phase.CLOSED and not market.listing.collects_when_closed:
        return market.refuse(Code.MARKET_CLOSED, f"{market.symbol} takes orders again in pre-trading.")
    return None


def _check_cancellation(market: Market, order: Order) -> Refusal | None:
    locked = market.status.halt is Phase.SUSPENDED or market.status.balancing
    return _check_open(market, None) if locked else None


def _check_combination(market: Market, terms: Terms) -> Refusal | None:
    offer, extras, detail = market.model.offer, terms.more, None
    is_plain = terms.type in PLAIN_TYPES and terms.stop_price is None
    confined = terms.session is not None or extras.restriction not in (None, Restriction.UNTIL_AUCTION)
    unknown = [
        name
        for name in ("min_quantity", "provider", "prevent_self_match", "market_making")
        if getattr(terms, name) and name not in offer.fields
    ]
    if unknown:
        detail = f'{offer.title} has no field "{unknown[0]}".'
    elif terms.validity is not None and terms.condition is not None:
        detail = "An order has a validity or a condition, not both."
    elif terms.stop_price is not None and (terms.type not in (*PLAIN_TYPES, *CONTINGENT) or extras.event_source):
        detail = "An order of this type cannot be a stop."
    elif offer.stop_triggers and terms.stop_trigger not in (None, *offer.stop_triggers):
        detail = f'{offer.title} has no stop trigger "{terms.stop_trigger}".'
    elif not is_plain and (confined or extras.request_id or terms.route not in (Route.BOOK, Route.BEST_SERVICE)):
        detail = "Only a market or limit order can be confined to a phase, routed or sent on a request."
    elif (confined or extras.request_id) and terms.route is not Route.BOOK:
        detail = "This route does not go with a restriction or a request."
    elif confined and (extras.request_id or (terms.session and extras.restriction)):
        detail = "An order has one restriction at most."
    elif confined and terms.condition and extras.restriction is not Restriction.ACCEPT_SURPLUS:
        detail = "An order that is confined to a phase has no condition."
    elif terms.type in CONTINGENT and terms.condition is not None:
        detail = "An order of this type has no condition."
    elif (
        terms.type is OrderType.ONE_CANCELS_OTHER
        and ((terms.stop_price or 0) - (terms.price or 0)) * SIGN[terms.side] <= 0
    ):
        detail = "The stop of a one-cancels-other order lies above the limit of a buy, and below that of a sell."
    return market.refuse(Code.TERMS_NOT_ALLOWED, detail) if detail else checks.check_price(market, extras.second_price)


def _check_days(market: Market, terms: Terms) -> Refusal | None:
    days, today = market.model.offer.max_validity_days, market.context.day
    if days is None or today is None or terms.expire_date is None or terms.expire_date <= today + timedelta(days):
        return None
    return market.refuse(Code.VALIDITY_NOT_ALLOWED, f"An order is valid for {days} days at most.")


def _check_amendment(market: Market, order: Order, new: Terms) -> Refusal | None:
    old = order.terms
    if old.more.request_id is not None:
        return Refusal(
            Code.AMENDMENT_NOT_ALLOWED,
            market.model.rules[Code.UNKNOWN_REQUEST],
            "An order on a request cannot be changed.",
        )
    if new.type is not old.type and not (
        old.type in (*PLAIN_TYPES, OrderType.MARKET_TO_LIMIT) and new.type in PLAIN_TYPES
    ):
        return market.refuse(Code.AMENDMENT_NOT_ALLOWED, "A type can change only to market or limit, and from those.")
    if old.type in CONTINGENT and order.stop is None and new.price != old.price:
        return market.refuse(Code.AMENDMENT_NOT_ALLOWED, "The limit of this order is fixed once it is triggered.")
    return None
