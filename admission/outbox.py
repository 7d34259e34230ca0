"""Tells the engine what admission has decided.

Call these in the transaction that changes the record, with the record's row locked or freshly written, so that
decisions reach the engine in the order in which they were made. Each one replaces the engine's whole copy.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from admission.models import Decision, Firm, Instrument, Licence, Standing, VbboNotification
from portal.core import clock
from portal.core.amounts import plain


def publish_firm(firm: Firm, partitions: Iterable[int] | None = None) -> None:
    content = {"firm": firm.code, "admitted": firm.status == Standing.ACTIVE, "on_vbbo_halt": firm.on_vbbo_halt}
    _broadcast(Decision.Kind.MEMBER, content, partitions)


def publish_licence(licence: Licence, partitions: Iterable[int] | None = None) -> None:
    sides = {"buy": licence.no_promise_buys, "sell": licence.no_promise_sells}
    content = _grant(licence) | {
        "liquidity_provider": licence.liquidity_provider,
        "full_day": licence.full_day,
        "pool_quantity": licence.pool_quantity,
        "price_improvement": _amount(licence.price_improvement),
        "no_promise_sides": [side for side, on in sides.items() if on],
    }
    _broadcast(Decision.Kind.LICENCE, content, partitions)


def publish_notification(notification: VbboNotification, partitions: Iterable[int] | None = None) -> None:
    content = _grant(notification) | {
        "provider": notification.provider_id,
        "max_quantity": notification.max_quantity,
        "min_quantity": notification.min_quantity,
    }
    _broadcast(Decision.Kind.NOTIFICATION, content, partitions)


def publish_instruments(instruments: QuerySet[Instrument]) -> None:
    locked = instruments.select_for_update(of=["self"], no_key=True)
    Decision.objects.bulk_create(
        Decision(partition=instrument.partition, kind=Decision.Kind.LISTING, content=_listing(instrument))
        for instrument in locked.select_related("segment", "tick_ladder").prefetch_related("reference_markets")
    )


def publish_entitlements(partition: int) -> None:
    """Brings a partition that is added to a running venue up to date."""
    for firm in Firm.objects.select_for_update(no_key=True):
        publish_firm(firm, [partition])
    for licence in Licence.objects.select_for_update(of=["self"], no_key=True):
        publish_licence(licence, [partition])
    for notification in VbboNotification.objects.select_for_update(of=["self"], no_key=True):
        publish_notification(notification, [partition])


def _broadcast(kind: str, content: dict[str, Any], partitions: Iterable[int] | None) -> None:
    Decision.objects.bulk_create(
        Decision(partition=partition, kind=kind, content=content)
        for partition in (range(settings.PARTITIONS) if partitions is None else partitions)
    )


def _grant(grant: Licence | VbboNotification) -> dict[str, Any]:
    return {
        "id": str(grant.pk),
        "firm": grant.firm_id,
        "active": grant.status == Standing.ACTIVE,
        "segment": grant.segment_id,
        "instruments": list(grant.instruments.values_list("symbol", flat=True)),
        "changed": clock.from_datetime(grant.changed_at),
    }


def _listing(instrument: Instrument) -> dict[str, Any]:
    return {
        "symbol": instrument.symbol,
        "model": instrument.segment.model,
        "segment": instrument.segment_id,
        "tradable": instrument.status == Instrument.Status.LISTED,
        "liquidity_band": instrument.liquidity_band,
        "ladder": instrument.tick_ladder.steps if instrument.tick_ladder else None,
        "lot": instrument.lot,
        "starting_price": _amount(instrument.starting_price),
        "home_market": instrument.home_market or None,
        "reference_markets": instrument.reference_mics(),
        "reference_max_age_seconds": instrument.reference_max_age_seconds,
        "min_quote_quantity": instrument.min_quote_quantity,
        "max_spread_percent": _amount(instrument.max_spread_percent),
        "fair_usage_max_value": _amount(instrument.fair_usage_max_value),
    }


def _amount(amount: Decimal | None) -> str | None:
    return None if amount is None else plain(amount)
