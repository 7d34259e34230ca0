"""Fills an empty database with the demo's cast, through the same services as staff."""

from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from admission import services
from admission.models import Firm, Instrument, Licence, Membership, ReferenceMarket, Segment, Trader, VbboNotification
from marketdata.watchlist.models import Watched
from portal.core import audit
from portal.core.models import Role, User, Venue
from portal.demo import cast
from trading.settlement import services as settlement
from trading.settlement.models import ClearingHouse, Terms
from trading.shortcodes.models import ShortCode

ACTOR = "demo set-up"


@transaction.atomic
def populate() -> None:
    Venue.objects.create(demo=True)
    code, name = cast.SEGMENT
    segment = Segment.objects.filter(code=code).first()
    if segment is None:
        services.enter(segment := Segment(code=code, name=name), actor=ACTOR)
    for share in cast.SHARES:
        if not Instrument.objects.filter(symbol=share.symbol).exists():
            _list(share, segment)
    house = ClearingHouse.objects.get_or_create(code=cast.CLEARING_HOUSE["code"], defaults=cast.CLEARING_HOUSE)[0]
    settlement.set_terms(Terms(segment=segment, clearing_house=house), actor=ACTOR, reason="")
    tests = _test_segment()

    clients = cast.ORDER_FLOW_FIRMS | dict([cast.RETAIL_FIRM])
    for code, name in (clients | cast.PROVIDERS).items():
        services.enter(Firm(code=code, name=name, licensed=True, systems=[segment.model]), actor=ACTOR)
    for provider in cast.PROVIDERS:
        services.enter(Licence(firm_id=provider, segment=tests), actor=ACTOR)
        services.enter(Licence(firm_id=provider, segment=segment, full_day=True), actor=ACTOR)
        services.enter(Licence(firm_id=provider, segment=segment, kind=Licence.Kind.LIQUIDITY_PROVIDER), actor=ACTOR)
        for firm in clients:
            notification = VbboNotification(provider_id=provider, firm_id=firm, segment=segment, max_quantity=100_000)
            services.enter(notification, actor=ACTOR)

    for person in cast.PEOPLE:
        _welcome(person, f"{person.firm}-1")
    for firm in (*cast.PROVIDERS, cast.RETAIL_FIRM[0]):
        role = Role.MARKET_MAKER if firm in cast.PROVIDERS else Role.TRADER
        _welcome(cast.Person(cast.simulated_email(firm), "Simulated trader", role, firm), f"{firm}-SIM")


def add_short_codes() -> None:
    ShortCode.objects.bulk_create(
        ShortCode(firm_id="MUSTER", code=code, kind=kind, long_code=long_code, valid_from=timezone.localdate())
        for code, kind, long_code in cast.SHORT_CODES
    )


def _test_segment() -> Segment:
    segment, created = Segment.objects.get_or_create(code="TEST", defaults={"name": "Test", "kind": Segment.Kind.TEST})
    if created:
        fields = cast.TEST_SHARE._asdict() | {"starting_price": Decimal(cast.TEST_SHARE.starting_price)}
        services.enter(Instrument(segment=segment, **fields), actor=ACTOR)
    return segment


def _list(share: cast.Share, segment: Segment) -> None:
    fields = share._asdict() | {"starting_price": Decimal(share.starting_price)}
    instrument = Instrument(segment=segment, min_quote_quantity=100, reference_max_age_seconds=600, **fields)
    markets = [ReferenceMarket(instrument=instrument, mic=mic) for mic in cast.FURTHER_MARKETS]
    services.enter(instrument, actor=ACTOR, related=lambda: ReferenceMarket.objects.bulk_create(markets))


def _welcome(person: cast.Person, trader_code: str) -> None:
    staff = person.role is Role.STAFF
    user = User.objects.create_user(person.email, name=person.name, is_staff=staff, is_superuser=staff)
    audit.record(actor=ACTOR, verb="enter", subject=user)
    if person.firm is not None:
        services.enter(Membership(user=user, firm_id=person.firm, roles=[person.role]), actor=ACTOR)
        if person.role in (Role.TRADER, Role.MARKET_MAKER):
            services.enter(Trader(code=trader_code, user=user, firm_id=person.firm), actor=ACTOR)
            Watched.objects.bulk_create(Watched(user=user, instrument_id=symbol) for symbol in cast.WATCHED)
