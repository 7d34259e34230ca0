"""A firm with one record of each kind, and the paths that lead to them, for tests that walk every route."""

import re

import pytest
from django.contrib import admin
from django.urls import get_resolver

from admission import services
from admission.models import Membership, Trader, VbboExclusion
from portal.core.keys import issue_key
from portal.core.models import Message, User
from tests.harness import admission as acts
from tests.harness import exchange as cast
from tests.harness.admission import act, in_days
from tests.harness.uploads import Uploaded
from tests.portal import routes as r
from trading.posttrade.models import ReportingExclusion
from trading.usage.models import Breach, Shortfall

# Stands in everything that the walked firm has written.
SECRET = "Zzsecret"
NEWCOMER, MAKER = "new@neu.example", "maker@muster.example"
EMAILS = {
    r.NEWCOMER: NEWCOMER,
    r.STAFF: cast.STAFF,
    r.ADMIN: cast.MUSTER_ADMIN,
    r.TRADER: cast.MUSTER,
    r.MAKER: MAKER,
    r.COMPLIANCE: cast.MUSTER_COMPLIANCE,
    r.OUTSIDER: cast.BEISPIEL,
}


def patterns(entries=None, prefix=""):
    for entry in get_resolver().url_patterns if entries is None else entries:
        if hasattr(entry, "url_patterns"):
            yield from patterns(entry.url_patterns, prefix + str(entry.pattern))
        else:
            yield re.sub(r"<(\w+:)?(id|object_id)>", "<id>", prefix + str(entry.pattern)), entry.callback


@pytest.fixture
def world(exchange, staff, priced):
    """Musterbank has one record of each kind. Gives their ids by the word before `<id>`, and the bound keys."""
    User.objects.create_user(NEWCOMER, name="New")
    maker = User.objects.create_user(MAKER, name="Maker")
    services.enter(Membership(user=maker, firm_id="MUSTER", roles=["market_maker"]), actor="test")
    services.enter(Trader(code="MUSTER-2", user=maker, firm_id="MUSTER"), actor="test")
    Membership.objects.filter(user__email=cast.BEISPIEL).update(roles=sorted(r.FIRM))
    boss, ids = exchange[cast.MUSTER_ADMIN], {"traders": "MUSTER-1", "people": maker.pk, "users": maker.pk}

    def add(kind, /, **fields):
        ids[kind] = act(boss, kind, reason=SECRET, **fields)["id"]

    add("changes", topic="other", text=SECRET)
    add("outages", affects=["entry"], text=SECRET, contact=SECRET)
    add("dea-notifications", declaration=SECRET)
    add("dea-clients", code="ACME", name=SECRET)
    add("dea-registers")
    add("algorithms", code="VWAP", name=SECRET, description=SECRET)
    add("licences", kind="market_maker", instruments=["SAP"], equipped=True, competes_fairly=True)
    staff.act("licence", ids["licences"], "admit")
    add("ratio-limits", count_limit=10**6, volume_limit=10**9)
    for kind, model in (("usage-breaches", Breach), ("shortfalls", Shortfall)):
        ids[kind] = model.objects.create(firm_id="MUSTER", day=in_days(0)).pk
    add("extensions", licence=ids["licences"], instruments=["BMW"])
    add("exemptions", licence=ids["licences"], ground="technical", until=in_days(1))
    add("returns", licence=ids["licences"], whole=True)
    add("notifications", provider="PROBE", segment="REGULATED", max_quantity=1, settlement_route=SECRET)
    security = {"isin": "US5949181045", "name": SECRET, "issuer": SECRET, "markets": "X", "admitted_to": "eea"}
    add("inclusions", segment="REGULATED", undertaking=True, **security)
    keys = {
        r.CLIENT_KEY: acts.issue_key(exchange[cast.MUSTER], f"dea-clients/{ids['dea-clients']}"),
        r.ALGORITHM_KEY: acts.issue_key(exchange[MAKER], f"algorithms/{ids['algorithms']}"),
    }
    ids["trades"] = keys[r.CLIENT_KEY].order("buy", 1, route="vbbo", client_order_id=f"{SECRET}1")["trades"][0]["id"]
    add("mistrades", trade=ids["trades"])
    terms = {
        "instrument": "SAP",
        "side": "sell",
        "quantity": 1,
        "price": "235.05",
        "non_member": SECRET,
        "agreed": True,
    }
    ids["negotiated-trades"] = act(exchange[cast.MUSTER], "negotiated-trades", **terms)["id"]
    ids["reporting-exclusions"] = ReportingExclusion.objects.create(firm_id="MUSTER", status="ended").pk
    ids["orders"] = keys[r.CLIENT_KEY].order("buy", 1, "231.00", client_order_id=SECRET)["id"]
    add("settlement-ways", account=SECRET)
    add("discrepancies", day=in_days(0), text=SECRET)
    staff.client.post("/admin/settlement/run/add/", {"reason": "For the walk"})
    ids |= {kind: boss.results(f"firm/{kind}/")[0]["id"] for kind in ("settlement", "instructions")}
    act(boss, f"algorithms/{ids['algorithms']}/kill")
    staff.act("vbboexclusion", None, "exclude", firm="MUSTER", as_provider="on", reason=SECRET)
    files = {"dea-clients": f"id,name\nA,{SECRET}2", "short-codes": f"code,long code,kind\n1,{SECRET},algo"}
    Uploaded(boss, "short-codes", files["short-codes"]).commit()
    files |= {"instrument-lists": "SAP", "basket": "symbol,side,qty,price\nSAP,buy,1,230"}
    files |= {"instruments": "isin,symbol,name,currency\n1,A,A,EUR", "rates": "date,USD\n2025-01-02,1.1"}
    senders = {"basket": exchange[cast.MUSTER], "instruments": exchange[cast.STAFF], "rates": exchange[cast.STAFF]}
    ids["uploads"] = {kind: Uploaded(senders.get(kind, boss), kind, text).id for kind, text in files.items()}
    recording = "time,side,price,quantity\n1,bid,1,1"
    played = Uploaded(exchange[cast.STAFF], "recordings", recording, instrument="SAP", market="XETR")
    ids["uploads"]["recordings"] = played.id
    return keys, ids | {
        "kill-switches": boss.results("firm/kill-switches/")[0]["id"],
        "vbbo-exclusions": VbboExclusion.objects.get().pk,
        "documents": acts.upload(boss, "other", acts.PDF + SECRET.encode(), f"{SECRET}.pdf").json()["id"],
        "invitations": boss.post("firm/invitations/", {"email": NEWCOMER, "roles": ["trader"]}).json()["id"],
        "keys": issue_key(user=User.objects.get(email=cast.MUSTER_ADMIN), name=SECRET, actor="test")[0].pk,
        "messages": Message.objects.filter(user__email=cast.MUSTER_ADMIN).last().pk,
        "notices": exchange.public.results("notices/")[0]["id"],
    }


def path_of(route, ids):
    """None for a route that needs a token from a mail, or that only catches what others left."""
    if re.search(r"\(\?P|<str:key>", route):
        return None
    if route.startswith("admin/"):
        parts = route.split("/")
        model = next((m for m in admin.site._registry if [m._meta.app_label, m._meta.model_name] == parts[1:3]), None)
        record = model and model.objects.first()
        route = route.replace("<id>", str(record.pk if record else 0)).replace("<slug:verb>", "kill")
    route = route.replace("members/<str:code>", "members/PROBE")
    route = route.replace("<str:date>", in_days(0))
    if upload := re.search(r"(?:uploads/|(?=basket))([a-z-]+)/<id>", route):
        route = route.replace("<id>", str(ids["uploads"][upload[1]]))
    route = re.sub(r"([a-z-]+)/<id>", lambda found: f"{found[1]}/{ids[found[1]]}", route)
    return "/" + re.sub(r"<str:\w+>", "SAP", route.removeprefix("^"))
