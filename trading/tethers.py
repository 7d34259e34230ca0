"""Cancel-on-disconnect: ties orders and quotes to a socket, and cancels them once it is gone."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from portal.core.api.problems import Problem
from portal.core.batches import batched
from trading import services
from trading.engine import commands as c
from trading.engine.events import Rejected
from trading.engine.refusals import Code
from trading.engine.vocabulary import OrderStatus
from trading.instruments import Directory
from trading.models import Order, Tether, Tie
from trading.runtime import gateway, senders

RENEW_SECONDS = 2
# A socket whose process has not renewed its tether for this long counts as gone.
LEASE_SECONDS = 10
_LONGEST_PAUSE_SECONDS = 30
_AT_ONCE = 500
# Refusals that end by themselves.
_FOR_NOW = (Code.BOOK_LOCKED, Code.CUT_OFF_PASSED, Code.HOLDING_TIME)


def fasten(sender: senders.Sender) -> Tether:
    trader = senders.admitted(sender.user)
    ids = {"trader": trader.code, "dea_client": sender.dea_client, "algorithm": sender.algorithm}
    return Tether.objects.create(firm=trader.firm, due_at=_in(LEASE_SECONDS), **ids)


def loosen(tether: Tether) -> None:
    """Leaves its orders and quotes standing."""
    Tether.objects.filter(pk=tether.pk).delete()


def tie_orders(tether: Tether, orders: Sequence[services.NewOrder], entries: Sequence[services.Entry]) -> None:
    """Those that are open, and those that may be."""
    directory, keys = Directory(), []
    for order, entry in zip(orders, entries, strict=True):
        if entry.order is not None and entry.order.status == OrderStatus.OPEN:
            keys.append((entry.order.instrument_id, entry.order.id, ""))
        elif entry.problem is not None and services.is_unknown(entry.problem):
            keys.append((directory.get(order.instrument).pk, 0, order.client_order_id))
    _tie(tether, keys)


def tie_quotes(tether: Tether, entries: Sequence[services.QuoteEntry]) -> None:
    symbols = {entry.instrument for entry in entries if entry.problem is None or services.is_unknown(entry.problem)}
    # Most quotes replace one from the same socket, and need no write.
    tied = tether.ties.filter(instrument__in=symbols, order_number=0, client_order_id="")
    _tie(tether, [(symbol, 0, "") for symbol in symbols.difference(tied.values_list("instrument", flat=True))])


def renew(tether: Tether) -> bool:
    """False if it is too late. Also forgets the orders that have ended."""
    still_open = Order.objects.filter(id=OuterRef("order_number"), status=OrderStatus.OPEN)
    with transaction.atomic():
        renewed = Tether.objects.filter(pk=tether.pk, attempts=0).update(due_at=_in(LEASE_SECONDS))
        tether.ties.filter(~Exists(still_open), order_number__gt=0).delete()
    return bool(renewed)


def cut(tether: Tether) -> None:
    """Cancels what is tied. What cannot be cancelled just now stays for `cut_overdue`.

    This is the venue's own act: neither the quota nor a revoked key stands in its way.
    """
    pause = min(2 ** min(tether.attempts, 10), _LONGEST_PAUSE_SECONDS)
    unclaimed = Tether.objects.filter(pk=tether.pk, attempts=tether.attempts)
    if not unclaimed.update(attempts=tether.attempts + 1, due_at=_in(pause)):
        return
    ties = list(tether.ties.select_related("instrument").order_by("id"))
    for part in batched(ties, _AT_ONCE):
        answers = gateway.submit([(tie.instrument.partition, _command(tether, tie)) for tie in part])
        done = [tie.pk for tie, answer in zip(part, answers, strict=True) if _is_final(answer)]
        tether.ties.filter(pk__in=done).delete()
    if not tether.ties.exists():
        loosen(tether)


def cut_overdue() -> None:
    for tether in Tether.objects.filter(due_at__lte=timezone.now()).order_by("due_at"):
        cut(tether)


def _tie(tether: Tether, keys: Iterable[tuple[str, int, str]]) -> None:
    """What another socket has tied passes to this one, which may be its successor."""
    ties = [
        Tie(tether=tether, firm_id=tether.firm_id, instrument_id=symbol, order_number=number, client_order_id=name)
        for symbol, number, name in sorted(set(keys))
    ]
    if not ties:
        return
    unique = ["firm", "instrument", "order_number", "client_order_id"]
    with transaction.atomic():
        # If the process stalled and the tether was cut meanwhile, it comes back, due at once.
        ids = {name: getattr(tether, name) for name in ("firm_id", "trader", "dea_client", "algorithm")}
        Tether.objects.get_or_create(pk=tether.pk, defaults={**ids, "due_at": timezone.now(), "attempts": 1})
        Tie.objects.bulk_create(ties, update_conflicts=True, unique_fields=unique, update_fields=["tether"])


def _command(tether: Tether, tie: Tie) -> c.Command:
    ids = tether.trader, tether.dea_client, tether.algorithm
    if order := tie.order_number or tie.client_order_id:
        return c.CancelOrder(tie.instrument_id, tether.firm_id, order, *ids, disconnected=True)
    return c.WithdrawQuote(tie.instrument_id, tether.firm_id, *ids, disconnected=True)


def _is_final(answer: gateway.Answer) -> bool:
    if isinstance(answer, Problem):
        return False
    return not (answer and isinstance(answer[0], Rejected) and answer[0].refusal.code in _FOR_NOW)


def _in(seconds: int) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)
