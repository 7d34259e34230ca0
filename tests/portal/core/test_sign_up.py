import pytest
from allauth.account.models import EmailAddress
from django.core.management.sql import emit_post_migrate_signal
from django.test import Client

from portal.core.accounts import addresses
from portal.core.models import AuditEntry, Mail, User
from tests.harness.accounts import PASSWORD

NORA = "nora@bank.example"
OTHER_PASSWORD = "chestnuts along the Havel"
pytestmark = pytest.mark.django_db


def sign_up(client, password=PASSWORD, **fields):
    return client.post(
        "/sign-up/", {"name": "Nora", "email": NORA, "password1": password, "password2": password} | fields
    )


def signs_in(password=PASSWORD, email=NORA):
    return Client().post("/sign-in/", {"login": email, "password": password}).get("Location") == "/home/"


def last_link():
    return Mail.objects.last().body.split()[-1]


def reset(client, password):
    client.post("/password-reset/", {"email": NORA})
    link = last_link()
    client.post(client.get(link).url, {"password1": password, "password2": password})
    return link


def test_an_account_opens_only_once_its_address_is_confirmed(client):
    sign_up(client, email="Nora@Bank.example")
    link = last_link()
    client.get(link)
    assert not signs_in()
    assert client.post(link).url == "/sign-in/"
    assert signs_in()
    assert "no longer works" in client.post(link).text
    assert [entry.action for entry in AuditEntry.objects.all()] == ["user.confirm_address", "user.sign_up"]


def test_an_addresss_owner_cannot_confirm_a_strangers_account_by_mistake(client):
    sign_up(Client())
    link = last_link()
    assert "required" in client.post(link).text
    assert "not your password" in client.post(link, {"password": OTHER_PASSWORD}).text
    assert not signs_in()
    reset(client, OTHER_PASSWORD)
    assert (signs_in(), signs_in(OTHER_PASSWORD)) == (False, True)


def test_the_password_confirms_in_another_browser(client):
    sign_up(Client())
    client.post(last_link(), {"password": PASSWORD})
    assert signs_in()


def test_signing_up_or_resetting_does_not_say_who_has_an_account(client):
    User.objects.create_user(NORA, PASSWORD, name="First")
    assert sign_up(client, OTHER_PASSWORD).url == sign_up(Client(), email="new@bank.example").url
    assert Mail.objects.get(recipient=NORA).subject == "You have an account already"
    assert (signs_in(), User.objects.get(email=NORA).name) == (True, "First")
    assert len({client.post("/password-reset/", {"email": email}).url for email in (NORA, "none@bank.example")}) == 1
    assert not Mail.objects.filter(recipient="none@bank.example").exists()


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"password": "short"}, "password1"),
        ({"password": "1234567890"}, "password1"),
        ({"password2": OTHER_PASSWORD}, "password2"),
        ({"name": "Nora\r\nBcc: x"}, "name"),
        ({"name": " "}, "name"),
        ({"email": "nora"}, "email"),
        ({"email": f"{'n' * 250}@bank.example"}, "email"),
    ],
)
def test_bad_input_is_named_beside_its_field(client, fields, field):
    assert list(sign_up(client, **fields).context["form"].errors) == [field]
    assert not User.objects.exists()


def test_a_reset_link_works_once_and_ends_other_sessions(client):
    elsewhere = Client()
    elsewhere.force_login(User.objects.create_user(NORA, PASSWORD, name="Nora"))
    link = reset(client, OTHER_PASSWORD)
    assert "no longer works" in Client().get(link).text
    assert (signs_in(), signs_in(OTHER_PASSWORD)) == (False, True)
    assert elsewhere.get("/my-account/").status_code == 302
    assert AuditEntry.objects.get().action == "user.reset_password"


def test_a_reset_link_expires_and_resets_cannot_flood_a_mailbox(client, time_machine):
    User.objects.create_user(NORA, PASSWORD, name="Nora")
    assert [client.post("/password-reset/", {"email": NORA}).status_code for _ in range(6)] == [302] * 5 + [429]
    assert client.get(last_link()).status_code == 302
    time_machine.move_to(Mail.objects.last().created_at.timestamp() + 3700)
    assert "no longer works" in client.get(last_link()).text


def test_changing_the_password_takes_the_old_one(client):
    user = User.objects.create_user(NORA, PASSWORD, name="Nora")
    client.force_login(user)
    new = {"password1": OTHER_PASSWORD, "password2": OTHER_PASSWORD}
    assert "not your password" in client.post("/my-account/password/", {"oldpassword": "wrong", **new}).text
    client.post("/my-account/password/", {"oldpassword": PASSWORD, **new})
    assert signs_in(OTHER_PASSWORD)
    assert user.inbox.get().subject == "Your password was changed"


def test_a_former_address_gets_no_reset_link(client):
    user = User.objects.create_user(NORA, PASSWORD, name="Nora")
    user.email = "nora@else.example"
    user.save()
    client.post("/password-reset/", {"email": NORA})
    assert not Mail.objects.exists()
    assert signs_in(email=user.email)


def test_a_migration_confirms_users_from_before_sign_up_and_no_others(client):
    old = User.objects.create_user("old@bank.example", PASSWORD, name="Old")
    EmailAddress.objects.all().delete()
    sign_up(client)
    emit_post_migrate_signal(0, False, "default")
    assert [user for user in User.objects.all() if addresses.is_confirmed(user)] == [old]


@pytest.mark.parametrize(("wanted", "reached"), [("/messages/", "/messages/"), ("//localhost:1/", "/home/")])
def test_signing_in_leads_on_only_within_the_portal(client, wanted, reached):
    User.objects.create_user(NORA, PASSWORD, name="Nora")
    assert client.post("/sign-in/", {"login": NORA, "password": PASSWORD, "next": wanted}).url == reached
