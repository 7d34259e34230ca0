import pytest
from django.db import transaction

from portal.core import mail
from portal.core.inbox import notify
from portal.core.models import Mail, Message, User, Venue
from tests.harness.exchange import BEISPIEL, MUSTER, STAFF


def tell(*emails, subject="Admitted", text="Welcome.", **fields):
    notify([User.objects.get(email=email) for email in emails], subject=subject, text=text, **fields)


def test_a_message_is_its_users_alone_and_counted_until_read(exchange, signed_in):
    tell(MUSTER, MUSTER, text="<b>Welcome</b>", link="/orders/")
    (message,) = exchange[MUSTER].results("messages/?unread=true")
    assert (message["subject"], message["link"], message["read_at"]) == ("Admitted", "/orders/", None)
    assert exchange[BEISPIEL].results("messages/") == []
    assert exchange[BEISPIEL].post(f"messages/{message['id']}/read/").status_code == 404
    assert signed_in(BEISPIEL).get(f"/messages/{message['id']}/").status_code == 404
    client = signed_in(MUSTER)
    assert 'class="unread">1<' in client.get("/messages/").text
    assert "Admitted,<b>Welcome</b>," in b"".join(client.get("/messages/?export=csv")).decode()
    page = client.get(f"/messages/{message['id']}/").text
    assert "&lt;b&gt;Welcome" in page
    assert 'class="unread"' not in page
    assert exchange[MUSTER].results("messages/?unread=true") == []


def test_staff_see_their_count_in_the_admin(exchange, signed_in):
    tell(STAFF)
    tell(STAFF, MUSTER)
    assert 'class="unread">2<' in signed_in(STAFF).get("/admin/").text
    assert exchange[STAFF].post("messages/read/").json() == {"read": 2}
    assert len(exchange[MUSTER].results("messages/?unread=true")) == 1


def test_nobody_is_told_of_what_was_rolled_back(cast):
    with transaction.atomic():
        tell(MUSTER)
        transaction.set_rollback(True)
    assert (Message.objects.count(), Mail.objects.count()) == (0, 0)


def test_a_subject_cannot_add_headers(cast, mailoutbox):
    tell(MUSTER, subject="Hello\r\nBcc: other@else.example\u2028" + "x" * 500)
    mail.send_due()
    (sent,) = mailoutbox
    assert (sent.recipients(), sent.message()["Bcc"]) == ([MUSTER], None)
    assert sent.subject.startswith("Hello Bcc: other@else.example xxx")


def test_links_in_mail_are_absolute(cast, settings, mailoutbox):
    Venue.objects.update(address="http://127.0.0.1:8123")
    tell(MUSTER, link="/orders/")
    settings.PUBLIC_URL = "https://venue.example"
    tell(MUSTER, link="/orders/")
    mail.send_due()
    links = [sent.body.split()[-1] for sent in mailoutbox]
    assert links == ["http://127.0.0.1:8123/orders/", "https://venue.example/orders/"]
    with pytest.raises(ValueError, match="path in the portal"):
        tell(MUSTER, link="//else.example/")
