import time

import pytest
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.test import Client

from portal.core import database
from portal.core.accounts import two_factor
from portal.core.keys import issue_key
from portal.core.models import AuditEntry, User, Venue
from tests.harness.accounts import PASSWORD, App, give_app
from tests.harness.exchange import Caller

CHIEF = "chief@venue.example"
ENROL, CODE = "/my-account/two-factor/", "/sign-in/code/"


@pytest.fixture
def chief(db):
    return User.objects.create_superuser(CHIEF, PASSWORD, name="Chief")


def with_password():
    client = Client()
    client.post("/sign-in/", {"login": CHIEF, "password": PASSWORD})
    return client


def with_code(code):
    client = with_password()
    client.post(CODE, {"code": code})
    return client


def is_in(client):
    return client.get("/admin/").status_code == 200


def enrol(client):
    app = App(client.get(ENROL).context["form"].secret)
    app.recovery_codes = client.post(ENROL, {"code": app.code()}, follow=True).context["unused_codes"]
    return app


def test_staff_can_do_nothing_before_they_enrol(chief):
    client, key = with_password(), Caller(issue_key(user=chief, name="Robot", actor="test")[1])
    assert {client.get(path).url for path in ("/admin/", "/admin/core/user/", "/account/keys/", "/home/")} == {ENROL}
    assert client.post("/api/v1/keys/", {"name": "x"}, "application/json").json()["code"] == "two_factor_required"
    assert key.get("messages/").json()["code"] == "two_factor_required"
    enrol(client)
    assert is_in(client)
    assert (client.get("/api/v1/keys/").status_code, key.get("messages/").status_code) == (200, 200)


def test_the_demo_asks_for_none(chief):
    Venue.objects.create(demo=True)
    assert is_in(with_password())


def test_a_session_from_before_the_enrolment_does_not_profit_from_it(chief):
    earlier = with_password()
    enrol(with_password())
    assert earlier.get("/api/v1/keys/").status_code == 403
    assert earlier.get("/admin/").url == "/sign-in/?next=/admin/"


def test_the_admins_own_page_signs_nobody_in(chief, client):
    give_app(chief)
    assert client.post("/admin/login/", {"username": CHIEF, "password": PASSWORD}).url == "/sign-in/?next=%2Fadmin%2F"
    assert "_auth_user_id" not in client.session
    client.force_login(User.objects.create_user("member@bank.example", name="Member"))
    assert client.get("/admin/", follow=True).status_code == 403


def test_a_code_works_once_in_any_process(chief):
    code = give_app(chief).code()
    assert not is_in(with_password())
    assert "required" in with_password().post(CODE).text
    assert is_in(with_code(f"{code[:3]} {code[3:]}"))
    cache.clear()
    assert not is_in(with_code(code))


def test_a_recovery_code_is_shown_once_and_works_once_until_replaced(chief):
    client = with_password()
    first, second, *_ = enrol(client).recovery_codes
    assert first not in client.get("/my-account/recovery-codes/").text
    assert [is_in(with_code(first)), is_in(with_code(first))] == [True, False]
    new = client.post("/my-account/recovery-codes/new/", follow=True).context["unused_codes"]
    assert [is_in(with_code(second)), is_in(with_code(new[0]))] == [False, True]


def test_turning_it_off_later_takes_the_password_and_leads_staff_back_to_enrolment(chief, time_machine):
    client = with_code(give_app(chief).code())
    time_machine.move_to(time.time() + 600)
    asked = client.post(f"{ENROL}off/").url
    assert two_factor.app_of(chief)
    client.post(asked, {"password": PASSWORD})
    assert client.get("/admin/").url == ENROL
    assert AuditEntry.objects.about(chief).get().action == "user.turn_off_two_factor"


def test_no_secret_of_a_second_factor_shows_in_the_admin(chief):
    client = with_code(give_app(chief).code())
    assert {client.get(f"/admin/{path}/").status_code for path in ("mfa/authenticator", "account/emailaddress")} == {
        404
    }


def test_an_administrator_resets_a_lost_app(chief):
    member = User.objects.create_user("member@bank.example", name="Member")
    give_app(member)
    act = {"action": "reset_two_factor", "_selected_action": member.pk}
    client = with_code(give_app(chief).code())
    assert "Accounts to reset: 1" in client.post("/admin/core/user/", act).text
    client.post("/admin/core/user/", act | {"reason": "Phone lost"})
    assert two_factor.app_of(member) is None
    assert AuditEntry.objects.about(member).get().reason == "Phone lost"


def test_the_operator_resets_the_last_administrators_app(chief, monkeypatch):
    monkeypatch.setattr(database, "exists", lambda: True)
    give_app(chief)
    call_command("reset_two_factor", CHIEF)
    assert with_password().get("/admin/").url == ENROL
    with pytest.raises(CommandError, match="no user"):
        call_command("reset_two_factor", "nobody@venue.example")
