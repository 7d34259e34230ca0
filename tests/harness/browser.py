"""The system's Chromium, driven by Playwright."""

import os
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def chromium():
    # Not for the whole run: while Playwright's event loop exists, Django refuses queries on this thread.
    program = next(filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*quiet, "--no-proxy-server"])
        yield browser
        browser.close()


@pytest.fixture
def visitor(chromium):
    """Opens a venue in a browser profile of its own. A script error or a blocked resource fails the test."""
    contexts, faults = [], []

    def visit(venue, path="/", width=1440, **options):
        contexts.append(chromium.new_context(base_url=venue.url, viewport={"width": width, "height": 900}, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda note: "Content Security Policy" in note.text and faults.append(note.text))
        page.goto(path)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def sign_in(page, email, password):
    page.goto("/sign-in/")
    page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    expect(page).not_to_have_title("Sign in · Parkett")
    return page


def sign_in_to_demo(page, venue, email):
    return sign_in(page, email, venue.access(email)["password"])


def photograph(page, name):
    """Saves a screenshot if PARKETT_TESTS_SCREENSHOTS names a folder."""
    if folder := os.environ.get("PARKETT_TESTS_SCREENSHOTS"):
        # Hiding the caret leaves a style attribute on each input, which htmx would copy against the CSP.
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True, caret="initial")


def barriers(page, *rules):
    """What axe-core finds serious or critical on the page, by all its rules or by those named."""
    # Preloading copies the style sheets into the page, which the content security policy forbids.
    options = {"resultTypes": ["violations"], "preload": False, **({"runOnly": list(rules)} if rules else {})}
    return [
        f"{page.url}: {violation['id']} at {node['target']}"
        for violation in Axe().run(page, options=options).response["violations"]
        for node in violation["nodes"][:3]
        if violation["impact"] in ("serious", "critical")
    ]
