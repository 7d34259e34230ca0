from admission.models.decisions import Decision
from admission.models.firms import Firm, Membership, Standing, Trader
from admission.models.instruments import Instrument, ReferenceMarket, Segment, TickLadder
from admission.models.invitations import Invitation
from admission.models.licences import Licence, VbboNotification

__all__ = [
    "Decision",
    "Firm",
    "Instrument",
    "Invitation",
    "Licence",
    "Membership",
    "ReferenceMarket",
    "Segment",
    "Standing",
    "TickLadder",
    "Trader",
    "VbboNotification",
]
