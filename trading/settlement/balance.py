"""The check that a run's instructions add up."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from trading.settlement.models import Instruction, Run


@dataclass
class Balance:
    """Of one counterparty, settlement date and currency."""

    clearing_house: str | None
    settlement_date: date
    currency: str
    instructions: int = 0
    paid: Decimal = Decimal(0)
    received: Decimal = Decimal(0)
    # What all firms together receive, by ISIN.
    securities: Counter[str] = field(default_factory=Counter)

    @property
    def is_even(self) -> bool:
        return self.paid == self.received and not any(self.securities.values())


def of(run: Run) -> Iterator[Balance]:
    found: dict[tuple[str | None, date, str], Balance] = {}
    rows = Instruction.objects.filter(statement__run=run).values_list(
        "clearing_house__name", "settlement_date", "currency", "isin", "quantity", "cash"
    )
    for house, day, currency, isin, quantity, cash in rows.iterator(2000):
        key = house, day, currency
        balance = found.get(key) or found.setdefault(key, Balance(*key))
        balance.instructions += 1
        balance.securities[isin] += quantity
        balance.paid += max(-cash, Decimal(0))
        balance.received += max(cash, Decimal(0))
    yield from sorted(found.values(), key=lambda each: (each.clearing_house or "", each.settlement_date, each.currency))
