"""The demo's segments under the market models besides Equiduct. The tests' cast does without them."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from admission import services
from admission.models import Coupon, Firm, Instrument, Licence, Segment
from portal.demo import cast
from portal.demo.population import ACTOR
from trading.settlement import services as settlement
from trading.settlement.models import Terms

Model, Kind = Segment.Model, Instrument.Kind
# It is the one sponsor, market maker or specialist of all these.
MAKER = "PROBE"
# These two Equiduct shares are listed under every model too.
SECOND_LISTINGS = ("BSD2", "INN1")


class Venue(NamedTuple):
    model: str
    name: str
    # Of its symbols.
    ending: str
    options: dict[str, Any]


class Security(NamedTuple):
    model: str
    symbol: str
    isin: str
    name: str
    kind: str
    starting_price: str
    lot: int = 1


VENUES = [
    Venue(Model.XETRA, "Xetra model", "XE", {"acceptance_seconds": 30, "confirmation_seconds": 30}),
    Venue(Model.TRADEGATE, "TRADEGATE model", "TG", {}),
    Venue(Model.QUOTRIX, "Quotrix model", "QX", {"acceptance_seconds": 30}),
    Venue(Model.GETTEX, "gettex model", "GX", {"acceptance_seconds": 30, "guaranteed_value": "50000.00"}),
    Venue(Model.SPECIALIST, "Specialist model", "SP", {}),
]
SECURITIES = [
    Security(Model.GETTEX, "TURBO1", "DE000TURB013", "Phantom turbo (fictional)", Kind.DERIVATIVE, "12.00"),
    Security(Model.SPECIALIST, "BOND1", "DE000BOND019", "Phantom bond (fictional)", Kind.BOND, "98.50", 1000),
    Security(Model.SPECIALIST, "FUND1", "DE000FUND017", "Phantom fund (fictional)", Kind.FUND, "64.00"),
]
SYMBOLS = [
    *(f"{symbol}.{venue.ending}" for venue in VENUES for symbol in SECOND_LISTINGS),
    *(security.symbol for security in SECURITIES),
]


@transaction.atomic
def add_other_models() -> None:
    """To a demo that has just been populated."""
    # Entering a segment passes this on to the engine.
    Firm.objects.update(systems=Model.values)
    shares = [share for share in cast.SHARES if share.symbol in SECOND_LISTINGS]
    for venue in VENUES:
        segment = Segment(code=venue.model.upper(), name=venue.name, model=venue.model, options=venue.options or None)
        services.enter(segment, actor=ACTOR)
        settlement.set_terms(
            Terms(segment=segment, clearing_house_id=cast.CLEARING_HOUSE["code"]), actor=ACTOR, reason=""
        )
        second = [
            Security(
                venue.model, f"{each.symbol}.{venue.ending}", each.isin, each.name, Kind.SHARE, each.starting_price
            )
            for each in shares
        ]
        for security in (*second, *(each for each in SECURITIES if each.model == venue.model)):
            _list(security, segment)
        services.enter(Licence(firm_id=MAKER, segment=segment), actor=ACTOR)
    best_service = Licence(firm_id=MAKER, segment_id=Model.XETRA.upper(), kind=Licence.Kind.LIQUIDITY_PROVIDER)
    services.enter(best_service, actor=ACTOR)


def _list(security: Security, segment: Segment) -> None:
    fields = {name: getattr(security, name) for name in ("symbol", "isin", "name", "kind", "lot")}
    instrument = Instrument(segment=segment, starting_price=Decimal(security.starting_price), **fields)
    services.enter(instrument, actor=ACTOR)
    if instrument.in_percent:
        Coupon.objects.create(instrument=instrument, percent=3, maturity=date(timezone.localdate().year + 8, 2, 15))
