"""What must hold across processes and outages."""

import time
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.harness.accounts import link_in, newest_mail
from tests.harness.exchange import MUSTER, MUSTER_ADMIN
from tests.harness.servers import eventually, free_port
from tests.harness.smtp import smtp_server


def invite(venue, email):
    venue.api(MUSTER_ADMIN).post("firm/invitations/", json={"email": email, "roles": ["trader"]}).raise_for_status()


def sign_in(venue, password):
    with httpx.Client(base_url=venue.url, trust_env=False, timeout=30) as client:
        token = client.get("/sign-in/").cookies["csrftoken"]
        return client.post("/sign-in/", data={"login": MUSTER, "password": password, "csrfmiddlewaretoken": token})


def test_mail_outlasts_redis_and_does_not_keep_the_request_waiting(distributed, redis_server):
    distributed.start()
    invite(distributed, "first@bank.example")
    assert link_in(newest_mail(distributed, "first@bank.example")) == f"{distributed.url}/invitations/"
    redis_server.kill()
    began = time.monotonic()
    invite(distributed, "second@bank.example")
    assert time.monotonic() - began < 3
    redis_server.start()
    assert "Musterbank" in newest_mail(distributed, "second@bank.example")["Subject"]


def test_mail_outlasts_the_smtp_server_and_a_kill(embedded):
    port = free_port()
    embedded.environment |= {"EMAIL_URL": f"smtp://127.0.0.1:{port}", "PARKETT_PUBLIC_URL": "https://venue.example"}
    embedded.start()
    invite(embedded, "nora@bank.example")
    eventually(lambda: "will be tried again" in embedded.log())
    embedded.kill()
    with smtp_server(port) as received:
        embedded.start()
        (mail,) = eventually(lambda: received)
    assert (mail["From"], link_in(mail)) == ("Parkett <parkett@venue.example>", "https://venue.example/invitations/")


def test_parallel_failures_lock_once_and_the_lock_outlasts_a_restart(venue):
    venue.start()
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: sign_in(venue, "wrong"), range(8)))
    assert {answer.status_code for answer in answers} == {200}
    venue.stop()
    venue.start()
    assert "Too many failed attempts" in sign_in(venue, venue.access(MUSTER)["password"]).text
    assert [each["subject"] for each in venue.api(MUSTER).get("messages/").json()["results"]] == [
        "Your account is locked"
    ]
