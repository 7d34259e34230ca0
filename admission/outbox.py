"""Tells the engine what admission has decided.

Call these in the `one_at_a_time` transaction that changes the record, so that decisions reach the engine in the order
in which they were made. Each one replaces the engine's whole copy.
"""

from collections.abc import Iterable
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from admission import bars
from admission.models import (
    Decision,
    ExchangeRate,
    Exemption,
    Firm,
    Instrument,
    Licence,
    ProviderOutage,
    VbboExclusion,
    VbboNotification,
)
from admission.models.licences import Scoped
from admission.models.options import as_json
from portal.core import clock
from portal.core.amounts import plain


def publish_firm(firm: Firm, partitions: Iterable[int] | None = None) -> None:
    priorities: dict[str | None, list[str]] = dict(firm.priorities.values_list("instrument_id", "providers"))
    content = {
        "firm": firm.code,
        "admitted": bars.on_firm(firm) is None,
        "on_vbbo_halt": firm.on_vbbo_halt,
        "priority": priorities.pop(None, []),
        "instrument_priorities": priorities,
        "bars": [asdict(bar) for bar in bars.all_of(firm)],
        "forbidden": firm.forbidden,
        "min_holding_ms": firm.min_holding_ms or 0,
        "no_algorithmic_market_making": firm.no_algorithmic_market_making,
        "exclusions": _exclusions(firm),
        "systems": firm.admitted_systems,
    }
    _broadcast(Decision.Kind.MEMBER, content, partitions)


def publish_licence(licence: Licence, partitions: Iterable[int] | None = None) -> None:
    sides = {"buy": licence.no_promise_buys, "sell": licence.no_promise_sells}
    content = _grant(licence) | {
        "excepted": list(licence.excepted.values_list("symbol", flat=True)),
        "liquidity_provider": licence.provides,
        "provider_only": licence.provides,
        "full_day": licence.full_day,
        "pool_quantity": licence.pool_quantity,
        "price_improvement": _amount(licence.price_improvement),
        "offset_max_value": _amount(licence.offset_max_value),
        "no_promise_sides": [side for side, on in sides.items() if on],
    }
    _broadcast(Decision.Kind.LICENCE, content, partitions)


def publish_notification(notification: VbboNotification, partitions: Iterable[int] | None = None) -> None:
    content = _grant(notification) | {
        "provider": notification.provider_id,
        "max_quantity": notification.max_quantity,
        "min_quantity": notification.min_quantity,
        "client_limits": notification.client_limits,
    }
    _broadcast(Decision.Kind.NOTIFICATION, content, partitions)


def publish_instruments(instruments: QuerySet[Instrument]) -> None:
    loaded = instruments.select_related("segment", "tick_ladder").prefetch_related(
        "reference_markets", "segment__halts"
    )
    Decision.objects.bulk_create(
        Decision(partition=instrument.partition, kind=Decision.Kind.LISTING, content=_listing(instrument))
        for instrument in loaded
    )


def publish_rates(partitions: Iterable[int] | None = None) -> None:
    if rates := {each.currency: plain(each.rate) for each in ExchangeRate.objects.all()}:
        _broadcast(Decision.Kind.RATES, rates, partitions)


def publish_availability(firm: str, available: bool, partitions: Iterable[int] | None = None) -> None:
    content = {"do": "provider_availability", "firm": firm, "available": available}
    _broadcast(Decision.Kind.OPERATION, content, partitions)


def publish_calendar() -> None:
    _broadcast(Decision.Kind.CALENDAR, {}, None)


def publish_entitlements(partition: int) -> None:
    """Brings a partition that is added to a running venue up to date."""
    for firm in Firm.objects.exclude(status=Firm.Status.DRAFT):
        publish_firm(firm, [partition])
    for licence in Licence.objects.filter(status="active"):
        publish_licence(licence, [partition])
    for notification in VbboNotification.objects.filter(status="active"):
        publish_notification(notification, [partition])
    publish_rates([partition])
    for outage in ProviderOutage.objects.all():
        publish_availability(outage.firm_id, False, [partition])


def _broadcast(kind: str, content: dict[str, Any], partitions: Iterable[int] | None) -> None:
    Decision.objects.bulk_create(
        Decision(partition=partition, kind=kind, content=content)
        for partition in (range(settings.PARTITIONS) if partitions is None else partitions)
    )


def _exclusions(firm: Firm) -> list[dict[str, Any]]:
    exclusions = []
    for exclusion in firm.vbbo_exclusions.filter(status=VbboExclusion.Status.ENGAGED):
        scope = _scope(exclusion)
        sides = {"as_firm": exclusion.as_firm, "as_provider": exclusion.as_provider}
        exclusions.append({"everywhere": not any(scope.values()), **scope, **sides})
    # Exchange Rules § 37h
    for exemption in firm.exemptions.filter(
        status__in=Exemption.IN_FORCE, licence__kind=Licence.Kind.LIQUIDITY_PROVIDER
    ):
        # An instrument that the licence leaves out may be under another one.
        partial = exemption.licence.covered() if exemption.licence.excepted.exists() else Instrument.objects.none()
        named = [each.pk for each in exemption.instruments.all() or partial]
        exclusions.append({"as_provider": True, **({"instruments": named} if named else _scope(exemption.licence))})
    return exclusions


def _scope(record: Scoped) -> dict[str, Any]:
    return {"segment": record.segment_id, "instruments": list(record.instruments.values_list("symbol", flat=True))}


def _grant(grant: Licence | VbboNotification) -> dict[str, Any]:
    return {
        "id": str(grant.pk),
        "firm": grant.firm_id,
        "active": grant.status == grant.Status.ACTIVE,
        **_scope(grant),
        "changed": clock.from_datetime(grant.changed_at),
    }


def _listing(instrument: Instrument) -> dict[str, Any]:
    markets = instrument.markets_of_the_hour()
    currencies = {market.mic: market.currency for market in markets}
    if instrument.home_currency:
        currencies[instrument.home_market] = instrument.home_currency
    return {
        **as_json(instrument.in_force),
        "currency": instrument.currency,
        "symbol": instrument.symbol,
        "model": instrument.segment.model,
        "options": _options(instrument),
        "segment": instrument.segment_id,
        "segment_halts": [halt.kind for halt in instrument.segment.halts.all()],
        "test": instrument.segment.is_test,
        "tradable": instrument.status == Instrument.Status.LISTED,
        "liquidity_band": instrument.liquidity_band,
        "ladder": instrument.tick_ladder.steps if instrument.tick_ladder else None,
        "lot": instrument.lot,
        "starting_price": _amount(instrument.starting_price),
        "home_market": instrument.home_market or None,
        "reference_markets": sorted(market.mic for market in markets if not market.replaces),
        "reference_currencies": {
            mic: name for mic, name in currencies.items() if name not in ("", instrument.currency)
        },
        "substitute_markets": {market.replaces: market.mic for market in markets if market.replaces},
    }


def _options(instrument: Instrument) -> dict[str, Any]:
    if not (options := instrument.options_in_force):
        return {}
    return as_json(options) | {"security_class": instrument.security_class, "percent_quoted": instrument.in_percent}


def _amount(amount: Decimal | None) -> str | None:
    return None if amount is None else plain(amount)
