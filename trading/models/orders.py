"""Orders as pages and API read them. Only the engine's writer changes these rows."""

from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from portal.core.amounts import AmountField
from trading import labels
from trading.engine.models import MODELS
from trading.engine.prices import to_decimal
from trading.engine.terms import MAX_CLIENT_ORDER_ID_LENGTH
from trading.engine.vocabulary import CONTINGENT, StopTrigger
from trading.models.fields import ExtrasField

if TYPE_CHECKING:
    from trading.models.trades import Trade


class OrderQuerySet(models.QuerySet["Order"]):
    def of(self, firm: str, dea_client: str = "") -> "OrderQuerySet":
        """A DEA client sees only its own."""
        return self.filter(firm=firm, **({"dea_client": dea_client} if dea_client else {})).order_by(
            "-created_at", "-id"
        )

    def with_trades(self) -> "OrderQuerySet":
        return self.prefetch_related("buys", "sells")


class Order(models.Model):
    """Has a field for each of the engine's terms, under the same name. A word that does not apply is empty."""

    id = models.BigIntegerField(_("order number"), primary_key=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="orders", verbose_name=_("instrument"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="orders", db_index=False, verbose_name=_("firm"))
    trader = models.CharField(_("trader"), max_length=20)
    dea_client = models.CharField(_("DEA client"), max_length=64, blank=True)
    algorithm = models.CharField(_("algorithm"), max_length=64, blank=True)
    client_order_id = models.CharField(_("client order id"), max_length=MAX_CLIENT_ORDER_ID_LENGTH)
    status = models.CharField(_("status"), max_length=20, choices=labels.order_statuses)
    filled_quantity = models.PositiveIntegerField(_("filled"), default=0)
    created_at = models.DateTimeField(_("entered"))
    updated_at = models.DateTimeField(_("last changed"))

    side = models.CharField(_("side"), max_length=4, choices=labels.sides)
    quantity = models.PositiveIntegerField(_("quantity"))
    type = models.CharField(_("type"), max_length=20, choices=labels.order_types)
    price = AmountField(_("limit"), null=True)
    validity = models.CharField(_("validity"), max_length=10, blank=True, choices=labels.validities)
    expire_date = models.DateField(_("expiry date"), null=True)
    expire_time = models.DateTimeField(_("expiry time"), null=True)
    condition = models.CharField(_("condition"), max_length=10, blank=True, choices=labels.conditions)
    min_quantity = models.PositiveIntegerField(_("minimum quantity"), null=True)
    route = models.CharField(_("route"), max_length=20, choices=labels.routes)
    provider = models.CharField(_("directed to"), max_length=20, blank=True)
    capacity = models.CharField(_("capacity"), max_length=20, choices=labels.capacities)
    prevent_self_match = models.BooleanField(_("prevent self-match"))
    peak_quantity = models.PositiveIntegerField(_("peak"), null=True)
    peg_to = models.CharField(_("pegged to"), max_length=10, blank=True, choices=labels.peg_targets)
    peg_side = models.CharField(_("pegged side"), max_length=10, blank=True, choices=labels.peg_sides)
    peg_offset = AmountField(_("peg offset"), null=True)
    stop_price = AmountField(_("stop price"), null=True)
    stop_trigger = models.CharField(_("stop trigger"), max_length=10, blank=True, choices=labels.stop_triggers)
    market_making = models.BooleanField(_("part of a quote"), default=False)
    client_firm = models.CharField(_("client firm"), max_length=64, blank=True)
    client_code = models.BigIntegerField(_("client short code"), null=True)
    decision_code = models.BigIntegerField(_("investment decision short code"), null=True)
    execution_code = models.BigIntegerField(_("execution decision short code"), null=True)
    extras = ExtrasField(_("further terms"), null=True)

    # The terms stay as sent. These say what the rules have made of them.
    working_type = models.CharField(_("works as"), max_length=20, choices=labels.order_types)
    working_price = AmountField(_("present limit"), null=True)
    working_stop = AmountField(_("present stop"), null=True)
    triggered_at = models.DateTimeField(_("triggered"), null=True)
    trigger_price = AmountField(_("triggered by the price"), null=True)
    matched_quantity = models.PositiveIntegerField(_("matched at the cut-off"), null=True)

    cancel_reason = models.CharField(
        _("why it was cancelled"), max_length=40, blank=True, choices=labels.cancel_reasons
    )
    code = models.CharField(_("refusal code"), max_length=40, blank=True)
    rule = models.CharField(_("rule"), max_length=80, blank=True)
    detail = models.TextField(_("why it was refused"), blank=True)

    objects = OrderQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["firm", "created_at", "id"], name="orders_of_a_firm"),
            models.Index(
                fields=["firm", "created_at"], condition=models.Q(status="open"), name="open_orders_of_a_firm"
            ),
            models.Index(fields=["firm", "client_order_id"], name="orders_by_client_order_id"),
        ]
        verbose_name = _("order")
        verbose_name_plural = _("orders")

    def __str__(self) -> str:
        return f"{self.get_side_display()} {self.quantity} {self.instrument_id}"

    def stop_trigger_in_words(self) -> str:
        """What the stop watches under its market model, which may leave the member no choice."""
        if not self.stop_trigger:
            return ""
        offer = MODELS[self.instrument.segment.model].offer
        if offer.quote_driven and (self.stop_trigger == StopTrigger.QUOTE or not offer.stop_triggers):
            return str(_("The quote"))
        return str(dict(labels.stop_triggers())[self.stop_trigger])

    @property
    def triggered(self) -> bool | None:
        """None unless the order is a stop."""
        return None if self.stop_price is None and self.type not in CONTINGENT else self.triggered_at is not None

    @property
    def present_stop(self) -> Decimal | None:
        """The price that it waits for."""
        event_price = self.extras and self.extras.event_price
        return self.working_stop or self.stop_price or (to_decimal(event_price) if event_price else None)

    @cached_property
    def trades(self) -> list["Trade"]:
        return sorted([*self.buys.all(), *self.sells.all()], key=lambda trade: trade.id)
