from collections.abc import Iterator
from functools import partial

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import messages, services
from admission.access import as_member, firm_of
from admission.models import DeaClient, Firm
from admission.workflows.base import MAX_RECORDS
from admission.workflows.dea import DEA_CLIENT, TWIN, Twins
from portal.core import audit, facts
from portal.core.inbox import notify
from portal.core.models import AuditEntry, Role, User
from portal.core.staff import StaffGroup, staff_of
from portal.core.tables import CellError, Column, Row, names, parse_text, quoted
from portal.core.uploads.kinds import Guide, Job, Kind, Line, Result, faults_of
from portal.core.uploads.models import State

COLUMNS = (
    Column(
        "client id",
        names("DEA client id, DEA id, code, client code, Kunden-ID, Kundennummer, Kunden-Nr., Kennung, Kürzel, id"),
        required=True,
    ),
    Column("name", names("client name, Kundenname, legal name, Firma, Bezeichnung, client, Kunde"), required=True),
    Column("lei", names("LEI code, legal entity identifier, Rechtsträgerkennung")),
)
Clients = list[tuple[Row, DeaClient]]


class DeaClients(Kind[Clients]):
    url_name = "upload-dea-clients"
    parent = (_("DEA clients"), "firm-dea-clients")
    title, subject = _("Upload DEA clients"), _("Client id")
    advice = _("Adds clients. An id is permanent, so a file neither changes nor closes the clients that you have.")
    max_rows = MAX_RECORDS
    guide = (
        Guide("Client id", _("Up to 20 letters and digits. Orders carry it."), required=True),
        Guide("Name", _("Up to 120 characters."), required=True),
        Guide("LEI", _("The client's legal entity identifier.")),
    )
    examples = [["EXAMPLE-1", "Example Fund (fictional)", ""]]

    def firm_of(self, user: User) -> str:
        return firm_of(user, Role.FIRM_ADMIN)

    def read(self, job: Job) -> Clients:
        return [(row, read_client(row, job.upload.firm)) for row in self.rows(job, COLUMNS)]

    def compare(self, job: Job, content: Clients) -> Iterator[Line]:
        firm = Firm.objects.get(pk=job.upload.firm)
        DEA_CLIENT.check(DeaClient(firm=firm), "add", as_member(job.upload.user))
        known, twins = {client.code: client for client in firm.dea_clients.all()}, Twins(firm)
        room, first_rows = MAX_RECORDS - len(known), dict[str, int]()
        for read, client in content:
            row, old = read.copy(), known.get(client.code)
            if client.code and (first := first_rows.setdefault(client.code, row.number)) != row.number:
                row.refuse("client id", gettext("This id is in row %(row)d already.") % {"row": first})
            elif old and not row.problems:
                _require_same(row, client, old)
            elif not row.problems:
                for name, code in twins.of(lei=client.lei, name=client.name).items():
                    row.refuse(name, TWIN % {"code": code})
                if room <= 0:
                    row.refuse(None, gettext("A firm can have at most %(limit)d of these.") % {"limit": MAX_RECORDS})
            if row.problems:
                yield from faults_of(row, client.code)
            elif old:
                yield Line(State.UNCHANGED, row.number, client.code, f"{old.name}, {old.get_status_display()}")
            else:
                room -= 1
                twins.add(client)
                yield Line(State.NEW, row.number, client.code, ", ".join(filter(None, [client.name, client.lei])))

    def store(self, job: Job, content: Clients) -> Result:
        rows = {line.row for line in self.compare(job, content) if line.state is State.NEW}
        new, user = [client for row, client in content if row.number in rows], job.upload.user
        DeaClient.objects.bulk_create(new, batch_size=500)
        entry = partial(audit.entry, actor=user, verb="add", reason=job.reason, status=DeaClient.Status.ACTIVE)
        entries = [entry(subject=each, code=each.code, name=each.name, lei=each.lei) for each in new]
        AuditEntry.objects.bulk_create(entries, batch_size=500)
        if new:
            firm = Firm.objects.get(pk=job.upload.firm)
            services.publish(firm)
            _tell(firm, user, len(new))
        return Result.of(new=len(new), changed=0)


def read_client(row: Row, firm: str) -> DeaClient:
    return DeaClient(
        firm_id=firm,
        code=row.get("client id", lambda text: _valid("code", text.upper())) or "",
        name=row.get("name", partial(parse_text, limit=120)) or "",
        lei=row.get("lei", lambda text: _valid("lei", text.replace(" ", "").upper())) or "",
        revision=1,
    )


def _valid(field: str, text: str) -> str:
    try:
        DeaClient._meta.get_field(field).run_validators(text)  # type: ignore[union-attr]
    except ValidationError as error:
        raise CellError(f"{quoted(text)}: {error.messages[0]}") from None
    return text


def _require_same(row: Row, client: DeaClient, old: DeaClient) -> None:
    differs = {"name": client.name.casefold() != old.name.casefold(), "lei": client.lei not in ("", old.lei)}
    detail = gettext("This id is that of %(client)s, and is permanent (Exchange Rules § 14a(3)).")
    for key in filter(differs.get, differs):
        row.refuse(key, detail % {"client": ", ".join(filter(None, [old.name, old.lei]))})


def _tell(firm: Firm, user: User, count: int) -> None:
    """One message for the whole file, to those who hear of a single client."""
    subject = gettext("%(firm)s: DEA clients added") % {"firm": firm}
    text = gettext("By %(actor)s, from a file: %(count)s.") % {"actor": user, "count": facts.words(count)}
    notify([each for each in messages.readers(firm) if each != user], subject=subject, text=text, link=DEA_CLIENT.url())
    link = reverse("admin:admission_deaclient_changelist")
    notify(staff_of(StaffGroup.ADMISSION), subject=subject, text=text, link=link)
