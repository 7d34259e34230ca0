"""Each page of the portal on a running demo: accessible, clean in the console, and whole on a phone."""

import json
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from playwright.sync_api import expect

from tests.harness.browser import barriers, photograph, sign_in_to_demo
from tests.harness.exchange import MUSTER, PROBE, PROBE_ADMIN, STAFF
from tests.harness.servers import eventually
from tests.harness.venues import Venue


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """With the simulator, so that pages have something to show."""
    venue = Venue(tmp_path_factory.mktemp("demo"))
    try:
        venue.start("demo")
        eventually(lambda: venue.api().get("instruments/SAP/vbbo/").json()["ask"], 60)
        yield venue
    finally:
        venue.close()


def links(page, selector):
    return [urlsplit(url).path for url in page.eval_on_selector_all(selector, "links => links.map(a => a.href)")]


def uploads(under):
    return [path for path in settings.UPLOAD_KINDS if path.startswith(under)]


def walk(page, paths):
    """Looks at each page in light at 1440 px, then in dark at 390 px."""
    faults = []
    page.on("console", lambda note: note.type in ("error", "warning") and faults.append(f"{page.url}: {note.text}"))
    for path in dict.fromkeys(paths):
        name = path.strip("/").replace("/", "-") or "overview"
        show(page, 1440, "light")
        assert page.goto(path).ok, path
        if page.locator("[data-connection]").count():
            expect(page.locator("[data-connection]")).to_have_text("Live")
        faults += barriers(page)
        photograph(page, f"{name}-1440-light")
        show(page, 390, "dark")
        faults += barriers(page, "color-contrast", "scrollable-region-focusable", "link-in-text-block")
        if page.evaluate("document.documentElement.scrollWidth") > 390:
            faults.append(f"{path} is wider than a phone")
        photograph(page, f"{name}-390-dark")
    assert not faults, "\n".join(faults)


def show(page, width, scheme):
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
    # The administration follows the scheme by style sheet alone.
    if "/admin/" not in page.url:
        expect(page.locator("html")).to_have_attribute("data-bs-theme", scheme)


def test_the_public_site(demo, visitor):
    page, (notice, *_) = visitor(demo), demo.api().get("notices/").json()["results"]
    menus = [path for path in links(page, "header a, footer a") if not path.startswith("/api/")]
    assert {"/", "/notices/", "/hours/", "/sign-in/"} < set(menus)
    walk(page, [*menus, "/members/PROBE/", "/instruments/SAP/", "/instruments/INN1.TG/", f"/notices/{notice['id']}/"])


def test_the_overview_follows_only_the_books_in_view(demo, visitor):
    page, sent = visitor(demo, "/hours/"), []
    page.set_viewport_size({"width": 390, "height": 400})
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(json.loads(frame))))
    page.goto("/")

    def followed():
        page.wait_for_timeout(100)
        return next((each["instruments"] for each in sent[::-1] if each["channel"] == "depth"), [])

    # The first and the last of the demo's instruments, by name.
    eventually(lambda: "ADS" in followed())
    assert "TOTB" not in followed()
    page.locator("[data-symbol=TOTB]").scroll_into_view_if_needed()
    eventually(lambda: "TOTB" in followed() and "ADS" not in followed())
    assert any(each["op"] == "unsubscribe" and "ADS" in each["instruments"] for each in sent)


def test_a_traders_pages(demo, visitor):
    order = {"instrument": "SAP", "side": "buy", "quantity": 900}
    bought = demo.api(MUSTER).post("orders/", json=order | {"type": "market", "route": "vbbo"}).raise_for_status()
    resting = demo.api(MUSTER).post("orders/", json=order | {"price": "200.00"}).raise_for_status()
    receipt = f"/trades/{bought.json()['trades'][-1]['id']}/receipt/"
    page = sign_in_to_demo(visitor(demo), demo, MUSTER)
    paths = ["/desk/SAP/", "/orders/", f"/orders/{resting.json()['id']}/", "/trades/", receipt, "/orders/basket/"]
    walk(page, [*paths, "/account/keys/", "/my-account/", "/messages/"])


def test_a_market_makers_pages(demo, visitor):
    page = sign_in_to_demo(visitor(demo), demo, PROBE)
    walk(page, ["/market-making/", "/desk/SAP/quote/", "/market-making/dealing/"])


def test_a_firms_pages(demo, visitor):
    page = sign_in_to_demo(visitor(demo), demo, PROBE_ADMIN)
    menu = links(page, ".firm-menu a")
    assert {"/firm/people/", "/firm/licences/"} < set(menu)
    walk(page, [*menu, "/firm/licences/new/", *uploads("/firm/")])


def test_the_staffs_own_pages(demo, visitor):
    walk(sign_in_to_demo(visitor(demo), demo, STAFF), [*uploads("/admin/"), "/admin/queue/"])
