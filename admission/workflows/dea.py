"""Direct electronic access (Exchange Rules § 14a)."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import DeaClient, DeaNotification, DeaRegister, Firm, KillSwitch
from admission.workflows import base, switches
from admission.workflows.base import ADMIN, STAFF, SUPERVISORS, Link, Workflow
from admission.workflows.fields import LastDayForm
from portal.core import database
from portal.core.forms import ActForm
from portal.core.lifecycle import SYSTEM, NotAllowed, Step, Transition, Who
from portal.core.models import Role

N, C, R = DeaNotification.Status, DeaClient.Status, DeaRegister.Status
TWIN = _("This is your client %(code)s, whose id is permanent (Exchange Rules § 14a(3)).")


class PermanentIdForm(ActForm):
    """For records whose id the firm chooses once."""

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"].upper()
        if type(self.instance).objects.filter(firm=self.instance.firm_id, code=code).exists():
            raise forms.ValidationError(_("Your firm has used this id before. An id is permanent."))
        return code


class Twins:
    """A firm's clients by LEI and by name. Each client has one id, or a new one would undo a block."""

    def __init__(self, firm: Firm) -> None:
        self._codes: dict[tuple[str, str], str] = {}
        stopped = firm.kill_switches.filter(scope=KillSwitch.Scope.DEA_CLIENT, status=KillSwitch.Status.ENGAGED)
        for client in firm.dea_clients.filter(~Q(status=C.CLOSED) | Q(code__in=stopped.values("target"))):
            self.add(client)

    def add(self, client: DeaClient) -> None:
        for name in ("lei", "name"):
            self._codes.setdefault((name, getattr(client, name).casefold()), client.code)

    def of(self, **values: str | None) -> dict[str, str]:
        """For each field whose value a client has already, that client's id."""
        keys = {name: (name, value.casefold()) for name, value in values.items() if value}
        return {name: self._codes[key] for name, key in keys.items() if key in self._codes}


class ClientForm(PermanentIdForm):
    class Meta:
        fields = ["code", "name", "lei"]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for name, code in Twins(self.instance.firm).of(lei=values.get("lei"), name=values.get("name")).items():
            self.add_error(name, TWIN % {"code": code})
        return values


def _first_notification(notification: DeaNotification, who: Who) -> None:
    base.while_admitted(notification, who)
    if earlier := notification.firm.dea_notifications.exclude(status=N.ENDED).first():
        if earlier.status == N.BANNED:
            raise NotAllowed(gettext("Your firm is banned from giving access."), "Exchange Rules § 14a(4) no. 2")
        raise NotAllowed(gettext("Your firm has a notification in force."))


def _is_latest(notification: DeaNotification, who: Who) -> None:
    if notification.firm.dea_notifications.first() != notification:
        raise NotAllowed(gettext("The firm has sent a later notification. Act on that one."))


def _is_provider(record: Any, who: Who) -> None:
    if not record.firm.dea_notifications.filter(status__in=DeaNotification.IN_FORCE).exists():
        raise NotAllowed(gettext("Notify the exchange of direct electronic access first."), "Exchange Rules § 14a(1)")


def _list_clients(step: Step) -> None:
    step.record.clients = {
        client.code: ", ".join(filter(None, [client.name, client.lei, client.get_status_display()]))
        for client in step.record.firm.dea_clients.all()
    }


def _to_clients(notification: DeaNotification, who: Who) -> list[Link]:
    may_add = notification.status in DeaNotification.IN_FORCE and Role.FIRM_ADMIN in who.parties
    return [(_("Add a client"), DEA_CLIENT.url(verb="add"))] if may_add else []


_ALL_STOP = _("All its clients' open orders are deleted, and new ones are refused.")
_ONE_STOPS = _("The client's open orders are deleted, and new ones are refused.")
_NOTED = _("It leaves the work queue.")

DEA_NOTIFICATION = Workflow(
    model=DeaNotification,
    slug="dea-notifications",
    shown=["firm", "notified_on", "declaration"],
    columns=["notified_on"],
    advice=_("Notify the exchange before you give clients direct electronic access. It needs no approval."),
    opening="notify",
    links=_to_clients,
    stakes=lambda notification: base.in_the_book(notification.firm, dea_client__gt=""),
    shapes_member=True,
    awaiting=Q(status=N.SENT),
    transitions={
        "notify": Transition(
            _("Notify the exchange"),
            _("Notified"),
            [],
            N.SENT,
            ADMIN,
            _("You can add clients at once. Your firm answers for all that they send."),
            ["declaration"],
            guard=_first_notification,
        ),
        "note": Transition(_("Take note"), _("Noted"), [N.SENT], N.ACTIVE, STAFF, _NOTED),
        "update": Transition(
            _("Update the declaration"),
            _("Declaration updated"),
            DeaNotification.IN_FORCE,
            N.SENT,
            ADMIN,
            _("The exchange is sent the new wording."),
            ["declaration"],
        ),
        "ban": Transition(
            _("Ban"),
            _("Banned"),
            [*DeaNotification.IN_FORCE, N.ENDED],
            N.BANNED,
            SUPERVISORS,
            _ALL_STOP,
            guard=_is_latest,
            harsh=True,
        ),
        "lift_ban": Transition(
            _("Lift the ban"), _("Ban lifted"), [N.BANNED], N.ACTIVE, SUPERVISORS, _("Its clients can trade again.")
        ),
        "end": Transition(
            _("Stop giving access"), _("Ended"), DeaNotification.IN_FORCE, N.ENDED, ADMIN, _ALL_STOP, harsh=True
        ),
    },
)

DEA_CLIENT: Workflow = Workflow(
    model=DeaClient,
    slug="dea-clients",
    shown=["code", "name", "lei", "firm", "until"],
    columns=["code", "name"],
    advice=_("Each client has a permanent id, and keys that stamp it on every entry, amendment and cancellation."),
    opening="add",
    requires=DEA_NOTIFICATION,
    links=switches.release(KillSwitch.Scope.DEA_CLIENT),
    stakes=lambda client: base.in_the_book(client.firm, dea_client=client.code),
    shapes_member=True,
    extras=lambda client: switches.engaged(KillSwitch.Scope.DEA_CLIENT, client) + switches.key_facts(client),
    transitions={
        "add": Transition(
            _("Add a client"),
            _("Added"),
            [],
            C.ACTIVE,
            ADMIN,
            _("One of your traders can then issue the client's key."),
            ClientForm,
            guard=_is_provider,
        ),
        **switches.bound_keys("dea_client", [C.ACTIVE, C.BLOCKED]),
        **switches.kill(KillSwitch.Scope.DEA_CLIENT, [C.ACTIVE]),
        "block": Transition(
            _("Block"), _("Blocked"), [C.ACTIVE], C.BLOCKED, SUPERVISORS, _ONE_STOPS, LastDayForm, harsh=True
        ),
        "unblock": Transition(
            _("Unblock"),
            _("Unblocked"),
            [C.BLOCKED],
            C.ACTIVE,
            SUPERVISORS,
            _("The block ends, and the client can trade again."),
            effect=base.clear_last_day,
            due=base.passed("until"),
        ),
        "close": Transition(
            _("Close for good"),
            _("Closed"),
            [C.ACTIVE],
            C.CLOSED,
            ADMIN,
            _("The client's open orders are deleted and its keys revoked. Its id cannot be used again."),
            effect=switches.revoke_keys,
            harsh=True,
        ),
    },
)

DEA_REGISTER = Workflow(
    model=DeaRegister,
    slug="dea-registers",
    shown=["firm", "sent_on"],
    columns=["sent_on"],
    advice=_("Parkett sends the exchange your clients' ids at the start of each quarter. You can send them sooner."),
    opening="send",
    requires=DEA_NOTIFICATION,
    extras=lambda register: sorted(register.clients.items()),
    extra_data=lambda register: {"clients": register.clients},
    awaiting=Q(status=R.SENT),
    transitions={
        "send": Transition(
            _("Send the register now"),
            _("Sent"),
            [],
            R.SENT,
            ADMIN,
            _("The exchange gets the id, name, LEI and status of each of your clients."),
            guard=_is_provider,
            effect=_list_clients,
        ),
        "note": Transition(_("Take note"), _("Noted"), [R.SENT], R.NOTED, STAFF, _NOTED),
    },
)


def send_due_registers() -> int:
    """One for each provider that has sent none this quarter. After downtime, that one stands for those missed."""
    today = timezone.localdate()
    quarter = today.replace(month=(today.month - 1) // 3 * 3 + 1, day=1)
    notifications = DeaNotification.objects.filter(status__in=DeaNotification.IN_FORCE, notified_on__lt=quarter)
    due = Firm.objects.filter(pk__in=notifications.values("firm")).exclude(dea_registers__sent_on__gte=quarter)
    if not due.exists():
        return 0
    with database.one_at_a_time():
        reason = {"reason": gettext("The quarter's register (Exchange Rules § 14a(5)).")}
        return len([DEA_REGISTER.advance(DeaRegister(firm=firm), "send", SYSTEM, reason) for firm in due])
