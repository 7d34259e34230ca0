import time

import pytest

from admission.models import Firm, Invitation, Membership, Trader
from admission.people import services, tasks
from portal.core.accounts import addresses
from portal.core.lifecycle import NotAllowed
from portal.core.models import AuditEntry, Mail, Message, User
from tests.harness.exchange import BEISPIEL, BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN, MUSTER_COMPLIANCE, STAFF

NORA = "nora@muster.example"
WEEK = 7 * 86_400


@pytest.fixture
def nora(exchange):
    User.objects.create_user(NORA, name="Nora")
    return exchange[NORA]


def user(email):
    return User.objects.get(email=email)


def person(email):
    return f"firm/users/{user(email).pk}/"


def send(exchange, email=NORA, roles=("trader",), by=MUSTER_ADMIN):
    return exchange[by].post("firm/invitations/", {"email": email, "roles": roles})


def invite(*args, **kwargs):
    response = send(*args, **kwargs)
    assert response.status_code == 201, response.json()
    return response.json()["id"]


def subjects(email):
    return list(Message.objects.filter(user__email=email).values_list("subject", flat=True))


def actions():
    return list(AuditEntry.objects.filter(action__in=services.ACTIONS).order_by("id").values_list("action", "actor"))


def test_an_invitation_brings_its_roles_once_but_no_admission_to_trade(exchange, nora):
    id = invite(exchange, NORA.upper())
    assert [each["status"] for each in nora.results("invitations/")] == ["open"]
    assert nora.post(f"invitations/{id}/accept/").json()["status"] == "accepted"
    assert exchange[MUSTER_ADMIN].get(person(NORA)).json()["roles"] == ["trader"]
    assert nora.send("buy", 10, "235.00").json()["rule"]
    assert actions() == [("firm.invite", MUSTER_ADMIN), ("firm.accept_invitation", NORA)]
    assert subjects(MUSTER_ADMIN) == [f"{NORA} has joined"]
    Membership.objects.filter(user__email=NORA).delete()
    assert "Accepted" in nora.post(f"invitations/{id}/accept/").json()["detail"]


def test_only_the_confirmed_owner_of_the_address_can_answer(exchange):
    id = invite(exchange)
    User.objects.create_user("other@muster.example", name="Other")
    assert exchange["other@muster.example"].post(f"invitations/{id}/accept/").status_code == 404
    assert exchange["other@muster.example"].results("invitations/") == []
    addresses.sign_up(User(email=NORA, name="Stranger"))
    assert exchange[NORA].post(f"invitations/{id}/accept/").status_code == 422


@pytest.mark.parametrize("ending", ["revoked", "declined", "expired"])
def test_an_invitation_that_has_ended_is_void_and_can_be_sent_again(exchange, nora, time_machine, ending):
    id = invite(exchange)
    if ending == "revoked":
        exchange[MUSTER_ADMIN].delete(f"firm/invitations/{id}/")
    elif ending == "declined":
        nora.post(f"invitations/{id}/decline/")
    else:
        time_machine.move_to(time.time() + WEEK + 1)
    assert exchange[MUSTER_ADMIN].get(f"firm/invitations/{id}/").json()["status"] == ending
    assert nora.post(f"invitations/{id}/accept/").status_code == 422
    assert nora.post(f"invitations/{invite(exchange)}/accept/").status_code == 200


def test_expiry_is_recorded_once_however_late(exchange, time_machine):
    invite(exchange)
    tasks.expire_invitations()
    assert subjects(MUSTER_ADMIN) == []
    time_machine.move_to(time.time() + 5 * WEEK)
    tasks.expire_invitations()
    tasks.expire_invitations()
    assert subjects(MUSTER_ADMIN) == [f"The invitation to {NORA} has expired"]


def test_the_firm_does_not_learn_whose_an_address_is(exchange):
    emails = ["unknown@else.example", BEISPIEL, STAFF]
    ids = [invite(exchange, email) for email in emails]
    assert [mail.recipient for mail in Mail.objects.all()] == emails
    assert "belong to a firm already" in exchange[BEISPIEL].post(f"invitations/{ids[1]}/accept/").json()["detail"]
    assert "staff cannot" in exchange[STAFF].post(f"invitations/{ids[2]}/accept/").json()["detail"]
    assert {each["status"] for each in exchange[MUSTER_ADMIN].results("firm/invitations/")} == {"open"}
    assert subjects(MUSTER_ADMIN) == []


@pytest.mark.parametrize(
    ("email", "roles", "status"),
    [
        ("nora", ["trader"], 400),
        ("a@b.example\nBcc: c@d.example", ["trader"], 400),
        (NORA, [], 400),
        (NORA, ["staff"], 400),
        (NORA, [["trader"]], 400),
        (NORA, "trader", 400),
        (MUSTER, ["trader"], 422),
        ("invited@muster.example", ["trader"], 422),
    ],
)
def test_a_bad_invitation_is_refused(exchange, email, roles, status):
    invite(exchange, "invited@muster.example")
    assert send(exchange, email, roles).status_code == status
    assert Invitation.objects.count() == 1


def test_invitations_are_bounded(exchange):
    statuses = [send(exchange, f"{n}@else.example").status_code for n in range(services.INVITATIONS_PER_DAY + 1)]
    assert statuses[-2:] == [201, 422]


def test_removal_revokes_keys_and_ends_the_admission_but_leaves_orders(exchange, signed_in):
    exchange[MUSTER].order("buy", 10, "235.00")
    client = signed_in(MUSTER)
    assert exchange[MUSTER_ADMIN].delete(f"{person(MUSTER)}?reason=Retired").status_code == 204
    assert (exchange[MUSTER].get("orders/").status_code, client.get("/orders/").status_code) == (401, 403)
    assert Trader.objects.get(user__email=MUSTER).status == "lapsed"
    assert [order["status"] for order in exchange[MUSTER_COMPLIANCE].results("orders/")] == ["open"]
    assert AuditEntry.objects.get(action="firm.remove_person").reason == "Retired"
    assert "You no longer belong to Musterbank (fictional)" in subjects(MUSTER)


def test_an_id_beyond_the_databases_integers_is_not_found(exchange):
    assert exchange[MUSTER_ADMIN].get(f"firm/users/{10**30}/").status_code == 404


def test_a_change_of_roles_binds_at_once(exchange):
    assert exchange[MUSTER_ADMIN].patch(person(MUSTER), {"roles": ["compliance"]}).json()["roles"] == ["compliance"]
    assert exchange[MUSTER].send("buy", 10, "235.00").status_code == 403
    assert AuditEntry.objects.get(action="firm.change_roles").details["roles"] == ["Trader", "Compliance"]
    assert subjects(MUSTER) == ["Your roles have changed"]


def test_the_last_administrator_who_can_sign_in_stays(exchange):
    admin = exchange[MUSTER_ADMIN]
    admin.patch(person(MUSTER), {"roles": ["firm_admin"]})
    User.objects.filter(email=MUSTER).update(is_active=False)
    assert "needs an administrator" in admin.delete(person(MUSTER_ADMIN)).json()["detail"]
    assert admin.patch(person(MUSTER_ADMIN), {"roles": ["trader"]}).status_code == 422
    User.objects.filter(email=MUSTER).update(is_active=True)
    assert admin.delete(person(MUSTER_ADMIN)).status_code == 204


def test_a_former_administrator_cannot_finish_an_act_or_return_by_an_own_invitation(exchange, nora):
    id = invite(exchange, roles=["firm_admin"])
    exchange[MUSTER_ADMIN].patch(person(MUSTER), {"roles": ["firm_admin"]})
    former, successor = user(MUSTER_ADMIN), user(MUSTER).membership
    assert former.membership.roles == ["firm_admin"]
    exchange[MUSTER].patch(person(MUSTER_ADMIN), {"roles": ["trader"]})
    with pytest.raises(NotAllowed, match="needs the role"):
        services.remove_person(membership=successor, actor=former)
    assert "Revoked" in nora.post(f"invitations/{id}/accept/").json()["detail"]


@pytest.mark.parametrize(
    ("email", "lists", "reads", "writes"),
    [
        (MUSTER_COMPLIANCE, 200, 200, 403),
        (MUSTER, 403, 403, 403),
        (STAFF, 403, 403, 403),
        (BEISPIEL_ADMIN, 200, 404, 404),
    ],
)
def test_who_may_see_and_change_a_firms_people(exchange, signed_in, email, lists, reads, writes):
    id, target = invite(exchange), user(MUSTER).pk
    api, client = exchange[email], signed_in(email)
    shown = [api.get("firm/users/"), api.get("firm/invitations/"), client.get("/firm/people/")]
    assert {response.status_code for response in shown} == {lists}
    assert any(NORA in response.text or MUSTER_ADMIN in response.text for response in shown) == (reads == 200)
    assert {api.get(path).status_code for path in (person(MUSTER), f"firm/invitations/{id}/")} == {reads}
    changes = [
        api.patch(person(MUSTER), {"roles": ["firm_admin"]}),
        api.delete(person(MUSTER)),
        api.delete(f"firm/invitations/{id}/"),
        client.post(f"/firm/people/{target}/roles/", {"roles": "firm_admin"}),
        client.post(f"/firm/people/{target}/remove/"),
        client.post(f"/firm/people/invitations/{id}/revoke/"),
    ]
    assert {response.status_code for response in changes} == {writes}
    send(exchange, "more@muster.example", by=email)
    client.post("/firm/people/", {"email": "more@muster.example", "roles": "trader"})
    assert Firm.objects.get(pk="MUSTER").invitations.count() == 1


def test_compliance_reads_the_firms_orders_and_trades_and_nothing_more(exchange, signed_in):
    own = exchange[MUSTER].order("buy", 10, "235.00")["id"]
    other = exchange[BEISPIEL].order("sell", 4, "235.00")["id"]
    api, client = exchange[MUSTER_COMPLIANCE], signed_in(MUSTER_COMPLIANCE)
    assert [order["id"] for order in api.results("orders/")] == [own]
    assert [trade["quantity"] for trade in api.results("trades/")] == [4]
    assert (api.get(f"orders/{own}/").status_code, api.get(f"orders/{other}/").status_code) == (200, 404)
    assert all("235.00" in client.get(path).text for path in ("/orders/", "/trades/"))
    refused = [
        api.send("buy", 10, "235.00"),
        api.patch(f"orders/{own}/", {"quantity": 20}),
        api.delete(f"orders/{own}/"),
        api.post("orders/batch/", {}),
        api.post("orders/cancel-all/", {}),
        api.send_quote("234.00", "236.00"),
        client.get("/desk/SAP/"),
        client.post(f"/orders/{own}/cancel/"),
        client.post("/orders/cancel-all/"),
    ]
    assert {response.status_code for response in refused} == {403}
