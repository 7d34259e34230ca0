"""The states of admission records, and who moves a record from one to the next."""

from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _

from admission.access import holds
from admission.models import Instrument, Standing
from admission.services import publish
from portal.core.lifecycle import Lifecycle, Transition
from portal.core.models import Role

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


def _roles(user: Any, record: Any) -> list[Role]:
    return [Role.STAFF] if holds(user, Role.STAFF) else []


def _standing(stops: "StrOrPromise", resumes: "StrOrPromise") -> Lifecycle:
    transitions = {
        "suspend": Transition(_("Suspend"), [Standing.ACTIVE], Standing.SUSPENDED, stops),
        "resume": Transition(_("Resume"), [Standing.SUSPENDED], Standing.ACTIVE, resumes),
        "end": Transition(_("End for good"), [Standing.ACTIVE, Standing.SUSPENDED], Standing.ENDED, stops),
    }
    return Lifecycle(transitions, _roles, publish)


FIRM = _standing(
    _("The firm's orders and quotes are deleted, and it cannot enter new ones (Equiduct § 13(4))."),
    _("The firm can trade again. Deleted orders do not come back."),
)
TRADER = _standing(
    _("The trader can no longer enter, amend or cancel anything (Equiduct § 39(3)). The firm's orders stay."),
    _("The trader can trade again."),
)
LICENCE = _standing(
    _("The firm's quotes under this licence are deleted, and it fills no more VBBO orders under it."),
    _("The firm can quote again."),
)
NOTIFICATION = _standing(
    _("The provider fills no more VBBO orders under this notification."),
    _("The provider fills VBBO orders again. The notification counts as changed now (Equiduct § 26)."),
)
INSTRUMENT = Lifecycle(
    {
        "stop_trading": Transition(
            _("Stop trading"),
            [Instrument.Status.LISTED],
            Instrument.Status.INACTIVE,
            _("All orders and quotes in the instrument are deleted, and new ones are refused (Equiduct § 13)."),
        ),
        "start_trading": Transition(
            _("Start trading"),
            [Instrument.Status.INACTIVE],
            Instrument.Status.LISTED,
            _("The instrument takes orders and quotes."),
        ),
    },
    _roles,
    publish,
)
