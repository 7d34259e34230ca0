import time

import pytest
from django.contrib.auth.models import Group
from django.core.exceptions import ValidationError
from django.test import Client

from portal.core import tasks
from portal.core.accounts import lock
from portal.core.models import AuditEntry, Mail, SignInAttempts, User, Venue
from portal.core.staff import StaffGroup
from tests.harness.accounts import PASSWORD, give_app

NORA = "nora@bank.example"
LOCKED = "Too many failed attempts"


@pytest.fixture
def nora(db):
    return User.objects.create_user(NORA, PASSWORD, name="Nora")


def sign_in(password=PASSWORD, email=NORA, client=None):
    return (client or Client()).post("/sign-in/", {"login": email, "password": password})


def fail(times, email=NORA):
    return [LOCKED in sign_in("wrong", email).text for _ in range(times)]


def test_the_fifth_failure_locks_for_a_quarter_of_an_hour(nora, time_machine):
    assert fail(7, NORA.upper()) == [False] * 4 + [True] * 3
    time_machine.move_to(time.time() + 14 * 60)
    tasks.clear_away_sign_ins()
    assert "Try again in 1 minute," in sign_in().text
    assert [entry.action for entry in AuditEntry.objects.about(nora)] == ["user.lock"]
    assert nora.inbox.get().subject == "Your account is locked"
    time_machine.shift(61)
    assert sign_in().url == "/home/"


def test_an_address_without_an_account_behaves_the_same(db, time_machine):
    assert fail(5) == [False] * 4 + [True]
    assert not Mail.objects.exists()
    time_machine.move_to(time.time() + 16 * 60)
    tasks.clear_away_sign_ins()
    assert not SignInAttempts.objects.exists()


def test_signing_in_starts_the_count_again(nora):
    fail(4)
    assert sign_in().url == "/home/"
    assert fail(4) == [False] * 4


def test_wrong_codes_count_and_the_right_password_does_not_undo_them(nora):
    app = give_app(nora)
    for _ in range(5):
        sign_in(client=(client := Client()))
        client.post("/sign-in/code/", {"code": "1"})
    assert LOCKED in client.post("/sign-in/code/", {"code": app.code()}).text
    assert LOCKED in sign_in().text


def test_guesses_that_are_still_being_judged_count(db):
    judged = []

    def guess_again():
        judged.append(None)
        return lock.attempt(NORA, guess_again)

    with pytest.raises(ValidationError, match=LOCKED):
        lock.attempt(NORA, guess_again)
    assert len(judged) == lock.FAILURES


@pytest.mark.parametrize("has_app", [False, True])
def test_a_password_reset_unlocks_unless_there_is_a_second_factor(nora, client, has_app):
    if has_app:
        give_app(nora)
    fail(5)
    client.post("/password-reset/", {"email": NORA})
    client.post(client.get(Mail.objects.last().body.split()[-1]).url, {"password1": PASSWORD, "password2": PASSWORD})
    assert (LOCKED in sign_in().text) == has_app


@pytest.mark.parametrize(
    ("group", "of_staff", "unlocks"),
    [(StaffGroup.ADMISSION, False, True), (StaffGroup.ADMISSION, True, False), (StaffGroup.SURVEILLANCE, False, False)],
)
def test_admission_staff_unlock_members(nora, client, group, of_staff, unlocks):
    Venue.objects.create(demo=True)
    User.objects.update(is_staff=of_staff)
    clerk = User.objects.create_user("clerk@venue.example", name="Clerk", is_staff=True)
    clerk.groups.add(Group.objects.get(name=group))
    client.force_login(clerk)
    fail(5)
    assert "Locked" in client.get("/admin/core/user/").text
    client.post("/admin/core/user/", {"action": "unlock", "_selected_action": nora.pk, "reason": "Called us"})
    assert (LOCKED not in sign_in().text) == unlocks
    assert AuditEntry.objects.filter(action="user.unlock", user=clerk, reason="Called us").exists() == unlocks
