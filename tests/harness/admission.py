"""Staff decide through Django admin's pages, and firms act by API."""

from datetime import timedelta

import pytest
from django.contrib.messages import get_messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from admission import tasks
from admission.models import Licence
from portal.core.models import Message, User
from tests.harness.exchange import STAFF, Caller

# Passes the check digits, and belongs to nobody.
LEI = "529900PARKETT0TEST70"
PDF = b"%PDF-1.4 fictional"


class Staff:
    def __init__(self, email=STAFF):
        self.email = email

    @property
    def client(self):
        """A fresh sign-in each time, because tests move the clock by months."""
        client = Client()
        client.force_login(User.objects.get(email=self.email))
        return client

    def attempt(self, model, pk, verb, **fields):
        """What the page then says in refusal; empty if the act went through."""
        root = f"/admin/{model}" if "/" in model else f"/admin/admission/{model}"
        path = f"{root}/add/" if pk is None else f"{root}/{pk}/act/{verb}/"
        response = self.client.post(path, {"reason": "Because of a test", **fields})
        if response.status_code == 200:
            return response.context["refusal"] or str(response.context["form"].errors.as_text())
        assert response.status_code == 302, response.status_code
        return " ".join(str(each) for each in get_messages(response.wsgi_request) if each.level_tag == "error")

    def act(self, model, pk, verb, **fields):
        assert self.attempt(model, pk, verb, **fields) == ""

    def queue(self):
        return [(item.kind, str(item.record)) for item in self.client.get("/admin/queue/").context["items"]]


def act(caller, path, **fields):
    """The record after a firm's act under /api/v1/firm/."""
    response = caller.post(f"firm/{path}/", fields)
    assert response.status_code in (200, 201), response.json()
    return response.json()


def refusal(response):
    """The status, code and rule of an answer."""
    return response.status_code, response.json().get("code"), response.json().get("rule")


def upload(caller, kind, content=PDF, name="evidence.pdf"):
    return caller.post("firm/documents/", {"kind": kind, "file": SimpleUploadedFile(name, content)}, format="multipart")


def issue_key(caller, path):
    """The API as a DEA client or an algorithm."""
    return Caller(act(caller, f"{path}/issue-key", key_name="Test")["key"])


def licence_of(firm, kind):
    return Licence.objects.get(firm=firm, kind=kind, segment="REGULATED").pk


def in_days(days):
    return str(timezone.localdate() + timedelta(days))


def subjects(email):
    return list(Message.objects.filter(user__email=email).order_by("id").values_list("subject", flat=True))


@pytest.fixture
def staff(exchange):
    return Staff()


@pytest.fixture
def on_day(time_machine):
    """Moves to noon of a day, where beat then meets the deadlines twice."""

    def move(day):
        time_machine.move_to(f"{day}T11:00:00Z")
        tasks.meet_deadlines()
        tasks.meet_deadlines()

    return move


@pytest.fixture
def priced(exchange):
    """SAP has a VBBO of 235.00 to 235.10, and both providers quote."""

    def refresh():
        exchange.reference([["235.00", 1_000_000]], [["235.10", 1_000_000]])
        for maker in ("maker@probe.example", "maker@fabel.example"):
            exchange[maker].send_quote("230.00", "240.00")

    refresh()
    return refresh


def fills(order):
    return [(trade["counterparty"], trade["quantity"]) for trade in order["trades"]]
