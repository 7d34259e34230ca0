"""German pages, mail and refusals, over a venue that stores and answers programs in English."""

import re
from decimal import Decimal
from html import unescape

import pytest
from django import forms
from django.contrib import admin
from django.contrib.admin.utils import flatten, label_for_field
from django.test import Client

from admission.models import Firm, Notice
from portal.core.language import catalogue, extraction, read_in, retell, upkeep
from portal.core.language.extraction import Message as Text
from portal.core.models import AuditEntry, Mail, Message, User
from tests.harness.exchange import BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN, PROBE, STAFF
from tests.harness.world import EMAILS, path_of, patterns
from trading.models import Order
from trading.pages.forms import PriceInput

GERMAN = {"Accept-Language": "de-DE,de;q=0.9,en;q=0.8"}


def german(email):
    User.objects.filter(email=email).update(language="de")
    client = Client()
    client.force_login(User.objects.get(email=email))
    return client


def test_the_catalogue_is_whole():
    faults = list(upkeep.faults(catalogue.path_of("de"), extraction.messages()))
    assert not faults, "Run `make messages`, and translate in portal/locale/de.po:\n" + "\n".join(faults)


def test_each_kind_of_fault_in_a_catalogue_is_named(tmp_path):
    path = tmp_path / "de.po"
    entries = {"Empty": "", "Gone": "Weg", "%(n)d left": "%(m)d übrig", "%(n)d%% off": "%(n)d % weg", "Fine": "Gut"}
    text = "".join(f'msgid "{english}"\nmsgstr "{other}"\n\n' for english, other in entries.items())
    path.write_text(f'{text}#, fuzzy\nmsgid "Unsure"\nmsgstr "Unsicher"\n', encoding="utf-8")
    assert list(upkeep.faults(path, [Text(each) for each in {*entries, "Unsure", "New"} - {"Gone"}])) == [
        *("missing: 'New'", "untranslated: 'Empty'", "obsolete: 'Gone'", "other placeholders: '%(n)d left'"),
        *("other placeholders: '%(n)d%% off'", "fuzzy: 'Unsure'"),
    ]


def test_a_new_refusal_of_the_engine_needs_german():
    source = 'def check(m):\n    """Not this."""\n    return Refusal(code, "Equiduct § 4(6)", f"{m} is over {5}% off.")'
    assert list(extraction.in_python(source, all_prose=True)) == [Text("%(1)s is over %(2)s%% off.")]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("Exchange Rules § 14a(3)", "Börsenordnung § 14a Abs. 3"),
        ("Equiduct § 37(2) no. 5 b; Munich §§ 3, 4(5)", "Equiduct § 37 Abs. 2 Nr. 5 b; München §§ 3, 4 Abs. 5"),
        (
            "1234.567 is not on the tick of 0.05. Use 1234.55 or 1234.60. (Equiduct § 6 no. 2)",
            "1.234,567 passt nicht zum Tick von 0,05. Verwenden Sie 1.234,55 oder 1.234,60. (Equiduct § 6 Nr. 2)",
        ),
        ("Muster: exclusion from the VBBO: Excluded", "Muster: Ausschluss vom VBBO: Ausgeschlossen"),
        (
            "Its price is within the volume-weighted spread for 1,000, 235.00 to 235.10.",
            "Sein Preis liegt innerhalb dieser Spanne: die volumengewichtete Spanne für 1.000, 235,00 bis 235,10.",
        ),
        ("Peak: 1.5 ms", "Peak: 1,5 ms"),
        ("The exchange has pulled the kill switch for A1.", "Die Börse hat den Kill-Switch für A1 ausgelöst."),
        ('Xetra has no order type "pegged".', "Xetra kennt den Ordertyp „Pegged“ nicht."),
        ("Muster & Co. KG: Admission revoked", "Muster & Co. KG: Zulassung widerrufen"),
        ("Last day: 2 Mar 2026 → 24 Dec 2026", "Letzter Tag: 02.03.2026 → 24.12.2026"),
        ("Own funds in EUR: 1,250,000.50", "Eigenkapital in EUR: 1.250.000,50"),
        ("Open orders at present: 3. Quotes: 2.", "Derzeit offene Orders: 3. Quotes: 2."),
        ("Legal name: Open 2.5", "Firma: Open 2.5"),
        *((typed, typed) for typed in ("Because of rain at 1.500 feet", "Kurs: 1.500", "a: " * 1300, "A. " * 1300)),
    ],
    ids=lambda text: text[:20],
)
def test_stored_english_is_retold_and_a_persons_words_stay(stored, shown):
    assert retell(stored) == stored
    with read_in("de"):
        assert retell(stored) == shown


def test_the_browser_chooses_until_the_visitor_or_the_account_does(cast):
    client = Client(headers=GERMAN)
    page = client.get("/sign-in/")
    assert '<html lang="de">' in page.text
    assert {"Accept-Language", "Cookie"} <= set(page["Vary"].split(", "))
    assert client.get("/language/", {"language": "en", "next": "/hours/?a=1"})["Location"] == "/hours/?a=1"
    assert '<html lang="en">' in client.get("/sign-in/").text
    assert client.post("/language/", {"language": "fr"}).status_code == 400
    client.force_login(User.objects.get(email=MUSTER))
    assert client.post("/language/", {"language": "de", "next": "//elsewhere.example/"})["Location"] == "/"
    elsewhere = Client()
    elsewhere.force_login(User.objects.get(email=MUSTER))
    elsewhere.get("/language/", {"language": "en"})
    assert "Abmelden" in elsewhere.get("/messages/").text


def test_a_public_page_sets_no_cookie(exchange):
    for path in ("/", "/instruments/SAP/", "/notices/"):
        assert not Client().get(path).cookies, path


def test_each_reader_is_told_in_their_own_language_whoever_acts(exchange):
    staff, reader = german(STAFF), german(MUSTER_ADMIN)
    for firm in ("MUSTER", "BEISPIEL"):
        data = {"reason": "Prüfung läuft", "revision": Firm.objects.get(pk=firm).revision}
        assert staff.post(f"/admin/admission/firm/{firm}/act/revoke/", data).status_code == 302
    # Other mails are about the traders and the notifications that end with it.
    about_the_firm = Mail.objects.filter(subject__regex=r"^[^→]* \(fictional\): ")
    mails = {email: about_the_firm.get(recipient=email) for email in (MUSTER_ADMIN, BEISPIEL_ADMIN)}
    assert mails[MUSTER_ADMIN].subject.endswith(": Zulassung widerrufen")
    assert "Der Status ist „Zulassung widerrufen“.\nPrüfung läuft" in mails[MUSTER_ADMIN].body
    assert mails[BEISPIEL_ADMIN].subject.endswith(": Admission revoked")
    stored = Message.objects.get(user__email=MUSTER_ADMIN, subject__endswith=": Admission revoked")
    assert "The status is “Admission revoked”." in stored.text
    assert "Der Status ist „Zulassung widerrufen“." in reader.get(f"/messages/{stored.pk}/").text
    assert not AuditEntry.objects.filter(reason__contains="Zulassung").exists()


def test_staff_type_german_figures_and_the_notice_is_stored_in_english(exchange):
    staff, page = german(STAFF), "/admin/trading/corporateaction/add/"
    data = {"instrument": "SAP", "kind": "dividend", "ex_day": "2999-01-04", "reason": "HV"}
    assert "Tausender oder Nachkommastellen" in staff.post(page, data | {"deduction": "1.250"}).text
    assert staff.post(page, data | {"deduction": "1,25"}).status_code == 302
    notice = Notice.objects.latest("id")
    assert "Deduction per share: 1.25" in notice.text
    assert "Abschlag je Aktie: 1,25" in Client(headers=GERMAN).get(f"/notices/{notice.pk}/").text


def test_a_refusal_is_german_on_pages_and_english_for_programs(exchange):
    desk = german(MUSTER)
    ticket = {"client_order_id": "a", "side": "buy", "route": "vbbo", "type": "limit", "capacity": "agency"}
    refused = desk.post("/desk/SAP/", ticket | {"quantity": "10", "price": "1.234,60"}).text
    shown = "Vom Heimatmarkt XETR liegen keine Daten vor."
    assert shown in refused
    assert 'value="1.234,60"' in refused
    order = Order.objects.get(client_order_id="a")
    assert (order.price, order.detail) == (Decimal("1234.60"), "There is no data from the home market XETR.")
    assert shown in desk.get("/orders/").text
    assert desk.get("/language/retold/", {"text": order.detail}).json() == {"text": shown}
    english = Client()
    english.force_login(User.objects.get(email=MUSTER))
    desk.cookies["django_language"] = "de"
    paths = ["/api/v1/orders/", "/api/v1/orders/?limit=x", "/api/v1/data/", "/orders/?export=csv", "/notices/feed.atom"]
    answers = [b"".join(desk.get(path, headers=GERMAN)) for path in paths[:-1]]
    User.objects.update(language="")
    assert answers == [b"".join(english.get(path)) for path in paths[:-1]]
    assert b"Parkett: notices" in desk.get(paths[-1]).content


class Figures(forms.Form):
    amount = forms.DecimalField(required=False, initial=Decimal("1.085"))
    count = forms.IntegerField(required=False)
    price = PriceInput(required=False)


@pytest.mark.parametrize(
    ("name", "typed", "read"),
    [
        *(("amount", typed, Decimal("1234.5")) for typed in ("1.234,5", "1234,5", "1234.5")),
        *((name, "1.000", None) for name in ("amount", "price")),
        *(("price", "1,085", "1.085"), ("price", "0.085", "0.085"), ("price", "1,234.50", None)),
        *(("count", "1.000", 1000), ("count", "1,000", None), ("amount", "1.000.000", 10**6)),
    ],
)
def test_a_german_figure_is_read_or_refused_but_never_misread(name, typed, read):
    with read_in("de"):
        form = Figures({name: typed})
        assert (form.is_valid(), form.cleaned_data.get(name)) == (read is not None, read)
        assert f'value="{typed}"' in str(form[name])
        assert 'value="1,085"' in str(Figures()["amount"])


def test_no_german_page_has_english_words_or_a_comma_where_a_program_reads(exchange, world):
    english = {text for text, other in catalogue.load("de").items() if text != other and " " in text}
    english -= set(catalogue.load("de").values())
    readers = [german(email) for email in (EMAILS["trader"], EMAILS["firm_admin"], PROBE)]
    staff, faults, walked = german(STAFF), set(), 0
    for route, _view in patterns():
        if route.startswith(("api/", "^api/", "sign-out", "admin/logout")) or not (path := path_of(route, world[1])):
            continue
        answers = (client.get(path) for client in ([staff] if route.startswith("admin/") else readers))
        page = next((each for each in answers if each.status_code == 200), None)
        if page is None or not page["Content-Type"].startswith("text/html"):
            continue
        walked += 1
        # An upload's page names the columns as its template does, and marks them as English.
        texts = {unescape(text).strip() for text in re.findall(r'(?<! lang="en")>([^<>]+)<', page.text)}
        found = (texts & english) | {text for text in texts if re.search(r"Exchange Rules|Munich|§ \d+\(", text)}
        found |= {text for text in texts if re.search(r"(@|zu) \d+\.\d\d\b|\d [A-Z][a-z]{2} 2\d{3},| spread ", text)}
        found |= set(re.findall(r' (?:data-[\w-]+|href|style|x|y|width|height|min|max|step)="-?\d+,\d+%?"', page.text))
        # Unsent mail is listed in each recipient's language.
        faults |= {(path, each) for each in found if path != "/admin/core/mail/"}
    assert walked > 150
    assert not faults, "\n".join(map(str, sorted(faults)))


def test_no_label_in_the_admin_is_made_from_a_name_in_the_code():
    """Django words such a label itself, so no catalogue is asked for it."""
    alike = {english.lower() for english, other in catalogue.load("de").items() if english.lower() == other.lower()}
    faults = set()
    for model, page in admin.site._registry.items():
        in_sets = [options["fields"] for _title, options in page.fieldsets or ()]
        names = flatten([*page.list_display, *(page.fields or ()), *page.readonly_fields, *flatten(in_sets)])
        for name in (each for each in names if hasattr(model, str(each)) or hasattr(page, str(each))):
            english = str(label_for_field(name, model, page))
            with read_in("de"):
                if english == str(label_for_field(name, model, page)) and english.lower() not in {"", "id", *alike}:
                    faults.add(f"{model._meta.label}.{name}")
    assert not faults, " ".join(sorted(faults))
