"""A venue as a proxy that ends TLS presents it."""

import json
import re
import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.harness.exchange import MUSTER
from tests.harness.servers import free_port
from tests.harness.venues import Venue

TOKEN = "a-token-for-the-metrics"


def pump(source, target):
    with suppress(OSError):
        while data := source.recv(65536):
            target.sendall(data)
    target.close()


def proxy(listener, port):
    """Passes bytes on and adds no header, which is the least that a proxy does."""
    while listener.fileno() >= 0:
        with suppress(OSError):
            outer, inner = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
            for ends in ((outer, inner), (inner, outer)):
                threading.Thread(target=pump, args=ends, daemon=True).start()


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key", "-out", "cert"]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
    subprocess.run(["openssl", "req", "-x509", *key, *subject], cwd=folder, check=True, capture_output=True)
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(folder / "cert", folder / "key")
    public = f"https://127.0.0.1:{port}"
    venue = Venue(folder, PARKETT_PUBLIC_URL=public, PARKETT_METRICS_TOKEN=TOKEN, PARKETT_LOG_FORMAT="json")
    venue.public, venue.trust = public, ssl.create_default_context(cafile=folder / "cert")
    with server.wrap_socket(socket.create_server(("127.0.0.1", port)), server_side=True) as listener:
        threading.Thread(target=proxy, args=[listener, venue.port], daemon=True).start()
        try:
            yield venue.start()
        finally:
            venue.close()


@pytest.fixture
def outside(venue):
    with httpx.Client(base_url=venue.public, verify=venue.trust, trust_env=False, timeout=30) as client:
        yield client


def test_djangos_deployment_checks_are_clean(venue):
    assert "no issues" in venue.run("check", "--deploy", "--fail-level", "WARNING").stdout


def test_a_sign_in_has_secure_cookies_and_opens_sockets_from_this_site_only(venue, outside):
    page = outside.get("/sign-in/")
    assert "max-age=31536000" in page.headers["strict-transport-security"]
    form = {"login": MUSTER, "password": venue.access(MUSTER)["password"]}
    form["csrfmiddlewaretoken"] = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    assert outside.post("/sign-in/", data=form, headers={"Origin": "https://elsewhere.example"}).status_code == 403
    assert outside.post("/sign-in/", data=form, headers={"Origin": venue.public}).status_code == 302
    assert [cookie.secure for cookie in outside.cookies.jar if cookie.name.endswith("sessionid")] == [True]
    url = f"wss{venue.public.removeprefix('https')}/ws/member/"
    cookies = {"Cookie": "; ".join(f"{name}={value}" for name, value in outside.cookies.items())}
    options = {"ssl": venue.trust, "additional_headers": cookies, "proxy": None}
    with connect(url, origin=venue.public, **options) as member:
        assert json.loads(member.recv(20))["firm"] == "MUSTER"
    with pytest.raises(InvalidStatus, match="401"), connect(url, origin="https://elsewhere.example", **options):
        pass


def test_links_are_https_and_a_plain_page_is_sent_there(venue, outside):
    assert outside.get("/api/v1/instruments/?limit=1").json()["next"].startswith(venue.public)
    plain = httpx.get(f"{venue.url}/notices/", trust_env=False)
    assert (plain.status_code, plain.headers["location"]) == (301, f"{venue.public}/notices/")
    assert httpx.get(f"{venue.url}/readyz", trust_env=False).status_code == 200


def test_metrics_need_their_token_and_name_no_firm(venue, outside):
    order = {"instrument": "SAP", "side": "buy", "quantity": 1, "price": "200.00"}
    venue.api(MUSTER).post("orders/", json=order).raise_for_status()
    for key in ("x", venue.access(MUSTER)["api_key"]):
        assert outside.get("/metrics", headers={"Authorization": f"Bearer {key}"}).status_code in (401, 404)
    text = outside.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
    assert 'parkett_writer_up{partition="0"} 1.0' in text
    assert 'parkett_request_seconds_count{method="POST",route="api/v1/orders/",status="201"} 1.0' in text
    assert "MUSTER" not in text


def test_the_log_is_json_without_secrets(venue, outside):
    key = venue.access(MUSTER)["api_key"]
    outside.get("/api/v1/instruments/", headers={"Host": f"{key}.example"})
    entries = [json.loads(line) for line in venue.log().splitlines() if line.startswith("{")]
    assert any("pk_[hidden]" in entry["message"] and entry["level"] == "ERROR" for entry in entries)
    assert key not in venue.log()
