"""Walks every page, route and download with every role. tests/live has the sockets."""

import re

import pytest
from django.db import transaction
from django.test import Client

from portal.core.models import User
from tests.harness.world import EMAILS, SECRET, path_of, patterns
from tests.portal import routes as r
from tests.portal.fuzz.junk import DEPTH
from trading.models import Partition


def allowed(route, method):
    short = route.removeprefix("api/v1/")
    names = [short] if short == route else [f"api:{short}", short]
    for pattern, reading, *writing in r.ACCESS:
        if any(re.fullmatch(pattern, name) for name in names):
            people = writing[0] if writing and method != "get" else reading
            # Without an id, a route is about the caller's own firm.
            return people | {r.OUTSIDER} if people & r.FIRM and "<id>" not in route else people
    pytest.fail(f"tests/portal/routes.py does not know {route}")


def methods(route, view):
    if route.startswith("api/") and hasattr(view, "cls"):
        return [name for name in ("get", "post", "put", "patch", "delete") if hasattr(view.cls, name)]
    return ["get", "post"]


def is_turned_away(response, route):
    if response.status_code == 302 and not route.startswith(("sign-", "admin/login", "password-reset")):
        return response["Location"].startswith(("/sign-in/", "/admin/login/"))
    # The pages of a second factor refuse a user who has none.
    return response.status_code in (401, 403, 404) and not route.startswith("my-account/")


# The admin is walked whole by staff, a visitor and the outsider, who has every role of a firm. These take turns.
IN_TURN = sorted(EMAILS.keys() - {r.STAFF, r.OUTSIDER})


@pytest.mark.parametrize("role", sorted(r.ANYONE))
def test_each_role_gets_what_is_its_own_and_nothing_else(exchange, world, role):
    keys, ids = world
    api = {r.VISITOR: exchange.public, r.FEED: exchange.feed, **keys}.get(role) or exchange[EMAILS[role]]
    browser, faults, walked = Client(), [], 0
    if role in EMAILS:
        browser.force_login(User.objects.get(email=EMAILS[role]))
    session, written = browser.cookies.get("sessionid"), list(Partition.objects.values_list("sequence"))
    for number, (route, view) in enumerate(patterns()):
        if DEPTH == 1 and route.startswith("admin/") and role in IN_TURN and role != IN_TURN[number % len(IN_TURN)]:
            continue
        by_api = route.startswith(("api/", "^api/"))
        if (path := path_of(route, ids)) is None or (role not in (*EMAILS, r.VISITOR) and not by_api):
            continue
        for method in methods(route, view):
            if session:
                browser.cookies["sessionid"] = session.value
                session = browser.cookies["sessionid"].copy()
            with transaction.atomic():
                response = getattr(api if by_api else browser, method)(path)
                content = b"".join(response.streaming_content) if response.streaming else response.content
                engine_moved = list(Partition.objects.values_list("sequence")) != written
                transaction.set_rollback(True)
            if engine_moved:
                exchange.start()
                written = list(Partition.objects.values_list("sequence"))
            walked += 1
            welcome, status = role in allowed(route, method), response.status_code
            # The admin turns even its superuser away from deleting, and from acts that a record does not have.
            lenient = status == 405 or (welcome and route.startswith("admin/"))
            if status >= 500 or (not lenient and welcome == is_turned_away(response, route)):
                faults.append(f"{method} {path}: {status}")
            if (
                role == r.OUTSIDER
                and "<id>" in route
                and not (welcome or route.startswith("admin/") or status in (404, 405))
            ):
                faults.append(f"{method} {path}: {status} gives away that it exists")
            if SECRET.encode() in content and role in (r.VISITOR, r.FEED, r.NEWCOMER, r.OUTSIDER):
                faults.append(f"{method} {path} shows the firm's data")
    assert not faults, "\n".join(faults)
    assert walked > 100
