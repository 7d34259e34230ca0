"""Who is sending a command, and whether the ids on it are theirs to use (Exchange Rules §§ 12, 14a, 14b)."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_noop as _
from msgspec.structs import replace

from admission import bars
from admission.access import holds
from admission.api.authentication import binding_of
from admission.models import Firm, Trader
from admission.people.access import may_read
from portal.core.api.problems import Problem
from portal.core.models import Role, User
from portal.core.prepared import Prepared
from trading.engine.commands import DealingCommand, EnterOrder, MemberCommand

Sent = MemberCommand | DealingCommand


@dataclass(frozen=True)
class Sender:
    """A user, and the ids that their key is bound to."""

    user: User
    dea_client: str = ""
    algorithm: str = ""
    # Set by a socket, which has waited for each message's turn already, without holding a thread.
    paced: bool = False

    @classmethod
    def of(cls, user: Any, key: Any = None) -> "Sender":
        if (binding := binding_of(key)) is None:
            return cls(user)
        return cls(user, getattr(binding.dea_client, "code", ""), getattr(binding.algorithm, "code", ""))

    @property
    def may_quote(self) -> bool:
        """A firm's quotes and offset orders are not its DEA clients' business."""
        return holds(self.user, Role.MARKET_MAKER) and not self.dea_client

    @property
    def may_read_quotes(self) -> bool:
        return may_read(self.user, Role.MARKET_MAKER) and not self.dea_client


def _admissions(user: int) -> QuerySet[Trader]:
    return Trader.objects.filter(user=user, firm__memberships__user=user).select_related("firm")


_ACTIVE = Prepared(lambda user: _admissions(user).filter(status=Trader.Status.ACTIVE))


def admitted(user: User) -> Trader:
    """The user's admission in force, with its firm."""
    if trader := _ACTIVE.first(user.pk):
        return trader
    admissions = _admissions(user.pk)
    firm = Firm.objects.filter(memberships__user=user).first()
    bar = (firm and bars.on_firm(firm)) or bars.on_trader(admissions.order_by("status_since").last())
    raise Problem(422, bar.code, bar.detail, rule=bar.rule)


class Stamp:
    """Puts the firm and the sender's ids on one request's commands. Whether those may trade is for the engine."""

    def __init__(self, sender: Sender, trader: Trader) -> None:
        self._sender, self._trader = sender, trader
        self._ids: dict[tuple[str, str], tuple[str, str] | Problem] = {}

    def on(self, command: Sent) -> Sent | Problem:
        named = command.dea_client, command.algorithm
        if named not in self._ids:
            self._ids[named] = self._check(*named)
        if isinstance(ids := self._ids[named], Problem):
            return ids
        if isinstance(command, EnterOrder) and command.terms.client_firm:
            # A notification's limits for clients are in capitals, and a client cannot choose another's.
            client = self._sender.dea_client or command.terms.client_firm.upper()[:20]
            command = replace(command, terms=replace(command.terms, client_firm=client))
        return replace(
            command, firm=self._trader.firm_id, trader=self._trader.code, dea_client=ids[0], algorithm=ids[1]
        )

    def _check(self, client: str, algorithm: str) -> tuple[str, str] | Problem:
        firm, own = self._trader.firm, self._sender
        client, algorithm = client or own.dea_client, algorithm or own.algorithm
        if own.dea_client not in ("", client) or (client and not firm.dea_clients.filter(code=client).exists()):
            detail = _("“%(id)s” is not a DEA client that you can send for.") % {"id": client}
            return Problem(422, "unknown_dea_client", detail, rule="Exchange Rules § 14a(3)")
        if not algorithm:
            return client, ""
        found = firm.algorithms.filter(code=algorithm).select_related("dea_client").first()
        runner = found.dea_client.code if found and found.dea_client else ""
        # A client runs only its own algorithms. The firm's own may carry out a client's order.
        foreign = (own.dea_client and runner != client) or (runner and client not in ("", runner))
        if found is None or foreign or own.algorithm not in ("", algorithm):
            detail = _("“%(id)s” is not an algorithm that you can send for.") % {"id": algorithm}
            return Problem(422, "unknown_algorithm", detail, rule="Exchange Rules § 14b(1)")
        return client or runner, algorithm
