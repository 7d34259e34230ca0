"""Change notices (Exchange Rules § 15(2))."""

from dataclasses import replace

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import ChangeNotice, Firm
from admission.workflows import base
from admission.workflows.base import ADMIN, STAFF, Workflow
from portal.core.lifecycle import NotAllowed, Transition, Who

S = ChangeNotice.Status
_REVIEW = base.review(Firm.Status, retracted=Firm.Status.DRAFT)


def _known_to_the_exchange(notice: ChangeNotice, who: Who) -> None:
    if notice.firm.status in (Firm.Status.DRAFT, *Firm.ENDED):
        raise NotAllowed(gettext("This is for firms that are admitted or have applied."), "Exchange Rules § 15(2)")


CHANGE_NOTICE = Workflow(
    model=ChangeNotice,
    slug="changes",
    shown=["firm", "topic", "text"],
    columns=["topic"],
    open_to_all=[],
    advice=_("Tell the exchange at once of anything that may bear on the firm's or a trader's admission."),
    opening="send",
    awaiting=Q(status=S.SENT),
    transitions={
        "send": Transition(
            _("Report a change"),
            _("Reported"),
            [],
            S.SENT,
            ADMIN,
            _("The exchange checks it, and updates your firm's data where needed."),
            ["topic", "text"],
            guard=_known_to_the_exchange,
        ),
        "note": Transition(
            _("Take note"),
            _("Noted"),
            [S.SENT, S.QUERIED],
            S.NOTED,
            STAFF,
            _("This changes nothing else. Edit the firm's data, or act on its admission, on the firm's page."),
        ),
        "ask": replace(_REVIEW["ask"], sources=[S.SENT], target=S.QUERIED),
        "answer": replace(_REVIEW["answer"], sources=[S.QUERIED], target=S.SENT),
    },
)
