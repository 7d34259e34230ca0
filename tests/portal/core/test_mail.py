import time

import pytest
from django.core.exceptions import ImproperlyConfigured

from portal import mail_settings
from portal.core import mail
from portal.core.models import Mail
from tests.harness.exchange import STAFF
from tests.harness.servers import free_port
from tests.harness.smtp import UNKNOWN, smtp_server

NORA = "nora@bank.example"


@pytest.fixture
def port(db, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    return settings.EMAIL_PORT


def test_mail_waits_for_the_server_and_is_sent_once(port, time_machine):
    mail.queue([NORA], subject="Zulassung für Müller", text="Grüße")
    mail.send_due()
    assert "ConnectionRefusedError" in Mail.objects.get().error
    time_machine.move_to(time.time() + 11)
    with smtp_server(port) as received:
        mail.send_due()
        mail.send_due()
    assert [(each["Subject"], each.get_content().strip()) for each in received] == [("Zulassung für Müller", "Grüße")]
    assert not Mail.objects.exists()


def test_a_refused_address_holds_no_other_up_and_staff_see_why_but_not_what(port, cast, signed_in):
    mail.queue([UNKNOWN, NORA], subject="Hello", text="A secret link")
    with smtp_server(port) as received:
        mail.send_due()
    assert [each["To"] for each in received] == [NORA]
    page = signed_in(STAFF).get(f"/admin/core/mail/{Mail.objects.get().pk}/change/").text
    assert "no such user" in page
    assert "A secret link" not in page


def test_only_a_refusal_makes_the_venue_give_up_after_a_week(port, time_machine):
    mail.queue([UNKNOWN], subject="Hello", text="Hello")
    time_machine.move_to(time.time() + 8 * 86_400)
    mail.send_due()
    assert Mail.objects.exists()
    time_machine.shift(11)
    with smtp_server(port):
        mail.send_due()
    assert not Mail.objects.exists()


def test_a_mail_that_a_dead_worker_had_taken_is_sent_later(db, mailoutbox, monkeypatch, time_machine):
    def die(*_):
        raise SystemExit

    mail.queue([NORA], subject="Hello", text="Hello")
    with monkeypatch.context() as patch:
        patch.setattr("django.core.mail.backends.locmem.EmailBackend.send_messages", die)
        with pytest.raises(SystemExit):
            mail.send_due()
    mail.send_due()
    assert mailoutbox == []
    time_machine.move_to(time.time() + 121)
    mail.send_due()
    assert len(mailoutbox) == 1


def test_the_smtp_address_is_read_with_its_escapes():
    assert mail_settings.smtp("smtp+tls://a%40b:p%2Fw@mail.example") == ("mail.example", 587, "a@b", "p/w", True, False)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (mail_settings.smtp, "mail.example"),
        (mail_settings.smtp, "imap://mail.example"),
        (mail_settings.smtp, "smtp://mail.example:many"),
        (mail_settings.public_url, "venue.example"),
        (mail_settings.public_url, "https://venue.example/portal"),
        (lambda text: mail_settings.sender(text, ""), "Venue"),
    ],
)
def test_a_bad_setting_is_refused(read, text):
    with pytest.raises(ImproperlyConfigured, match="must"):
        read(text)
