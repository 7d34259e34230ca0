from admission.models.decisions import Decision
from admission.models.documents import Document, DocumentContent
from admission.models.firms import AccessCondition, ChangeNotice, Firm, Membership, OrderFeature
from admission.models.incidents import Incident, Outage
from admission.models.inclusions import Inclusion
from admission.models.instruments import Coupon, Instrument, TickLadder
from admission.models.invitations import Invitation
from admission.models.licences import Exemption, Extension, Licence, Return
from admission.models.notices import Notice
from admission.models.operations import ExchangeRate, ProviderOutage, SegmentHalt
from admission.models.reference_markets import ReferenceMarket
from admission.models.segments import Segment
from admission.models.senders import (
    Algorithm,
    DeaClient,
    DeaNotification,
    DeaRegister,
    Evidence,
    KeyBinding,
    KillSwitch,
)
from admission.models.traders import Trader
from admission.models.vbbo import Priority, VbboExclusion, VbboNotification

__all__ = [
    "AccessCondition",
    "Algorithm",
    "ChangeNotice",
    "Coupon",
    "DeaClient",
    "DeaNotification",
    "DeaRegister",
    "Decision",
    "Document",
    "DocumentContent",
    "Evidence",
    "ExchangeRate",
    "Exemption",
    "Extension",
    "Firm",
    "Incident",
    "Inclusion",
    "Instrument",
    "Invitation",
    "KeyBinding",
    "KillSwitch",
    "Licence",
    "Membership",
    "Notice",
    "OrderFeature",
    "Outage",
    "Priority",
    "ProviderOutage",
    "ReferenceMarket",
    "Return",
    "Segment",
    "SegmentHalt",
    "TickLadder",
    "Trader",
    "VbboExclusion",
    "VbboNotification",
]
