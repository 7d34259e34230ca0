"""Accounts, each person in a browser."""

import pytest
from playwright.sync_api import expect

from tests.harness import accounts
from tests.harness.accounts import PASSWORD, link_in, newest_mail
from tests.harness.browser import photograph, sign_in, sign_in_to_demo
from tests.harness.exchange import BEISPIEL, MUSTER_ADMIN

CHIEF, NORA = "chief@venue.example", "nora@muster.example"


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def look(page, name):
    """The page fits its window."""
    page.wait_for_load_state()
    width = page.viewport_size["width"]
    photograph(page, f"{name}-{width}")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_first_administrator_enrols_and_then_needs_a_code_for_the_admin(embedded, visitor):
    embedded.start("serve")
    assert f"kept in {embedded.data / 'mail'}" in embedded.log()
    page = visitor(embedded)
    app = accounts.create_administrator(page, embedded, CHIEF)
    expect(page.locator("#user-tools .unread")).to_contain_text("1")
    look(page, "admin-header")
    page.locator("#core-user").get_by_role("link", name="Users").click()
    look(page, "admin-users")
    click(page, "Log out")

    for code in (app.code(), app.recovery_codes[0]):
        page = visitor(embedded, "/admin/core/user/")
        page.get_by_label("E-mail address").fill(CHIEF)
        page.get_by_label("Password").fill(PASSWORD)
        click(page, "Sign in")
        page.get_by_label("Code", exact=True).fill("12345")
        click(page, "Continue")
        expect(page.get_by_role("alert")).to_contain_text("wrong")
        look(page, "code")
        page.goto("/admin/")
        accounts.enter_code(page, code)
        expect(page.locator("#result_list")).to_contain_text(CHIEF)


def test_a_forgotten_password_is_replaced_by_mail(still_demo, visitor):
    page = visitor(still_demo, "/sign-in/", width=390)
    look(page, "sign-in")
    click(page, "Forgot your password?", "link")
    page.get_by_label("E-mail address").fill(BEISPIEL)
    look(page, "reset")
    click(page, "Send link")
    look(page, "reset-sent")
    page.goto(link := link_in(newest_mail(still_demo, BEISPIEL, "Choose a new password")))
    page.get_by_label("New password", exact=True).fill(PASSWORD)
    page.get_by_label("New password again").fill(PASSWORD)
    look(page, "new-password")
    click(page, "Set password")
    expect(page.get_by_role("status")).to_have_text("Your password is changed.")
    sign_in(page, BEISPIEL, PASSWORD).goto(link)
    expect(page.get_by_role("heading")).to_have_text("This link no longer works")


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (390, "dark")])
def test_an_invited_person_signs_up_joins_and_is_removed(still_demo, visitor, width, scheme):
    email = f"{scheme}-{NORA}"
    admin = sign_in_to_demo(visitor(still_demo, width=width, color_scheme=scheme), still_demo, MUSTER_ADMIN)
    click(admin, "People", "link")
    admin.get_by_label("E-mail address").fill(email)
    click(admin, "Send invitation")
    expect(admin.get_by_role("alert")).to_have_text("Choose at least one role.")
    admin.get_by_label("Compliance").check()
    click(admin, "Send invitation")
    expect(admin.locator("#invitations")).to_contain_text(email)
    look(admin, "people")

    nora = visitor(still_demo, link_in(newest_mail(still_demo, email, "Invitation")), width=width, color_scheme=scheme)
    click(nora, "Create an account", "link")
    look(nora, "sign-up")
    accounts.sign_up(nora, still_demo, email)
    click(nora, "See the invitation", "link")
    look(nora, "invitations")
    click(nora, "Accept")
    click(nora, "Orders", "link")
    expect(nora.get_by_role("heading", level=1)).to_have_text("Orders")
    click(nora, "Account", "link")
    click(nora, "Change password", "link")
    look(nora, "change-password")
    click(nora, "Go back", "link")
    click(nora, "Set up", "link")
    look(nora, "enrol")
    accounts.enrol(nora)
    click(nora, "Account", "link")
    look(nora, "account")
    click(nora, "Replace recovery codes", "link")
    look(nora, "replace-codes")
    click(nora, "Replace")
    look(nora, "recovery-codes")
    click(nora, "Account", "link")
    click(nora, "Turn off", "link")
    look(nora, "turn-off")
    click(nora, "Turn off")
    expect(nora.get_by_role("status")).to_have_text("Two-factor sign-in is off.")

    admin.reload()
    click(admin, "Roles: Nora Neu", "link")
    admin.get_by_label("Trader", exact=True).check()
    look(admin, "roles")
    click(admin, "Save roles")
    expect(admin.locator("#people tr", has_text="Nora Neu")).to_contain_text("Trader, Compliance")
    click(admin, "Remove: Nora Neu", "link")
    look(admin, "remove")
    click(admin, "Remove")
    expect(admin.locator("#people")).not_to_contain_text("Nora Neu")

    nora.get_by_role("link", name="Messages").click()
    look(nora, "messages")
    nora.get_by_role("link", name="You no longer belong").click()
    look(nora, "message")
    assert nora.goto("/orders/").status == 403
