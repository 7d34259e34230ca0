"""Trades as pages and API read them. Only the engine's writer changes these rows."""

from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from portal.core.amounts import AmountField
from portal.core.language import figures
from trading import labels
from trading.engine.vocabulary import NAMED_TRADES, Flag, Side, TradeKind
from trading.models.orders import Order

_MAYBE_ASIDE = frozenset(
    (TradeKind.BALANCING, TradeKind.MIDPOINT, TradeKind.VOLUME_DISCOVERY, TradeKind.BEST_SERVICE, TradeKind.REQUEST)
)


class Pricing(models.Model):
    """How one VBBO came about: the engine's `Priced` event, kept for good."""

    id = models.BigIntegerField(primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Pricing {self.id}"


class NonMember(NamedTuple):
    """A party to a negotiated trade. In the print, the member that has reported it stands in for that party."""

    name: str
    side: Side

    @classmethod
    def of(cls, negotiation: int | None, buyer: str, seller: str) -> "NonMember | None":
        if negotiation is None or buyer != seller:
            return None
        found = _reports().filter(pk=negotiation).values_list("non_member", "buyer").first()
        return cls(found[0], Side.SELL if found[1] else Side.BUY) if found else None


def _reports() -> "models.QuerySet[Any]":
    # Their module imports this one.
    reports: models.QuerySet[Any] = apps.get_model("posttrade", "Negotiation").objects.all()
    return reports


class TradeQuerySet(models.QuerySet["Trade"]):
    def of(self, firm: str, dea_client: str = "") -> "TradeQuerySet":
        bought, sold = models.Q(buyer=firm), models.Q(seller=firm)
        if dea_client:
            bought &= models.Q(buy_order__dea_client=dea_client)
            sold &= models.Q(sell_order__dea_client=dea_client)
        return self.filter(bought | sold).concluded().order_by("-time", "-id")

    def with_firm_as(self, role: str, firm: str) -> "TradeQuerySet":
        """Where it is the "buyer" or "seller" itself, and does not stand in for a non-member."""
        own = models.Q(negotiation=None) | ~models.Q(negotiation__in=_reports().filter(**{role: None}).values("pk"))
        return self.filter(own, **{role: firm})

    def concluded(self) -> "TradeQuerySet":
        """Without the prints that only announce a cancellation."""
        return self.filter(is_cancellation=False)

    def standing(self) -> "TradeQuerySet":
        """The trades that bind their parties, and that count in any sum."""
        return self.concluded().filter(cancelled_at=None)

    def matched(self) -> "TradeQuerySet":
        """The trades whose price became the last price, whatever became of them."""
        return self.filter(corrects=None, aside=False).exclude(kind=TradeKind.NEGOTIATED)


class Trade(models.Model):
    """A print. What was published is never edited: a cancellation or an amendment is a further row."""

    id = models.BigIntegerField(_("trade number"), primary_key=True)
    partition = models.PositiveSmallIntegerField()
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="trades", db_index=False, verbose_name=_("instrument")
    )
    # Counts the instrument's trades from 1.
    sequence = models.BigIntegerField()
    time = models.DateTimeField(_("time"))
    kind = models.CharField(_("kind"), max_length=20, choices=labels.trade_kinds)
    price = AmountField(_("price"))
    quantity = models.PositiveIntegerField(_("quantity"))
    aggressor = models.CharField(_("incoming side"), max_length=4, blank=True, choices=labels.sides)
    buyer = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("buyer"))
    seller = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("seller"))
    # A quote or a provider's side has no order.
    buy_order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="buys", verbose_name=_("buy order"))
    sell_order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="sells", verbose_name=_("sell order"))
    pricing = models.ForeignKey(Pricing, models.PROTECT, null=True, related_name="+", db_index=False)
    # Those of Regulation (EU) 2017/587, Annex I, table 4, with a space between them.
    flags = models.CharField(_("flags"), max_length=40, blank=True, default="")
    # `time` is that of publication. This is set where the parties traded earlier.
    traded_at = models.DateTimeField(_("traded"), null=True)
    # A cancellation repeats the terms of the print that it corrects; an amendment follows it with the new ones.
    corrects = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="corrections", db_index=False, verbose_name=_("corrects")
    )
    is_cancellation = models.BooleanField(default=False)
    cancelled_at = models.DateTimeField(_("cancelled"), null=True)
    # The id of the print with the new terms, where the cancellation was part of an amendment.
    replaced_by = models.BigIntegerField(_("replaced by trade"), null=True)
    # The number of the member's report behind a negotiated trade.
    negotiation = models.BigIntegerField(null=True)
    # Its price is not the last price (Frankfurt § 92(4)).
    aside = models.BooleanField(default=False)
    # The specialist's, with a comma between them (Düsseldorf § 33).
    suffixes = models.CharField(_("price suffixes"), max_length=40, blank=True, default="")

    objects = TradeQuerySet.as_manager()

    class Meta:
        # Also serves an instrument's prints.
        constraints = [models.UniqueConstraint(fields=["instrument", "sequence"], name="trade_position")]
        indexes = [
            models.Index(fields=["partition", "id"], name="trades_after_a_cursor"),
            models.Index(fields=["time", "id"], name="trades_of_a_day"),
            models.Index(fields=["buyer", "time"], name="purchases_of_a_firm"),
            models.Index(fields=["seller", "time"], name="sales_of_a_firm"),
            models.Index(
                fields=["corrects"], condition=models.Q(corrects__isnull=False), name="corrections_of_a_trade"
            ),
            models.Index(
                fields=["negotiation"], condition=models.Q(negotiation__isnull=False), name="prints_of_a_report"
            ),
            models.Index(
                fields=["instrument", "traded_at"],
                condition=models.Q(negotiation__isnull=False),
                name="negotiated_on_a_day",
            ),
        ]
        verbose_name = _("trade")
        verbose_name_plural = _("trades")

    def __str__(self) -> str:
        return f"{self.quantity} {self.instrument_id} @ {figures.localize(str(self.price))}"

    @property
    def trading_time(self) -> datetime:
        return self.traded_at or self.time

    @property
    def original(self) -> "Trade":
        """The first print of this trade."""
        return self if self.corrects is None else self.corrects.original

    @property
    def present(self) -> "Trade | None":
        """The print that stands for this trade now: itself, its last amendment, or none."""
        if self.cancelled_at is None:
            return self
        return None if self.replaced_by is None else Trade.objects.get(pk=self.replaced_by).present

    @property
    def status(self) -> str:
        return "standing" if self.cancelled_at is None else "cancelled" if self.replaced_by is None else "amended"

    @property
    def sets_price(self) -> bool:
        """Whether the last price and the candles count it or, for a correction, the trade that it corrects."""
        return self.kind != TradeKind.NEGOTIATED and not (self.original if self.kind in _MAYBE_ASIDE else self).aside

    @property
    def suffix_list(self) -> list[str]:
        return self.suffixes.split(",") if self.suffixes else []

    @property
    def price_note(self) -> str | None:
        """Exchange Rules § 37l(1)"""
        if self.is_cancellation:
            return "CT"
        if self.kind != TradeKind.NEGOTIATED:
            return None
        return "O" if Flag.OFF_MARKET in self.flags.split() else "NT"

    @cached_property
    def non_member(self) -> NonMember | None:
        return NonMember.of(self.negotiation, self.buyer_id, self.seller_id)

    def side_of(self, firm: str) -> str:
        if self.non_member:
            return Side.BUY if self.non_member.side is Side.SELL else Side.SELL
        if self.buyer_id == self.seller_id:
            return "both"
        return Side.BUY if self.buyer_id == firm else Side.SELL

    def disclosed_to(self, firm: str) -> str | None:
        """The other member, "buyer" or "seller", if the firm may know it. The book is anonymous; the VBBO is not."""
        if self.kind not in NAMED_TRADES or self.non_member:
            return None
        return "seller" if self.buyer_id == firm else "buyer"
