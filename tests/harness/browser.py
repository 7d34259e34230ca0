"""The system's Chromium, driven by Playwright."""

import os
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.base import AXE_SCRIPT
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


# Preloading copies the style sheets into the page, which the content security policy forbids.
_RUN_AXE = """async named => {
    const grave = each => ["serious", "critical"].includes(each.impact);
    const slight = axe._audit.rules.filter(rule => rule.impact && !grave(rule));
    const rules = Object.fromEntries(slight.map(rule => [rule.id, {enabled: false}]));
    const chosen = named.length ? {runOnly: named} : {rules};
    const {violations} = await axe.run({resultTypes: ["violations"], preload: false, ...chosen});
    return violations.filter(grave).flatMap(({id, nodes}) => nodes.slice(0, 3).map(node => `${id} at ${node.target}`));
}"""


def barriers(page, *rules):
    """What axe-core finds serious or critical on the page, by all its rules or by those named."""
    if page.evaluate("!window.axe"):
        # Unlike with `page.evaluate`, Chromium compiles the same script only once.
        session = page.context.new_cdp_session(page)
        session.send("Runtime.evaluate", {"expression": f"{AXE_SCRIPT};0"})
        session.detach()
    return [f"{page.url}: {each}" for each in page.evaluate(_RUN_AXE, list(rules))]
