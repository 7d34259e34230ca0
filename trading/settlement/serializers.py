"""The documents as routes and files give them."""

from typing import Any

from rest_framework import serializers

from portal.core.api.parsing import TimeField, WordField
from trading.api.requests import TradeFilterSerializer
from trading.settlement.models import Confirmation, Instruction, Netting


def _text(source: str | None = None, help_text: str | None = None) -> serializers.CharField:
    """Null where the source leads through a missing record."""
    named: dict[str, Any] = {"source": source} if source else {}
    return serializers.CharField(allow_null=True, help_text=help_text, **named)


class _SettledSerializer(serializers.Serializer[Any]):
    reference = serializers.CharField()
    isin = serializers.CharField()
    trade_date = serializers.DateField(allow_null=True, help_text="Null where trades of several days are netted.")
    settlement_date = serializers.DateField()
    central_counterparty = _text("clearing_house_id")
    currency = serializers.CharField(help_text="That of the payment.")


class ConfirmationSerializer(_SettledSerializer):
    kind = serializers.CharField(help_text=f"One of: {', '.join(Confirmation.Kind.values)}.")
    trade = serializers.IntegerField(
        source="trade_id", help_text="The print's number. In the public file, a cancellation has that of `corrects`."
    )
    corrects = serializers.IntegerField(source="trade.corrects_id", allow_null=True)
    firm = serializers.CharField(source="firm_id")
    order = serializers.IntegerField(source="order_id", allow_null=True)
    instrument = serializers.CharField(source="trade.instrument_id")
    side = serializers.CharField(help_text="A cancellation repeats that of its trade.")
    quantity = serializers.IntegerField(source="trade.quantity")
    price = serializers.CharField(source="trade.price")
    price_currency = serializers.CharField(source="quoted_in")
    price_notation = serializers.SerializerMethodField(help_text="`MONE`, or `PERC` of the nominal amount.")
    amount = serializers.CharField()
    traded_at = TimeField()
    published_at = TimeField(source="trade.time")
    day = serializers.DateField(help_text="The Berlin day of publication.")
    counterparty = _text(help_text="The other firm, where you may know it.")
    accrued_interest = serializers.CharField(help_text="The buyer pays it on top of `amount`.")
    brokerage_fee = serializers.CharField(help_text="The specialist bills it. No instruction includes it.")
    price_suffixes = serializers.CharField(source="trade.suffixes", help_text="With a comma between them.")

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        """These three come last in every file, so that the other columns keep their places."""
        fields = super().get_fields()
        last = {name: fields.pop(name) for name in ("accrued_interest", "brokerage_fee", "price_suffixes")}
        return fields | last

    def get_price_notation(self, confirmation: Confirmation) -> str:
        return "PERC" if confirmation.in_percent else "MONE"


class TrackedConfirmationSerializer(ConfirmationSerializer):
    state = serializers.CharField(help_text=f"One of: {', '.join(Confirmation.State.values)}.")
    instruction = serializers.IntegerField(source="sent_instruction.pk", allow_null=True)
    non_member = _text("trade.non_member.name", "The other party, where it is not a member.")


class BreakdownSerializer(ConfirmationSerializer):
    instruction = _text("instruction.reference")
    securities = serializers.IntegerField()
    cash = serializers.CharField()


class InstructionFileSerializer(_SettledSerializer):
    firm = serializers.CharField(source="statement.firm_id")
    day = serializers.DateField(source="statement.run.day")
    netting = serializers.CharField(source="statement.netting")
    movement = serializers.CharField(help_text=f"One of: {', '.join(Instruction.Movement.values)}.")
    quantity = serializers.IntegerField(help_text="Below zero if the firm delivers.")
    cash = serializers.CharField(help_text="Below zero if the firm pays.")
    counterparty = _text("other_firm_id", "Where the firms settle with each other.")
    account = serializers.CharField()
    reverses = _text(
        "reverses.reference", "The reference of the instruction that this one reverses, wholly or in part."
    )
    trades = serializers.IntegerField(source="confirmation_count")


class InstructionSerializer(InstructionFileSerializer):
    id = serializers.IntegerField()
    statement = serializers.IntegerField(source="statement_id")


class StatementSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    day = serializers.DateField(source="run.day")
    run = serializers.IntegerField(source="run.number")
    made_at = TimeField(source="run.completed_at")
    netting = serializers.CharField(help_text=f"One of: {', '.join(Netting.values)}.")
    instructions = serializers.IntegerField(source="instruction_count")
    trades = serializers.IntegerField(source="confirmation_count")


class SettlementTermsSerializer(serializers.Serializer[Any]):
    segment = serializers.CharField(source="segment_id")
    cycle = serializers.IntegerField(help_text="TARGET days from the trade to its settlement.")
    bilateral = serializers.BooleanField()
    central_counterparty = _text("clearing_house_id")
    central_counterparty_name = _text("clearing_house.name")


class DayFilterSerializer(serializers.Serializer[Any]):
    day = serializers.DateField(required=False, help_text="The business day.")


class InstructionFilterSerializer(DayFilterSerializer):
    settlement_date = serializers.DateField(required=False)


class ConfirmationFilterSerializer(InstructionFilterSerializer, TradeFilterSerializer):
    state = WordField(Confirmation.State, required=False)
