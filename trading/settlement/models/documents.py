"""Confirmations and instructions (Exchange Rules § 41). What a firm has been sent never changes."""

from datetime import datetime
from decimal import Decimal

from django.contrib import admin
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Segment
from portal.core import facts
from trading import labels
from trading.engine.vocabulary import Side
from trading.models import Order, Trade
from trading.settlement import money
from trading.settlement.models.firms import ACCOUNT_LENGTH, Netting
from trading.settlement.models.terms import ClearingHouse, settles_with


class Progress(models.Model):
    """The last print of a partition that has been confirmed."""

    partition = models.PositiveSmallIntegerField(primary_key=True)
    trade_id = models.BigIntegerField()

    def __str__(self) -> str:
        return f"Partition {self.partition} up to {self.trade_id}"


class Run(models.Model):
    """One making of instructions. A day has several if segments close apart, or prints follow the close."""

    day = models.DateField(_("business day"))
    number = models.PositiveIntegerField(_("run"))
    # It takes these segments' confirmations of that day, up to this id.
    segments = models.JSONField()
    last_confirmation = models.BigIntegerField()
    # Until then it is hidden from firms, and goes on where it was interrupted.
    completed_at = models.DateTimeField(_("completed"), null=True)

    class Meta:
        ordering = ["-day", "-number"]
        constraints = [models.UniqueConstraint(fields=["day", "number"], name="run_position")]
        verbose_name = _("settlement run")
        verbose_name_plural = _("settlement runs")

    def __str__(self) -> str:
        return gettext("%(day)s, run %(number)d") % {"day": facts.words(self.day), "number": self.number}


class StatementQuerySet(models.QuerySet["Statement"]):
    def of(self, firm: str) -> "StatementQuerySet":
        return self.filter(firm=firm, run__completed_at__isnull=False).select_related("run").order_by("-id")


class Statement(models.Model):
    """A firm's part of a run."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="statements", db_index=False)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+")
    netting = models.CharField(max_length=5, choices=Netting)
    account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True)
    instruction_count = models.PositiveIntegerField(default=0)
    confirmation_count = models.PositiveIntegerField(default=0)

    objects = StatementQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "firm"], name="one_statement_a_run")]

    def __str__(self) -> str:
        return f"{self.firm_id}: {self.run}"


class _Settled(models.Model):
    """What is settled, when and with whom."""

    isin = models.CharField(_("ISIN"), max_length=12)
    settlement_date = models.DateField(_("settlement date"))
    clearing_house = models.ForeignKey(
        ClearingHouse,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("central counterparty"),
    )
    # Only where the firms settle with each other.
    other_firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        abstract = True

    @property
    @admin.display(description=_("Settles with"))
    def settles_with(self) -> str:
        return settles_with(self.clearing_house or self.other_firm)


class InstructionQuerySet(models.QuerySet["Instruction"]):
    def whole(self) -> "InstructionQuerySet":
        return self.select_related("statement__run", "reverses__statement__run", "clearing_house", "other_firm")

    def of(self, firm: str) -> "InstructionQuerySet":
        return self.filter(statement__in=Statement.objects.of(firm).order_by().values("pk")).whole().order_by("-id")


class Instruction(_Settled):
    """Quantity and cash are above zero for what the firm receives."""

    class Movement(models.TextChoices):
        RECEIVE_VERSUS_PAYMENT = "receive_versus_payment", _("Receive and pay")
        DELIVER_VERSUS_PAYMENT = "deliver_versus_payment", _("Deliver and be paid")
        RECEIVE_WITH_PAYMENT = "receive_with_payment", _("Receive and be paid")
        DELIVER_WITH_PAYMENT = "deliver_with_payment", _("Deliver and pay")
        RECEIVE_FREE = "receive_free", _("Receive free of payment")
        DELIVER_FREE = "deliver_free", _("Deliver free of payment")
        PAY = "pay", _("Only pay")
        COLLECT = "collect", _("Only be paid")
        NOTHING = "nothing", _("Nothing to settle")

    _MOVEMENTS = {
        (1, -1): Movement.RECEIVE_VERSUS_PAYMENT,
        (-1, 1): Movement.DELIVER_VERSUS_PAYMENT,
        (1, 1): Movement.RECEIVE_WITH_PAYMENT,
        (-1, -1): Movement.DELIVER_WITH_PAYMENT,
        (1, 0): Movement.RECEIVE_FREE,
        (-1, 0): Movement.DELIVER_FREE,
        (0, -1): Movement.PAY,
        (0, 1): Movement.COLLECT,
        (0, 0): Movement.NOTHING,
    }

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="instructions", db_index=False)
    # Counts the statement's instructions from 1.
    number = models.PositiveIntegerField()
    security = models.CharField(_("security"), max_length=120)
    currency = models.CharField(_("currency"), max_length=3)
    # None if its trades are of several days.
    trade_date = models.DateField(_("trade date"), null=True)
    account = models.CharField(_("account"), max_length=ACCOUNT_LENGTH, blank=True)
    reverses = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="reversals", verbose_name=_("reverses")
    )
    quantity = models.BigIntegerField(_("quantity"), default=0)
    cash = money.CashField(_("cash"), default=Decimal(0))
    confirmation_count = models.PositiveIntegerField(_("trades"), default=0)

    objects = InstructionQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["statement", "number"], name="instruction_position")]
        verbose_name = _("settlement instruction")
        verbose_name_plural = _("settlement instructions")

    def __str__(self) -> str:
        return self.reference

    @property
    @admin.display(description=_("Reference"))
    def reference(self) -> str:
        run = self.statement.run
        return f"{self.statement.firm_id}-{run.day:%Y%m%d}-{run.number}-{self.number}"

    @property
    def movement(self) -> Movement:
        quantity, cash = ((each > 0) - (each < 0) for each in (self.quantity, self.cash))
        return self._MOVEMENTS[quantity, cash]


class ConfirmationQuerySet(models.QuerySet["Confirmation"]):
    def whole(self) -> "ConfirmationQuerySet":
        return self.select_related("trade", "clearing_house", "other_firm", "instruction__statement__run")

    def of(self, firm: str) -> "ConfirmationQuerySet":
        return self.filter(firm=firm).whole().order_by("-id")

    def pending(self) -> "ConfirmationQuerySet":
        return self.filter(state=Confirmation.State.PENDING)


class Confirmation(_Settled):
    """One side of a print, with the terms that held when it was published. Only `state` and `instruction` move on."""

    class Kind(models.TextChoices):
        TRADE = "trade", _("Trade")
        CANCELLATION = "cancellation", _("Cancellation")
        AMENDMENT = "amendment", _("Amendment")

    class State(models.TextChoices):
        PENDING = "pending", _("Awaits the close")
        INSTRUCTED = "instructed", _("Instructed")
        VOID = "void", _("Cancelled in time")
        OUTSIDE = "outside", _("Settled by the firm")

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+", db_index=False, verbose_name=_("trade"))
    side = models.CharField(_("side"), max_length=4, choices=labels.sides)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("firm"))
    # For a cancellation, that of the cancelled trade.
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+", db_index=False)
    kind = models.CharField(_("confirms"), max_length=12, choices=Kind)
    # The Berlin day of publication.
    day = models.DateField(_("business day"))
    trade_date = models.DateField(_("trade date"))
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+", db_index=False)
    quoted_in = models.CharField(max_length=3)
    in_percent = models.BooleanField()
    # The buyer pays it to the seller on top of the amount (Düsseldorf trading conditions § 20).
    accrued_interest = money.CashField(_("accrued interest"), default=Decimal(0))
    # What the firm owes the specialist, who bills it. No instruction includes it.
    brokerage_fee = money.CashField(_("brokerage fee"), default=Decimal(0))
    cycle = models.PositiveSmallIntegerField()
    cancels = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    state = models.CharField(_("settlement"), max_length=10, choices=State)
    instruction = models.ForeignKey(
        Instruction, models.PROTECT, null=True, related_name="confirmations", verbose_name=_("instruction")
    )

    objects = ConfirmationQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["trade", "side"], name="one_confirmation_a_side")]
        indexes = [
            models.Index(fields=["firm", "id"], name="confirmations_of_a_firm"),
            models.Index(fields=["firm", "day", "trade", "side"], name="confirmations_of_a_day"),
            models.Index(fields=["day", "trade"], condition=models.Q(state="pending"), name="pending_confirmations"),
        ]
        verbose_name = _("confirmation")
        verbose_name_plural = _("confirmations")

    def __str__(self) -> str:
        return self.reference

    @property
    @admin.display(description=_("Reference"))
    def reference(self) -> str:
        return f"{self.trade_id}-{self.side[0].upper()}"

    @property
    def traded_at(self) -> datetime:
        return self.trade.traded_at or self.trade.time

    @property
    @admin.display(description=_("Currency"))
    def currency(self) -> str:
        return money.paid_in(self.quoted_in)

    @property
    def amount(self) -> Decimal:
        return money.consideration(self.trade.price, self.trade.quantity, self.quoted_in, in_percent=self.in_percent)

    @property
    def securities(self) -> int:
        """What the firm receives. A cancellation takes back what its trade gave."""
        receives = (self.side == Side.BUY) != (self.kind == self.Kind.CANCELLATION)
        return self.trade.quantity if receives else -self.trade.quantity

    @property
    def cash(self) -> Decimal:
        total = self.amount + self.accrued_interest
        return -total if self.securities > 0 else total

    @property
    def counterparty(self) -> str | None:
        """The other firm's code, if this one may know it."""
        role = self.trade.disclosed_to(self.firm_id)
        return self.other_firm_id or (getattr(self.trade, f"{role}_id") if role else None)

    @property
    def sent_instruction(self) -> Instruction | None:
        """None until its run is complete."""
        return self.instruction if self.instruction and self.instruction.statement.run.completed_at else None
