"""Kill switches, and the keys of DEA clients and algorithms."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import KeyBinding, KillSwitch, Trader
from admission.workflows.base import ADMIN, Link, Workflow
from portal.core import keys
from portal.core.forms import ActForm
from portal.core.lifecycle import NotAllowed, Step, Transition, Who
from portal.core.models import ApiKey, Role
from portal.core.staff import StaffGroup

_PULLERS = (Role.FIRM_ADMIN, Role.TRADER, *StaffGroup)
_STOPS = _("All their open orders and quotes are deleted at once, and new ones are refused until it is released.")


def _own_side(switch: KillSwitch, who: Who) -> None:
    if switch.by_staff != who.is_staff:
        raise NotAllowed(gettext("Only the side that pulled a kill switch can release it."))


KILL_SWITCH = Workflow(
    model=KillSwitch,
    slug="kill-switches",
    shown=["firm", "scope", "target", "by_staff"],
    columns=["scope", "target", "by_staff"],
    advice=_("Pull one on the page of the firm, a trader, a DEA client or an algorithm. Release it here."),
    shapes_member=True,
    transitions={
        "pull": Transition(_("Pull"), _("Pulled"), [], KillSwitch.Status.ENGAGED, _PULLERS, _STOPS),
        "release": Transition(
            _("Release"),
            _("Released"),
            [KillSwitch.Status.ENGAGED],
            KillSwitch.Status.RELEASED,
            (*ADMIN, *StaffGroup),
            _("New orders and quotes are accepted again. Deleted ones do not come back."),
            guard=_own_side,
        ),
    },
)


def kill(scope: KillSwitch.Scope, sources: Sequence[str]) -> dict[str, Transition]:
    """The act that pulls the switch, for the table of a firm, trader, DEA client or algorithm."""

    def switch(record: Any, who: Who) -> dict[str, Any]:
        firm = getattr(record, "firm_id", record.pk)
        return {"firm_id": firm, "scope": scope, "target": record.code, "by_staff": who.is_staff}

    def guard(record: Any, who: Who) -> None:
        if KillSwitch.objects.filter(status=KillSwitch.Status.ENGAGED, **switch(record, who)).exists():
            raise NotAllowed(gettext("This kill switch is engaged already."))

    def pull(step: Step) -> None:
        KILL_SWITCH.advance(KillSwitch(**switch(step.record, step.who)), "pull", step.who, {"reason": step.reason})

    label, done = _("Pull the kill switch"), _("Kill switch pulled")
    options: dict[str, Any] = {"guard": guard, "then": pull, "quiet": True, "harsh": True, "urgent": True}
    return {"kill": Transition(label, done, sources, None, _PULLERS, _STOPS, **options)}


def _engaged(scope: KillSwitch.Scope, record: Any) -> QuerySet[KillSwitch]:
    firm = getattr(record, "firm_id", record.pk)
    return KillSwitch.objects.filter(scope=scope, target=record.code, firm=firm, status=KillSwitch.Status.ENGAGED)


def engaged(scope: KillSwitch.Scope, record: Any) -> list[tuple[str, str]]:
    """The fact that a switch is engaged, for the record's page."""
    return [(gettext("Kill switch"), gettext("Engaged"))] if _engaged(scope, record).exists() else []


def release(scope: KillSwitch.Scope) -> Callable[[Any, Who], list[Link]]:
    """For `links`: a switch is released from the page on which it was pulled."""
    return lambda record, who: [
        (_("Release the kill switch"), KILL_SWITCH.url(switch, "release"))
        for switch in _engaged(scope, record)
        if "release" in KILL_SWITCH.offered(switch, who)
    ]


class KeyForm(ActForm):
    key_name = forms.CharField(label=_("Name of the key"), max_length=80)


def bound_keys(field: str, sources: Sequence[str]) -> dict[str, Transition]:
    """The acts that issue and revoke the keys of a DEA client or an algorithm."""

    def is_trader(record: Any, who: Who) -> None:
        if not Trader.objects.filter(user=who.user, firm=record.firm, status=Trader.Status.ACTIVE).exists():
            raise NotAllowed(gettext("Only an admitted trader can answer for a key."), "Equiduct § 39(3)")

    def issue(step: Step) -> None:
        key, step.secret = keys.issue_key(user=step.who.user, name=step.values["key_name"], actor=step.who.actor)
        # A client's algorithm sends as that client.
        ids = {"dea_client": getattr(step.record, "dea_client", None), field: step.record}
        KeyBinding.objects.create(key=key, **ids)

    def has_keys(record: Any, who: Who) -> None:
        if not keys_in_force(record):
            raise NotAllowed(gettext("It has no keys in force."))

    return {
        "issue_key": Transition(
            _("Issue a key"),
            _("Key issued"),
            sources,
            None,
            (Role.TRADER,),
            _("The key can only trade. It stamps this id on all that it sends, and you answer for it as its trader."),
            KeyForm,
            guard=is_trader,
            effect=issue,
            quiet=True,
        ),
        "revoke_keys": Transition(
            _("Revoke its keys"),
            _("Keys revoked"),
            sources,
            None,
            (*ADMIN, Role.TRADER),
            _("Programs that use them are locked out at once. Open orders stay."),
            guard=has_keys,
            effect=revoke_keys,
            quiet=True,
            harsh=True,
            urgent=True,
        ),
    }


def keys_in_force(record: Any) -> list[ApiKey]:
    return [binding.key for binding in record.bindings.filter(key__revoked_at=None).select_related("key")]


def key_facts(record: Any) -> list[tuple[str, str]]:
    return [(gettext("Key"), str(key)) for key in keys_in_force(record)]


def revoke_keys(step: Step) -> None:
    for key in keys_in_force(step.record):
        keys.revoke_key(key=key, actor=step.who.actor, reason=str(step.transition.done))
