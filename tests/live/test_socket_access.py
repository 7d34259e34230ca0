"""Who may open which socket, and for how long."""

import json
import time

import pytest
from websockets.exceptions import InvalidStatus

from tests.harness.exchange import BEISPIEL, FABEL, MUSTER, MUSTER_ADMIN, MUSTER_COMPLIANCE, PROBE, STAFF
from tests.harness.servers import eventually
from tests.harness.sockets import csrf, limit, private, shell, signed_in

PATHS = ("/ws/market/", "/ws/member/", "/ws/reference/")
OPEN = 101
BOOK = {"instrument": "SAP", "market": "XETR", "bids": [["9.00", 10]], "asks": [["10.00", 10]]}


def handshakes(venue, headers, paths=PATHS):
    def status(path):
        try:
            with venue.socket(path, additional_headers=headers):
                return OPEN
        except InvalidStatus as refusal:
            assert json.loads(refusal.response.body)["detail"]  # noqa: PT017
            return refusal.response.status_code

    return tuple(status(path) for path in paths)


@pytest.mark.parametrize(
    ("who", "expected"),
    [
        ("visitor", (OPEN, 401, 401)),
        ("unknown key", (OPEN, 401, 401)),
        ("feed", (OPEN, 403, OPEN)),
        (STAFF, (OPEN, 403, 403)),
        (MUSTER_ADMIN, (OPEN, 403, 403)),
        (MUSTER_COMPLIANCE, (OPEN, OPEN, 403)),
        (MUSTER, (OPEN, OPEN, 403)),
        (PROBE, (OPEN, OPEN, 403)),
    ],
)
def test_every_socket_with_every_role(still_demo, who, expected):
    access = still_demo.access()
    keys = {user["email"]: user["api_key"] for user in access["users"]}
    key = (keys | {"feed": access["feed_key"], "unknown key": "pk_none"}).get(who)
    assert handshakes(still_demo, {"Authorization": f"Bearer {key}"} if key else {}) == expected


@pytest.mark.parametrize(
    ("who", "query", "status"),
    [
        (MUSTER, "since=nonsense", 400),
        (MUSTER, "cancel_on_disconect=true", 400),
        (MUSTER, "cancel_on_disconnect=maybe", 400),
        (MUSTER_COMPLIANCE, "cancel_on_disconnect=true", 403),
    ],
)
def test_an_option_that_cannot_be_had_refuses_the_handshake(still_demo, who, query, status):
    headers = {"Authorization": f"Bearer {still_demo.access(who)['api_key']}"}
    assert handshakes(still_demo, headers, [f"/ws/member/?{query}"]) == (status,)


def test_a_sign_in_counts_from_this_site_and_until_it_ends(still_demo):
    browser, headers = signed_in(still_demo, MUSTER)
    for elsewhere in (headers | {"Origin": "https://elsewhere.example"}, {"Cookie": headers["Cookie"]}):
        assert handshakes(still_demo, elsewhere) == (OPEN, 401, 401)
    with private(still_demo, headers=headers) as socket:
        assert socket.do("order", **limit("SIE"))["status"] == "open"
        browser.post(f"{still_demo.url}/sign-out/", data={"csrfmiddlewaretoken": csrf(browser)})
        ended = time.monotonic()
        assert socket.last_words() == ("not_authenticated", 4401)
        assert time.monotonic() - ended < 3


def test_a_revoked_key_sends_nothing_more_and_its_tied_orders_go(still_demo):
    muster = still_demo.api(MUSTER)
    key = muster.post("keys/", json={"name": "Short-lived"}).json()
    with private(still_demo, key=key["key"], cancel_on_disconnect="true") as socket:
        socket.do("order", **limit("ADS"))
        muster.delete(f"keys/{key['id']}/").raise_for_status()
        socket.send(op="order", **limit("ADS"))
        assert socket.last_words() == ("unknown_key", 4401)
    eventually(
        lambda: [row["status"] for row in muster.get("orders/?instrument=ADS").json()["results"]] == ["cancelled"], 5
    )


def test_a_blocked_user_and_one_who_changes_firm_lose_their_sockets(still_demo):
    with private(still_demo, BEISPIEL) as blocked, private(still_demo, FABEL) as moved:
        block = f"User.objects.filter(email='{BEISPIEL}').update(is_active=False)"
        shell(still_demo, f"{block}; Membership.objects.filter(user__email='{FABEL}').update(firm='PROBE')")
        assert (blocked.last_words(), moved.last_words()) == (("unknown_key", 4401), ("wrong_role", 4403))


def test_a_feed_is_acknowledged_until_its_key_is_revoked(still_demo):
    key = shell(
        still_demo, "from portal.core import keys; print(keys.issue_key(user=None, name='Second', actor='test')[1])"
    )
    with private(still_demo, key=key, path="/ws/reference/") as feed:
        assert feed.do("book", **BOOK) == {"accepted": 1}
        assert still_demo.api().get("instruments/SAP/vbbo/").json()["ask"] == "10.00"
        trade = {"instrument": "SAP", "market": "XETR", "price": "9.50", "quantity": 5}
        assert feed.do("trades", trades=[trade, trade]) == {"accepted": 2}
        assert list(feed.ask("books", books=[BOOK, BOOK | {"bids": [[9, 1]]}])["errors"]) == ["1.bids.0"]
        assert feed.ask("books", **BOOK)["code"] == "malformed"
        assert feed.ask("trade", **trade | {"market": "XXXX"})["code"] == "unknown_reference_market"
        shell(
            still_demo,
            "import django.utils.timezone as t; ApiKey.objects.filter(name='Second').update(revoked_at=t.now())",
        )
        assert feed.last_words() == ("unknown_key", 4401)


def test_books_that_share_a_commit_are_each_answered_on_their_own_merits(still_demo):
    with private(still_demo, key=still_demo.access()["feed_key"], path="/ws/reference/") as feed:
        for number in range(30):
            sides = {"bids": [[f"7.{number:02}", 5]], "asks": [["8.00", 5]]}
            feed.send(op="book", id=number, instrument="ENL", market="XXXX" if number == 20 else "XMIL", **sides)
        answers = [feed.next("ack", "error") for _ in range(30)]
    assert [each["id"] for each in answers] == list(range(30))
    assert [(each["id"], each["code"]) for each in answers if "code" in each] == [(20, "unknown_reference_market")]
    assert still_demo.api().get("instruments/ENL/vbbo/?quantity=5").json()["bid"] == "7.29"
