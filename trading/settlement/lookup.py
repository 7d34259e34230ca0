"""Finding the confirmations of one trade."""

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from portal.core.api.problems import Problem
from trading.models import Trade
from trading.settlement import confirming
from trading.settlement.models import Confirmation, Progress


def of_trade(id: int, firm: str, dea_client: str = "") -> QuerySet[Confirmation]:
    """The firm's sides of the trade and of its corrections. A cancellation's number stands for the trade's."""
    cancelled = Trade.objects.filter(pk=id, is_cancellation=True).values_list("corrects", flat=True).first()
    trade = get_object_or_404(Trade.objects.of(firm, dea_client), pk=cancelled or id)
    confirming.confirm_some()
    if not Progress.objects.filter(partition=trade.partition, trade_id__gte=trade.pk).exists():
        raise Problem(503, "catching_up", _("This trade's confirmation is still being made."), retry_after=5)
    prints = [trade.pk, *trade.corrections.values_list("pk", flat=True)]
    own = Q(order__dea_client=dea_client) if dea_client else Q()
    return Confirmation.objects.of(firm).filter(own, trade__in=prints).order_by("id")
