"""Junk around a request: in its headers, its multipart frame and the number of its parameters."""

import json

import pytest
from asgiref.sync import async_to_sync
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from portal.bodies import media_type_problem
from tests.harness.admission import PDF
from tests.harness.asgi import Connection
from tests.harness.exchange import MUSTER, MUSTER_ADMIN
from tests.portal.fuzz.junk import rounds, spoil_bytes, spoil_word, undone

TYPES = ["", "text/plain", "multipart/form-data", "multipart/form-data; boundary=\xe4", "*/*", "a/b; q=NaN", ";;=\xff"]
TYPES += [f"application/json; charset={name}" for name in ("none", "utf-16", "hex", "zlib", "idna", "\0")]
TYPES += [f"{MULTIPART_CONTENT}; charset={name}" for name in ("utf-16", "hex", "undefined")]
TYPES += ["application/json; a*=none''%41", "application/json; indent=999999999"]


def is_sound(response):
    return response.status_code < 300 or (
        response.status_code < 500 and response["Content-Type"] == "application/problem+json"
    )


def multipart(content, **fields):
    return encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("a.pdf", content), **fields})


def test_junk_in_a_header_or_a_multipart_frame_gets_a_problem_document(exchange, findings):
    routes = [
        (exchange[MUSTER], "orders/cancel-all/?side=%62uy", b"{}", "application/json"),
        (exchange[MUSTER], "uploads/basket/", multipart(b"symbol,side,qty,price\nSAP,buy,1,230"), MULTIPART_CONTENT),
        (exchange[MUSTER_ADMIN], "firm/documents/", multipart(PDF, kind="other"), MULTIPART_CONTENT),
    ]
    for caller, path, body, kind in routes:
        cases = [
            (body, {argument: text})
            for text in TYPES
            for argument, header in (("content_type", b"content-type"), ("HTTP_ACCEPT", b"accept"))
            if not media_type_problem([(header, text.encode("latin-1"))])
        ]
        cases += [(body, {"HTTP_AUTHORIZATION": f"Bearer {text}"}) for text in ("", "\0", "\xff" * 50)]
        cases += [(dice.choice((spoil_bytes, spoil_word))(dice, body), {}) for dice in rounds(15)]
        for data, headers in cases:
            with findings.trying((path, data, headers)), undone(exchange):
                response = caller.generic("POST", path, data, **{"content_type": kind} | headers)
                findings.outcomes[response.status_code] += 1
                if not is_sound(response):
                    findings.add(f"{path}: {response.status_code} {response['Content-Type']}", findings.example)
    findings.require_none()
    assert findings.outcomes.keys() >= {200, 201, 400, 401, 406, 415}


def test_too_many_parameters_or_files_are_named_as_the_cause(exchange):
    caller = exchange[MUSTER]
    for response, cause in [
        (caller.get("orders/?" + "a=1&" * 20_000), "parameters"),
        (caller.post("uploads/basket/", {"a": ["1"] * 20_000}, format="multipart"), "parameters"),
        (caller.post("uploads/basket/", {"file": [SimpleUploadedFile("a", b"a")] * 200}, format="multipart"), "files"),
        (caller.post("uploads/basket/", {"a": "1" * 2**21}, format="multipart"), "bytes"),
    ]:
        assert (response.status_code in (400, 413), is_sound(response)) == (True, True), cause
        assert cause in response.json()["detail"]


@pytest.mark.parametrize(
    ("name", "value", "status", "cause"),
    [
        (b"content-type", b"application/json; a*=none''%41", 400, "Content-Type"),
        (b"accept", b"text/html, application/json; a*=none''%41", 400, "Accept"),
        (b"content-type", b"application/json; charset=hex", 415, "UTF-8"),
    ],
)
def test_a_media_type_that_django_cannot_read_does_not_reach_it(name, value, status, cause):
    async def visit():
        request = Connection({"type": "http", "path": "/api/v1/orders/", "headers": [(name, value)]})
        request.inward.put_nowait({"type": "http.request"})
        return await request.next(), await request.next()

    start, body = async_to_sync(visit)()
    assert (start["status"], cause in json.loads(body["body"])["detail"]) == (status, True)
