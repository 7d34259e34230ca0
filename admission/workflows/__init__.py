"""The life cycles of admission, one transition table each."""

from admission.workflows.algorithms import ALGORITHM
from admission.workflows.base import Workflow
from admission.workflows.changes import CHANGE_NOTICE
from admission.workflows.dea import DEA_CLIENT, DEA_NOTIFICATION, DEA_REGISTER
from admission.workflows.exclusions import VBBO_EXCLUSION
from admission.workflows.firms import FIRM
from admission.workflows.inclusions import INCLUSION
from admission.workflows.instruments import INSTRUMENT, SEGMENT
from admission.workflows.licence_requests import EXEMPTION, EXTENSION, RETURN
from admission.workflows.licences import LICENCE
from admission.workflows.notifications import NOTIFICATION
from admission.workflows.outages import OUTAGE
from admission.workflows.switches import KILL_SWITCH
from admission.workflows.traders import TRADER

WORKFLOWS = [
    FIRM,
    CHANGE_NOTICE,
    TRADER,
    KILL_SWITCH,
    OUTAGE,
    DEA_NOTIFICATION,
    DEA_CLIENT,
    DEA_REGISTER,
    ALGORITHM,
    LICENCE,
    EXTENSION,
    EXEMPTION,
    RETURN,
    NOTIFICATION,
    VBBO_EXCLUSION,
    INCLUSION,
]
LIFECYCLES = [*WORKFLOWS, INSTRUMENT, SEGMENT]


def register(*workflows: Workflow) -> None:
    """For another app's `ready`: gives its records the firm's pages and routes, the work queue and the deadlines."""
    WORKFLOWS.extend(workflows)
    LIFECYCLES.extend(workflows)


__all__ = [
    "ALGORITHM",
    "CHANGE_NOTICE",
    "DEA_CLIENT",
    "DEA_NOTIFICATION",
    "DEA_REGISTER",
    "EXEMPTION",
    "EXTENSION",
    "FIRM",
    "INCLUSION",
    "INSTRUMENT",
    "KILL_SWITCH",
    "LICENCE",
    "LIFECYCLES",
    "NOTIFICATION",
    "OUTAGE",
    "RETURN",
    "SEGMENT",
    "TRADER",
    "VBBO_EXCLUSION",
    "WORKFLOWS",
    "register",
]
