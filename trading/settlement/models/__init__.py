from trading.settlement.models.documents import Confirmation, Instruction, Progress, Run, Statement
from trading.settlement.models.firms import Arrangement, Discrepancy, Netting
from trading.settlement.models.terms import ClearingHouse, Terms

__all__ = [
    "Arrangement",
    "ClearingHouse",
    "Confirmation",
    "Discrepancy",
    "Instruction",
    "Netting",
    "Progress",
    "Run",
    "Statement",
    "Terms",
]
