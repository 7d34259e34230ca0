"""Equiduct § 4(2), RTS 24 fields 3 to 5."""

from datetime import date

import pytest
from django.contrib.auth.models import Group, Permission
from django.core import serializers

from portal.core.models import AuditEntry, Mail, Message, User
from tests.harness.admission import LEI, subjects
from tests.harness.exchange import BEISPIEL, BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN, MUSTER_COMPLIANCE, STAFF
from tests.harness.uploads import Uploaded, fault_of
from trading.shortcodes import tasks
from trading.shortcodes.lookup import resolve
from trading.shortcodes.models import ShortCode

ANNA, BERT = "DE19800101ANNA#MUSTE", "DE19750505BERT#BEISP"
HEAD = "short code,long code,valid from,valid to\n"


@pytest.fixture
def boss(exchange):
    return exchange[MUSTER_ADMIN]


def load(boss, *rows):
    return Uploaded(boss, "short-codes", HEAD + "\n".join(rows) + "\n").commit()["result"]


def spans(boss):
    return [(row["long_code"], row["valid_from"], row["valid_to"]) for row in boss.results("firm/short-codes/")]


def unresolved(caller):
    rows = caller.results("firm/unresolved-codes/")
    return [(row["day"][-2:], row["code"], row["field"], row["cause"], row["orders"]) for row in rows]


def test_a_long_code_shows_its_kind_or_has_to_be_told(boss):
    rows = ["1;aggr;", "2;PNAL;", "3;NORE;", f"4;{LEI.lower()};", f"5;{ANNA};", "6;Vwap v2;Algo", "7;ESX1234Z;N"]
    Uploaded(boss, "short-codes", "\n".join(["Kurzcode;Langcode;Art", *rows])).commit()
    found = resolve("MUSTER", range(9), date(2999, 1, 1))
    assert [found[code] for code in range(1, 8)] == [
        ("aggr", "AGGR"),
        ("pnal", "PNAL"),
        ("nore", "NORE"),
        ("entity", LEI),
        ("person", ANNA),
        ("algorithm", "Vwap v2"),
        ("person", "ESX1234Z"),
    ]
    for row, column, words in [
        ("8,DEFAULT1,,,", "long code", "Say what"),
        (f"8,{LEI[:-1]}1,,,", "long code", "not a valid LEI"),
        ("8,ZZ123456,person,,", "long code", "not a national id"),
        ("8,AGGR,person,,", "long code", "does not fit"),
        (f"8,{ANNA},NORE,,", "long code", "does not fit"),
        (f"{10**18},AGGR,,,", "code", "up to 18 digits"),
        ("1.23457E+17,AGGR,,,", "code", "rounded"),
        ("8,AGGR,,2026-03-02,2026-03-01", "from", "before the first"),
        ("8,AGGR,,31.02.2026,", "from", "does not exist"),
    ]:
        fault = fault_of(boss, "short-codes", f"code,long code,kind,from,to\n{row}\n")
        assert (fault[0], words in fault[1]) == (column, True), (row, fault)


def test_a_code_has_one_meaning_a_day(boss, time_machine):
    time_machine.move_to("2026-03-10T10:00Z")
    assert load(boss, f"7,{ANNA},,") == {"new": 1, "changed": 0}
    assert load(boss, f"7,{ANNA},02.03.2026,9999-12-31") == {"new": 0, "changed": 1}
    assert load(boss, f"7,{ANNA},20260310,") == {"new": 0, "changed": 0}
    assert spans(boss) == [(ANNA, "2026-03-02", None)]
    load(boss, f"7,{BERT},2026-04-01,")
    assert spans(boss) == [(ANNA, "2026-03-02", "2026-03-31"), (BERT, "2026-04-01", None)]
    for rows in (["7,AGGR,2026-03-05,2026-03-06"], ["7,AGGR,2026-03-01,2026-03-02"], [f"7,{ANNA},2026-03-02,"]):
        assert "On some of these days" in fault_of(boss, "short-codes", HEAD + "\n".join(rows))[1]
    assert "Row 2" in fault_of(boss, "short-codes", HEAD + "8,AGGR,2026-03-01,2026-03-05\n8,PNAL,2026-03-05,")[1]
    load(boss, "7,AGGR,2026-03-06,2026-03-31", f"7,{ANNA},,2026-03-05", "7,PNAL,2026-03-01,2026-03-01")
    assert [span[0] for span in spans(boss)] == ["PNAL", ANNA, "AGGR", BERT]


def test_long_codes_reach_only_their_firm_and_surveillance(exchange, boss, signed_in, caplog):
    caplog.set_level("DEBUG")
    load(boss, f"7,{ANNA},2026-01-01,")
    upload = Uploaded(boss, "short-codes", HEAD + f"7,{BERT},2026-01-01,\n")
    upload.commit()
    assert spans(exchange[MUSTER_COMPLIANCE]) == [(BERT, "2026-01-01", None)]
    assert spans(exchange[BEISPIEL_ADMIN]) == []
    assert [exchange[each].get("firm/short-codes/").status_code for each in (MUSTER, STAFF)] == [403, 403]
    assert {exchange[each].get(f"{upload.path}rows/").status_code for each in (BEISPIEL_ADMIN, STAFF)} == {404}
    kept = "".join(serializers.serialize("json", model.objects.all()) for model in (AuditEntry, Mail, Message))
    assert "upload_short_codes" in kept
    assert ANNA not in kept + caplog.text
    assert BERT not in kept + caplog.text

    User.objects.filter(email=STAFF).update(is_superuser=False)
    user, page = User.objects.get(email=STAFF), signed_in(STAFF)
    user.user_permissions.set(Permission.objects.filter(content_type__app_label="shortcodes"))
    for group, status in (("Admission", 403), ("Market operations", 403), ("Surveillance", 200)):
        user.groups.set(Group.objects.filter(name=group))
        record = page.get(f"/admin/shortcodes/shortcode/{ShortCode.objects.get().pk}/change/")
        assert (page.get("/admin/shortcodes/shortcode/?q=7").status_code, record.status_code) == (status, status)
        assert page.get("/admin/shortcodes/unresolvedcode/?day=2026-03-02").status_code == 200
    assert ANNA in record.text
    assert BERT in record.text


def test_each_day_lists_its_unresolved_codes_until_they_are_uploaded(time_machine, request):
    # The clocks go forward on the 29th, so that day ends at 22:00 UTC.
    time_machine.move_to("2026-03-29T21:50Z")
    exchange, boss = request.getfixturevalue("exchange"), request.getfixturevalue("boss")
    load(boss, f"1,{ANNA},,", "2,AGGR,2026-03-30,", "3,NORE,,")
    for _ in range(2):
        exchange[MUSTER].order("buy", 1, "230.00", client_code=2, decision_code=1, execution_code=3)
    assert exchange[MUSTER].send("buy", 1, "230.01", client_code=3, execution_code=9).status_code == 422
    exchange[MUSTER].order("buy", 1, "99.00", instrument="TEST1", client_code=55)
    exchange[BEISPIEL].order("buy", 1, "230.00")
    sunday = [
        ("29", 2, "client_code", "not_valid", 2),
        ("29", 3, "client_code", "unfit", 1),
        ("29", 9, "execution_code", "unknown", 1),
    ]
    assert unresolved(exchange[MUSTER]) == sunday
    time_machine.move_to("2026-03-29T22:10Z")
    exchange[MUSTER].order("buy", 1, "230.00", client_code=2, decision_code=1, execution_code=9)
    time_machine.move_to("2026-04-01T08:00Z")
    tasks.list_unresolved()
    tasks.list_unresolved()
    assert unresolved(boss) == [("30", 9, "execution_code", "unknown", 1), *sunday]
    assert unresolved(exchange[BEISPIEL]) == []
    told = [
        sum("Unresolved short" in each for each in subjects(email)) for email in (MUSTER_ADMIN, STAFF, BEISPIEL_ADMIN)
    ]
    assert told == [2, 2, 0]

    load(boss, f"9,{BERT},2026-03-30,", "2,AGGR,2026-03-29,")
    assert unresolved(boss) == [sunday[1], ("29", 9, "execution_code", "not_valid", 1)]
    load(boss, f"1,{ANNA},,2026-03-29")
    tasks.list_unresolved()
    assert unresolved(boss)[0] == ("30", 1, "decision_code", "not_valid", 1)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_export_can_be_uploaded_again(boss, signed_in, ending):
    rows = f"code,long code,kind,from,to\n{10**18 - 1},{LEI},,2026-01-01,2026-12-31\n0,=1+1,algo,,\n3,NORE,,,\n"
    Uploaded(boss, "short-codes", rows).commit()
    exported = signed_in(MUSTER_ADMIN).get(f"/firm/short-codes/?export={ending}").getvalue()
    assert Uploaded(boss, "short-codes", exported).state["counts"] == {"unchanged": 3}
