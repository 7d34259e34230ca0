"""What keeps a firm, or a sender under its name, from trading. The engine refuses with exactly these words."""

from collections.abc import Iterator
from dataclasses import dataclass

from admission.models import Algorithm, DeaClient, DeaNotification, Firm, Incident, KillSwitch, Trader

_NOT_ADMITTED = ("Exchange Rules § 12(1)", "Your firm is not admitted to trading.")
_FIRM: dict[str, tuple[str, str]] = {
    **dict.fromkeys((*Firm.APPLYING, Firm.Status.REFUSED), _NOT_ADMITTED),
    Firm.Status.DORMANT: ("Exchange Rules § 16(4)", "Your firm's admission is dormant, and its traders' with it."),
    Firm.Status.EXCLUDED: ("Exchange Rules § 14(2)", "Your firm is excluded from the trading system."),
    Firm.Status.WITHDRAWN: ("Exchange Rules § 16(2)", "Your firm's admission has been withdrawn."),
    Firm.Status.REVOKED: ("Exchange Rules § 16(2)", "Your firm's admission has been revoked."),
    Firm.Status.RESIGNED: ("Exchange Rules § 16(1)", "Your firm has resigned its admission."),
}
_TRADER: dict[str, tuple[str, str]] = {
    Trader.Status.SUSPENDED: ("Equiduct § 39(3)", "Your admission as a trader is suspended."),
    Trader.Status.LAPSED: ("Exchange Rules § 16(6)", "Your admission as a trader has lapsed."),
    Trader.Status.WITHDRAWN: ("Exchange Rules § 16(2)", "Your admission as a trader has been withdrawn."),
    Trader.Status.REVOKED: ("Exchange Rules § 16(2)", "Your admission as a trader has been revoked."),
}


@dataclass(frozen=True)
class Bar:
    scope: str
    id: str
    code: str
    rule: str
    detail: str
    # The sender's resting orders and quotes go too (Equiduct § 13(4)).
    deletes: bool = True
    spares_tests: bool = False


def on_firm(firm: Firm) -> Bar | None:
    if firm.status in _FIRM:
        return Bar("firm", "", "not_admitted", *_FIRM[firm.status])
    if firm.unmet_conditions:
        return Bar("firm", "", "not_admitted", "Exchange Rules § 14(1)", "Your firm has access conditions to meet.")
    return None


def on_trader(trader: Trader | None) -> Bar:
    """Why someone without an admission in force cannot trade. `trader` is their latest, if they ever applied."""
    default = ("Exchange Rules § 12(1)", "You are not admitted as a trader of your firm.")
    return Bar("trader", "", "not_admitted", *_TRADER.get(trader.status if trader else "", default), deletes=False)


def all_of(firm: Firm) -> list[Bar]:
    """The first that applies to a sender is the one they are told."""
    own = on_firm(firm)
    return [*([own] if own else []), *_kill_switches(firm), *_dea_clients(firm), *_algorithms(firm), *_incidents(firm)]


def _incidents(firm: Firm) -> Iterator[Bar]:
    """Last, so that a bar that will outlast the incident is the one named."""
    if Incident.objects.cutting_off(firm).exists():
        detail = "The exchange has cut your firm's access because of a technical incident. You can still cancel."
        yield Bar("firm", "", "access_cut", "Equiduct § 45(1)", detail, deletes=False)


def _kill_switches(firm: Firm) -> Iterator[Bar]:
    for switch in firm.kill_switches.filter(status=KillSwitch.Status.ENGAGED).order_by("-by_staff", "id"):
        puller, rule = (
            ("The exchange", "Regulation (EU) 2017/584 Art. 18(2)")
            if switch.by_staff
            else ("Your firm", "Regulation (EU) 2017/589 Art. 12")
        )
        target = "" if switch.scope == KillSwitch.Scope.FIRM else switch.target
        yield Bar(
            switch.scope, target, "kill_switch", rule, f"{puller} has pulled the kill switch for {switch.target}."
        )


def _dea_clients(firm: Firm) -> Iterator[Bar]:
    notification = firm.dea_notifications.first()
    status = notification.status if notification else None
    for client in firm.dea_clients.all():
        if status == DeaNotification.Status.BANNED:
            why = "Exchange Rules § 14a(4) no. 2", "Your firm is banned from giving direct electronic access."
        elif status not in DeaNotification.IN_FORCE:
            why = "Exchange Rules § 14a(1)", "Your firm has no notification of direct electronic access in force."
        elif client.status == DeaClient.Status.BLOCKED:
            why = "Exchange Rules § 14a(4) no. 1", f"The exchange has blocked the DEA client {client.code}."
        elif client.status == DeaClient.Status.CLOSED:
            why = "Exchange Rules § 14a(3)", f"The access of the DEA client {client.code} is closed."
        else:
            continue
        yield Bar("dea_client", client.code, "dea_not_allowed", *why)


def _algorithms(firm: Firm) -> Iterator[Bar]:
    for code, status in firm.algorithms.values_list("code", "status"):
        if status == Algorithm.Status.RETIRED:
            yield Bar("algorithm", code, "algorithm_not_approved", "Exchange Rules § 14b(1)", f"{code} is retired.")
        elif status != Algorithm.Status.ACTIVE:
            detail = f"Until it is approved, {code} may trade only in a test segment."
            yield Bar("algorithm", code, "algorithm_not_approved", "Exchange Rules § 14b(1)", detail, spares_tests=True)
        elif firm.no_algorithms:
            why = "Exchange Rules § 14(1a)", "Your firm may not trade by algorithm."
            yield Bar("algorithm", code, "order_restricted", *why, deletes=False, spares_tests=True)
