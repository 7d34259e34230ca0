"""What a person does around an account: reads mail, signs up, and keeps an authenticator app."""

import base64
import hmac
import re
import time
from email import message_from_bytes, policy

import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.core.cache import cache
from playwright.sync_api import expect

from tests.harness.browser import sign_in
from tests.harness.servers import eventually

PASSWORD = "lindens along the Spree"


@pytest.fixture(autouse=True)
def _no_rate_limit_from_another_test():
    cache.clear()


def mails(venue, to):
    """What a running venue has sent to an address so far, oldest first."""
    found = [
        message_from_bytes(path.read_bytes(), policy=policy.default) for path in sorted(venue.data.glob("mail/*.eml"))
    ]
    return [mail for mail in found if mail["To"] == to]


def newest_mail(venue, to, subject=""):
    """Waits for a mail whose subject contains `subject`."""

    def matching():
        return [mail for mail in mails(venue, to) if subject in mail["Subject"]]

    eventually(matching, 30)
    return matching()[-1]


def link_in(mail):
    return re.findall(r"^https?://\S+", mail.get_content(), re.MULTILINE)[-1]


def sign_up(page, venue, email, name="Nora Neu", password=PASSWORD):
    """Signs up, follows the link in the mail, and signs in."""
    page.goto("/sign-up/")
    page.get_by_label("Name").fill(name)
    page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password", exact=True).fill(password)
    page.get_by_label("Password again").fill(password)
    page.get_by_role("button", name="Sign up").click()
    page.goto(link_in(newest_mail(venue, email, "Confirm your e-mail address")))
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("status")).to_contain_text("confirmed")
    return sign_in(page, email, password)


class App:
    """An authenticator app (RFC 6238), and the recovery codes that came with it."""

    def __init__(self, secret):
        self.secret, self.recovery_codes, self._last_step = secret, [], 0

    def code(self):
        """One that has not been given out before. The third within half a minute has to wait for the clock."""
        self._last_step = step = max(int(time.time()) // 30, self._last_step + 1)
        time.sleep(max(0, (step - 1) * 30 - time.time()))
        digest = hmac.digest(base64.b32decode(self.secret), step.to_bytes(8), "sha1")
        return f"{int.from_bytes(digest[digest[-1] % 16 :][:4]) % 2**31 % 10**6:06}"


def enrol(page):
    """Sets up two-factor sign-in for a user who has just signed in, and goes on to their home."""
    page.goto("/my-account/two-factor/")
    app = App(page.locator(".secret").inner_text())
    page.get_by_label("Code", exact=True).fill(app.code())
    page.get_by_role("button", name="Turn on").click()
    expect(page.locator(".recovery-codes li")).to_have_count(10)
    app.recovery_codes = page.locator(".recovery-codes li").all_inner_texts()
    page.get_by_role("link", name="I have saved them").click()
    expect(page).not_to_have_title("Recovery codes · Parkett")
    return app


def enter_code(page, code):
    """The step after `sign_in`, with `app.code()` or a recovery code."""
    page.get_by_label("Code", exact=True).fill(code)
    page.get_by_role("button", name="Continue").click()
    expect(page).not_to_have_title("Two-factor sign-in · Parkett")
    return page


def create_administrator(page, venue, email="chief@venue.example", password=PASSWORD):
    """Follows the link that an empty `parkett serve` prints, and ends in Django admin. Returns the app."""
    page.goto(re.search(r"http\S+/setup/\S+", venue.log())[0])
    page.get_by_label("Name").fill("Charlie Chief")
    page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password", exact=True).fill(password)
    page.get_by_label("Password confirmation").fill(password)
    page.get_by_role("button", name="Create administrator").click()
    expect(page).to_have_title("Set up two-factor sign-in · Parkett")
    return enrol(page)


def give_app(user):
    """Without a browser: sets up a second factor in the test's database."""
    app = App(generate_totp_secret())
    TOTP.activate(user, app.secret)
    return app
