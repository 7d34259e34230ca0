"""Market makers and liquidity providers (Exchange Rules §§ 37d–37k)."""

import pytest

from admission.models import Firm
from tests.harness.admission import act, fills, in_days, licence_of, refusal
from tests.harness.exchange import MUSTER, MUSTER_ADMIN, PROBE, PROBE_ADMIN

DECLARED = {"equipped": True, "competes_fairly": True}
MAKER, PROVIDER = "market_maker", "liquidity_provider"


@pytest.fixture
def admin(exchange):
    return exchange[MUSTER_ADMIN]


def apply(admin, kind, **scope):
    return admin.post("firm/licences/", {"kind": kind, **DECLARED, **scope})


def admitted(admin, staff, kind, **scope):
    id = apply(admin, kind, **scope).json()["id"]
    staff.act("licence", id, "admit")
    return id


def test_a_licence_covers_the_named_instruments_until_it_is_extended(exchange, admin, staff):
    id = admitted(admin, staff, MAKER, instruments=["DE0007164600"])
    exchange[MUSTER].quote("230.00", "240.00")
    extension = act(admin, "extensions", licence=id, instruments=["BMW"])
    assert refusal(exchange[MUSTER].send_quote("80.00", "84.00", instrument="BMW"))[1] == "not_market_maker"
    staff.act("extension", extension["id"], "grant")
    exchange[MUSTER].quote("80.00", "84.00", instrument="BMW")


@pytest.mark.parametrize(
    ("fields", "faulty"),
    [
        ({"equipped": False}, "equipped"),
        ({"competes_fairly": False}, "competes_fairly"),
        ({"commission_business": True}, "conflicts"),
        ({"instruments": []}, "segment"),
        ({"instruments": ["NOPE"]}, "instruments"),
        ({"kind": PROVIDER}, "instruments"),
    ],
)
def test_what_an_application_must_contain(admin, fields, faulty):
    answer = admin.post("firm/licences/", {"kind": MAKER, "instruments": ["SAP"], **DECLARED} | fields)
    assert list(answer.json()["errors"]) == [faulty]


def test_a_market_maker_must_be_a_licensed_institution(admin):
    Firm.objects.filter(pk="MUSTER").update(licensed=False)
    assert refusal(apply(admin, MAKER, instruments=["SAP"]))[2] == "Exchange Rules § 37d(1)"


def test_a_provider_is_one_only_where_it_makes_markets(admin, staff):
    admitted(admin, staff, MAKER, instruments=["SAP"])
    assert "BMW" in apply(admin, PROVIDER, instruments=["SAP", "BMW"]).json()["detail"]
    assert apply(admin, PROVIDER, segment="REGULATED").status_code == 400
    assert apply(admin, PROVIDER, instruments=["SAP"]).status_code == 201


def test_a_second_licence_cannot_get_around_an_exclusion(exchange, staff):
    staff.act("licence", licence_of("PROBE", MAKER), "exclude", until=in_days(3))
    assert apply(exchange[PROBE_ADMIN], MAKER, instruments=["SAP"]).status_code == 400


def test_a_providers_application_lapses_after_three_months_even_if_beat_is_late(on_day, time_machine, request):
    on_day("2030-11-30")
    admin, staff = request.getfixturevalue("admin"), request.getfixturevalue("staff")
    admitted(admin, staff, MAKER, segment="REGULATED")
    id = apply(admin, PROVIDER, instruments=["SAP"]).json()["id"]
    on_day("2031-02-28")
    assert admin.get(f"firm/licences/{id}/").json()["status"] == "applied"
    time_machine.move_to("2031-03-01T08:00:00Z")
    assert "Lapsed" in staff.attempt("licence", id, "admit")


@pytest.mark.parametrize("engine_down", [False, True])
@pytest.mark.parametrize(("verb", "fields"), [("exclude", {"until": in_days(3)}), ("revoke", {}), ("withdraw", {})])
def test_without_its_licence_a_firm_loses_its_quotes(exchange, staff, priced, verb, fields, engine_down):
    if engine_down:
        exchange.crash()
    staff.act("licence", licence_of("PROBE", MAKER), verb, **fields)
    if engine_down:
        exchange.start()
    assert refusal(exchange[PROBE].send_quote("231.00", "240.00"))[:2] == (422, "not_market_maker")
    assert exchange.depth()[0] == [["230.00", 100, 1]]
    assert fills(exchange[MUSTER].order("buy", 10, route="vbbo")) == [("FABEL", 10)]


def test_an_excluded_provider_goes_on_quoting_and_comes_back(exchange, staff, priced, on_day):
    staff.act("licence", licence_of("PROBE", PROVIDER), "exclude", until=in_days(0))
    assert fills(exchange[MUSTER].order("buy", 10, route="vbbo")) == [("FABEL", 10)]
    assert exchange.depth()[0] == [["230.00", 200, 2]]
    on_day(in_days(1))
    priced()
    assert fills(exchange[MUSTER].order("buy", 10, route="vbbo")) == [("PROBE", 10)]


def test_hardship_exempts_once_granted_and_a_fault_at_once(exchange, staff, priced):
    claim = {"licence": licence_of("PROBE", PROVIDER), "until": in_days(1), "reason": "Please"}
    id = act(exchange[PROBE], "exemptions", ground="hardship", **claim)["id"]
    assert fills(exchange[MUSTER].order("buy", 1, route="vbbo")) == [("PROBE", 1)]
    staff.act("exemption", id, "grant", until=in_days(0))
    assert fills(exchange[MUSTER].order("buy", 1, route="vbbo")) == [("FABEL", 1)]
    act(exchange[PROBE], f"exemptions/{id}/end")
    act(exchange[PROBE], "exemptions", ground="technical", instruments=["BMW"], **claim)
    assert fills(exchange[MUSTER].order("buy", 1, route="vbbo")) == [("PROBE", 1)]
    act(exchange[PROBE], "exemptions", ground="technical", instruments=["SAP"], **claim)
    assert fills(exchange[MUSTER].order("buy", 1, route="vbbo")) == [("FABEL", 1)]


def test_the_full_day_commitment_binds_until_the_day_ends(exchange, on_day):
    path = f"licences/{licence_of('PROBE', MAKER)}"
    assert act(exchange[PROBE_ADMIN], f"{path}/give-up-commitment")["full_day"]
    on_day(in_days(1))
    assert not exchange[PROBE_ADMIN].get(f"firm/{path}/").json()["full_day"]
    assert act(exchange[PROBE_ADMIN], f"{path}/commit")["full_day"]


class TestReturns:
    """The demo's providers have 20 instruments, so two are exactly 10%."""

    @pytest.fixture(autouse=True)
    def _tuesday(self, on_day):
        on_day("2030-01-15")

    def declare(self, exchange, *instruments, kind=MAKER, **fields):
        found = act(
            exchange[PROBE_ADMIN], "returns", licence=licence_of("PROBE", kind), instruments=instruments, **fields
        )
        return found["id"], found["status"], found["last_day"]

    def test_a_tenth_goes_the_next_day(self, exchange, on_day):
        assert self.declare(exchange, "SAP", "BMW")[1:] == ("scheduled", "2030-01-15")
        exchange[PROBE].quote("230.00", "240.00")
        on_day("2030-01-16")
        assert refusal(exchange[PROBE].send_quote("230.00", "240.00"))[1] == "not_market_maker"
        exchange[PROBE].quote("330.00", "350.00", instrument="ALV")

    def test_more_needs_three_months_to_a_months_end_and_confirmation(self, exchange, staff, on_day):
        id, *rest = self.declare(exchange, "SAP", "BMW", "ALV")
        assert rest == ["applied", "2030-04-30"]
        for day in ("2030-03-31", "2030-05-30"):
            assert "§ 37k(2)" in staff.attempt("return", id, "confirm", last_day=day)
        staff.act("return", id, "confirm", last_day="2030-04-30")
        on_day("2030-04-30")
        exchange[PROBE].quote("230.00", "240.00")
        on_day("2030-05-01")
        assert exchange[PROBE].send_quote("230.00", "240.00").status_code == 422

    def test_splitting_does_not_dodge_the_notice(self, exchange, on_day):
        self.declare(exchange, "SAP")
        on_day("2030-01-16")
        assert self.declare(exchange, "BMW")[1] == "scheduled"
        on_day("2030-02-20")
        id, status, last_day = self.declare(exchange, "ALV")
        assert (status, last_day) == ("applied", "2030-05-31")
        act(exchange[PROBE_ADMIN], f"returns/{id}/retract")
        on_day("2030-04-17")
        assert self.declare(exchange, "ALV")[1] == "scheduled"

    def test_nor_does_returning_the_market_making_under_a_providers_licence(self, exchange):
        self.declare(exchange, "SAP", "BMW", kind=PROVIDER)
        assert self.declare(exchange, "ALV")[1] == "applied"

    def test_the_whole_providers_licence_ends_its_notifications(self, exchange, staff, on_day):
        id, _, last_day = self.declare(exchange, kind=PROVIDER, whole=True)
        staff.act("return", id, "confirm", last_day=last_day)
        on_day("2030-06-01")
        assert {each["status"] for each in exchange[PROBE].results("firm/notifications/")} == {"ended"}
        exchange[PROBE].quote("230.00", "240.00")
