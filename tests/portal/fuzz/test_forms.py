"""The pages and the admin, with junk in their forms and in the query strings of their links."""

import re
from html.parser import HTMLParser
from random import Random
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest
from django import forms
from django.contrib.admin.helpers import AdminForm
from django.test import Client

from portal.core.models import User
from tests.harness.exchange import PROBE
from tests.harness.world import EMAILS, path_of, patterns
from tests.portal import routes as r
from tests.portal.fuzz.junk import DEPTH, NO_NUMBERS, TEXTS, undone

# A form's encoding has no way to write half a surrogate pair.
SENDABLE = [text for text in TEXTS if text != "\ud800"]


class Page(HTMLParser):
    """Its forms as (method, address, values), filled in where they are empty, and the addresses that it links to."""

    def __init__(self, path, html):
        super().__init__()
        self.path, self.forms, self.links, self.numbers, self._select = path, [], set(), set(), None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind = given.get("name"), given.get("type")
        if tag == "a":
            self.links.add(urljoin(self.path, given.get("href") or ""))
        elif tag == "form":
            address = given.get("hx-post") or given.get("action") or given.get("hx-get") or ""
            method = "post" if "hx-post" in given else given.get("method", "get").lower()
            self.forms.append((method, urljoin(self.path, address), {}))
        elif tag == "option" and self.forms and self._select:
            values = self.forms[-1][2]
            if "selected" in given or (not values.get(self._select["name"]) and "required" in self._select):
                values[self._select["name"]] = given.get("value") or ""
        elif self.forms and name and name != "csrfmiddlewaretoken" and "__prefix__" not in name:
            self._select = given if tag == "select" else None
            if kind == "number" or given.get("inputmode") in ("numeric", "decimal"):
                self.numbers.add(name)
            if kind not in ("checkbox", "radio", "submit", "file") or {"checked", "required"} & given.keys():
                self.forms[-1][2][name] = given.get("value") or ("1" if "required" in given and tag != "select" else "")


def number_fields(response):
    contexts = response.context if isinstance(response.context, list) else [response.context]
    for value in contexts[0].flatten().values() if contexts[0] else ():
        form = value.form if isinstance(value, AdminForm) else value
        if issubclass(type(form), forms.BaseForm):
            yield from (
                (form, each.name) for each in form.visible_fields() if isinstance(each.field, forms.IntegerField)
            )


def takes(form, name, text):
    """Whether the field lets it pass, and the model's field behind it too."""
    try:
        value = form.fields[name].clean(text)
        if isinstance(form, forms.ModelForm) and name in (form._meta.fields or ()):
            form._meta.model._meta.get_field(name).run_validators(value)
    except forms.ValidationError:
        return False
    return True


def spoilt_requests(page):
    """In the suite, one for each form that takes numbers. A deeper run spoils each field and each link's query."""
    dice = Random(f"{DEPTH}:{page.path}")
    if page.path.endswith("/change/"):
        # Saved as it stands.
        yield from (form for form in page.forms if form[1] == page.path)
    if DEPTH == 1:
        for method, address, values in page.forms:
            if numbers := sorted(page.numbers & values.keys()):
                yield method, address, values | {name: dice.choice(NO_NUMBERS) for name in numbers}
        return
    queries = {urlsplit(link).path: {} for link in page.links if "?" in link and link.startswith("/")}
    for link in sorted(page.links):
        queries.get(urlsplit(link).path, {}).update(parse_qsl(urlsplit(link).query))
    for address, values in queries.items():
        yield from (("get", address, {name: dice.choice(SENDABLE)}) for name in values)
    for method, address, values in page.forms:
        for name in [*values] * (1 + DEPTH // 10):
            yield method, address, values | {name: dice.choice(SENDABLE)}


@pytest.mark.parametrize("area", ["admin", "pages"])
def test_no_form_takes_what_is_no_number_or_fails_on_junk(exchange, world, findings, area):
    browsers = {role: Client(raise_request_exception=False) for role in ([r.STAFF] if area == "admin" else r.FIRM)}
    for role, browser in browsers.items():
        browser.force_login(User.objects.get(email=EMAILS[role]))
    skipped = r"\^?api/|.*(sign-out|logout|password|history/$|delete/$|<slug:verb>)|admin/.*<id>/$"
    routes = [route for route, _view in patterns() if route.startswith("admin/") == (area == "admin")]
    paths = [path for route in routes if not re.match(skipped, route) and (path := path_of(route, world[1]))]
    tried = set()
    for path in paths:
        for _role, browser in sorted(browsers.items(), reverse=True):
            findings.example = path
            if (response := browser.get(path)).status_code != 403:
                break
        if response.status_code != 200 or response.streaming:
            continue
        page = Page(path, response.content.decode(errors="replace"))
        paths += sorted(link for link in page.links if "/act/" in link and link not in paths)
        for form, name in number_fields(response):
            findings.outcomes["number fields"] += 1
            with findings.trying((path, name)):
                if taken := [text[:40] for text in NO_NUMBERS if takes(form, name, text)]:
                    findings.add(f"{type(form).__name__}.{name} takes {taken}", path)
        for method, address, values in spoilt_requests(page):
            if re.match(skipped, address[1:]) or (key := (address, repr(values))) in tried:
                continue
            tried.add(key)
            spoilt = {name: text[:40] for name, text in values.items() if text in TEXTS and text not in ("", "1")}
            with findings.trying((method, address, spoilt)), undone(exchange):
                answer = getattr(browser, method)(address, values)
                findings.outcomes[answer.status_code] += 1
                answer.getvalue()
    findings.require_none()
    assert findings.outcomes["number fields"] > 10
    assert findings.outcomes[200] > 5


@pytest.mark.parametrize("text", ["²", "\0", "9" * 30])
def test_a_search_box_refuses_what_cannot_be_a_key(staff, findings, text):
    for model, names in (("admission/trader", ["user", "firm"]), ("admission/licence", ["firm", "instruments"])):
        response = staff.client.post(f"/admin/{model}/add/", dict.fromkeys(names, text))
        assert set(names) <= response.context["adminform"].form.errors.keys()
    findings.require_none()


def test_the_desk_names_the_field_that_holds_no_number(exchange, signed_in):
    ticket = {"client_order_id": "a", "side": "buy", "route": "book", "type": "limit", "capacity": "agency"}
    ticket |= {"validity": "gfd", "quantity": "1", "price": "230"}
    quote = {"bid": "230", "ask": "240", "bid_quantity": "100", "ask_quantity": "100"}
    browser = signed_in(PROBE)
    for path, sound, names in (("", ticket, ["price", "quantity"]), ("quote/", quote, ["bid", "ask_quantity"])):
        for text in NO_NUMBERS:
            response = browser.post(f"/desk/SAP/{path}", sound | dict.fromkeys(names, text))
            assert {name for form, _name in number_fields(response) for name in form.errors} == set(names), text
    assert exchange.depth() == ([], [])


def test_an_address_in_the_admin_with_a_nul_is_a_bad_request(staff):
    for path in ("incident/?cuts__exact=a%00", "firm/?q=%00", "firm/a%00/change/"):
        assert staff.client.get(f"/admin/admission/{path}").status_code == 400
