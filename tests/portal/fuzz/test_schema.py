"""Schemathesis over every operation of the OpenAPI document, against the WSGI application, with each role."""

import re
from random import Random

import hypothesis
import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from tests.harness.admission import in_days
from tests.harness.world import EMAILS, path_of
from tests.portal import routes as r
from tests.portal.fuzz.junk import DEPTH, TEXTS, spoil_json, undone

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
ROLES = [r.TRADER, r.ADMIN, r.MAKER, r.COMPLIANCE, r.FEED, r.VISITOR, r.STAFF, r.NEWCOMER]

ORDER = {"instrument": "SAP", "side": "buy", "quantity": 10, "price": "235.00"}
# Generated bodies seldom pass the first check. These do, and are then spoilt in one field.
SOUND = {
    "orders/": ORDER,
    "orders/batch/": {"orders": [ORDER, ORDER | {"price": "235.001"}, ORDER | {"instrument": "NONE"}]},
    "orders/{id}/": {"quantity": 2},
    "quotes/": {"instrument": "SAP", "bid": "230.00", "bid_quantity": 100, "ask": "240.00", "ask_quantity": 100},
    "offsets/": {"instrument": "SAP", "price": "235.00"},
    "reference/books/": {"instrument": "SAP", "market": "XETR", "bids": [["235.00", 5]], "asks": [["235.10", 5]]},
    "reference/trades/": {"instrument": "SAP", "market": "XETR", "price": "235.00", "quantity": 5},
    "keys/": {"name": "Key"},
    "firm/priorities/": {"providers": ["PROBE"]},
    "firm/priorities/{name}/": {"providers": ["PROBE"]},
    "firm/invitations/": {"email": "other@neu.example", "roles": ["trader"]},
    "firm/users/{id}/": {"roles": ["trader"]},
    "firm/outages/": {"affects": ["entry"], "text": "Down", "contact": "Desk"},
    "firm/changes/": {"topic": "other", "text": "Moved"},
    "firm/dea-clients/": {"code": "NEW", "name": "New"},
    "firm/algorithms/": {"code": "NEW", "name": "New", "description": "Slices"},
    "firm/ratio-limits/": {"count_limit": 10**6, "volume_limit": 10**9, "reason": "Busy"},
    "firm/notifications/": {"provider": "FABEL", "instruments": ["SAP"], "max_quantity": 5, "settlement_route": "A"},
    "firm/negotiated-trades/": ORDER | {"counterparty": "BEISPIEL", "agreed": True},
}
SOUND_QUERY = {"quantity": "10", "interval": "1m", "side": "buy"}


@pytest.fixture
def schema(exchange):
    # As Django's own test client does: the test's transaction has to outlast a request.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", WSGIHandler())
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def real_path(operation, ids):
    """The path's parameters, naming records that exist."""
    route = re.sub(r"\{(\w+)}", r"<str:\1>", operation.path[1:]).replace("<str:id>", "<id>")
    return re.fullmatch(re.sub(r"\{(\w+)}", r"(?P<\1>[^/]+)", operation.path), path_of(route, ids)).groupdict()


def generated(operation, mode):
    cases = []

    @hypothesis.seed(DEPTH)
    @hypothesis.settings(
        max_examples=1 + DEPTH,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(operation.as_strategy(generation_mode=mode))
    def collect(case):
        cases.append(case)

    try:
        collect()
    except (Unsatisfiable, SkipTest):
        # An operation without parameters has no input that its schema forbids.
        assert mode is GenerationMode.NEGATIVE
    # The first is always the simplest.
    return cases[1:]


def fields_of(operation):
    """The names that a JSON body may have."""
    definition = operation.definition.raw.get("requestBody", {}).get("content", {}).get("application/json", {})
    name = definition.get("schema", {}).get("$ref", "").rpartition("/")[2]
    return list(operation.schema.raw_schema["components"]["schemas"].get(name, {}).get("properties", ()))


def sound_case(operation, path, **changes):
    query = {each.name: SOUND_QUERY.get(each.name, in_days(0)) for each in operation.query if each.is_required}
    parts = {"path_parameters": path, "query": query | changes}
    if any(body.media_type == "application/json" for body in operation.body):
        usual = {"reason": "Because", "key_name": "Key", "text": "Words", "revision": 1}
        usual = {name: usual[name] for name in fields_of(operation) if name in usual}
        if "uploads" not in operation.path:
            usual.pop("revision", None)
        parts |= {"body": SOUND.get(operation.path.removeprefix("/api/v1/"), usual), "media_type": "application/json"}
    return operation.Case(**parts)


def hostile(operation, path):
    """Cases, each with the arguments that send it."""
    dice, sound = Random(f"{DEPTH}:{operation.label}"), sound_case(operation, path)
    if operation.path_parameters or operation.query or operation.body:
        for mode in list(GenerationMode) if DEPTH > 1 else [dice.choice(list(GenerationMode))]:
            for case in generated(operation, mode):
                if dice.random() < 0.7:
                    case.path_parameters = path
                yield case, {}
    texts = [text for text in TEXTS if text != "\ud800"]
    for _ in range(DEPTH):
        for parameter in operation.query:
            if parameter.name not in ("limit", "after"):
                yield sound_case(operation, path, **{parameter.name: dice.choice(texts)}), {}
        for name in path:
            yield sound_case(operation, path | {name: dice.choice(["0", str(2**63), "9" * 5000, "a%00", "²"])}), {}
        for _ in range(1 + len(fields_of(operation)) // 3 if sound.media_type else 0):
            yield sound, {"data": spoil_json(dice, sound.body, fields_of(operation))}


def test_every_answer_agrees_with_the_schema_and_none_is_a_server_error(exchange, world, schema, findings):
    callers = {r.VISITOR: exchange.public, r.FEED: exchange.feed}
    keys = {role: (callers.get(role) or exchange[EMAILS[role]]).defaults.get("HTTP_AUTHORIZATION") for role in ROLES}
    served = set()

    def call(role, case, arguments):
        headers = ({"Authorization": keys[role]} if keys[role] else {}) | {"Content-Type": "application/json"}
        if not arguments:
            del headers["Content-Type"]
        example = role, case.operation.label, case.path_parameters, case.query, arguments or case.body
        with findings.trying(example), undone(exchange):
            response = case.call(headers=headers, **arguments)
            findings.outcomes[response.status_code] += 1
            try:
                case.validate_response(response, checks=CHECKS)
            except FailureGroup as group:
                for failure in group.exceptions:
                    findings.add(f"{case.operation.label}: {failure.title}: {failure.message[:250]!r}", example)
            return response.status_code

    operations = [result.ok() for result in schema.get_all_operations()]
    for number, operation in enumerate(operations):
        path = real_path(operation, world[1])
        statuses = {}
        for role in ROLES:
            # Once a role has been served, the suite lets the others take turns from one operation to the next.
            if DEPTH > 1 or role == ROLES[number % len(ROLES)] or min(statuses.values(), default=400) >= 300:
                statuses[role] = call(role, sound_case(operation, path), {}) or 500
        let_in = [role for role, status in statuses.items() if status not in (401, 403, 404)] or ROLES
        if min(statuses.values()) < 300:
            served.add(operation.label)
        for turn, (case, arguments) in enumerate(hostile(operation, path)):
            call(let_in[turn % len(let_in)], case, arguments)
    findings.require_none()
    # Refusals alone would say nothing of the bodies that the schema promises.
    assert len(served) > len(operations) * 2 / 3
