"""DEA clients, instrument lists, rates and recordings."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from admission.models import DeaClient, ExchangeRate
from marketdata import intake
from portal.core.models import AuditEntry
from portal.core.uploads import work
from portal.core.uploads.kinds import all_kinds
from tests.harness.admission import LEI, act, refusal, subjects
from tests.harness.exchange import MUSTER, MUSTER_COMPLIANCE, STAFF
from tests.harness.exchange import MUSTER_ADMIN as ADMIN
from tests.harness.uploads import Uploaded, send
from tests.shared import MSFT_BOOKS, MSFT_MESSAGES, XETRA_INSTRUMENTS, sample

SAP_ON_XETRA = {"instrument": "DE0007164600", "market": "xetr"}


def test_dea_clients_from_a_file_obey_the_rules_for_a_single_one(exchange, staff):
    """Exchange Rules § 14a(1), (3)."""
    boss = exchange[ADMIN]
    assert "§ 14a(1)" in send(boss, "dea-clients", "id,name\nA,Alpha\n").json()["detail"]
    act(boss, "dea-notifications", declaration="We vet them.")
    staff.act("deaclient", act(boss, "dea-clients", code="OLD", name="Müller Fonds", lei=LEI)["id"], "block")
    rows = ["old;Müller Fonds;", "a1;Alpha;", "A1;Other;", "B;MÜLLER FONDS;", f"C;Gamma;{LEI}", "D;alpha;", "E;Eta;1"]
    upload = Uploaded(boss, "dea-clients", "\n".join(["Kundennummer;Name;LEI", *rows, "F G;Phi;", "H;Theta;"]))
    faults = [(4, "Kundennummer"), (5, "Name"), (6, "LEI"), (7, "Name"), (8, "LEI"), (9, "Kundennummer")]
    assert upload.rows("row", "column", state="faulty") == faults
    upload.commit(skip_faulty=True)
    assert dict(DeaClient.objects.values_list("code", "status")) == {"OLD": "blocked", "A1": "active", "H": "active"}
    assert exchange[MUSTER].order("buy", 1, "230.00", dea_client="A1")["status"] == "open"
    assert AuditEntry.objects.about(DeaClient.objects.get(code="H")).get().action == "deaclient.add"
    assert sum("DEA clients added" in subject for subject in subjects(MUSTER_COMPLIANCE)) == 1
    renamed = Uploaded(boss, "dea-clients", "id,name\nOLD,Fresh start\n")
    assert "permanent" in renamed.rows("detail", state="faulty")[0][0]


def test_a_list_of_instruments_gives_the_symbols_for_an_application(exchange, django_assert_max_num_queries):
    boss = exchange[ADMIN]
    rows = [
        "SAP SE,DE0007164600,",
        "BMW AG,,bmw",
        "Again,DE0007164600,SAP",
        "Mixed up,DE0007164600,SIE",
        "X,,NONE1",
        "Y,,",
    ]
    upload = Uploaded(boss, "instrument-lists", "\n".join(["Instrument,ISIN,Mnemonic", *rows]))
    assert upload.rows("row", "column", state="faulty") == [(5, "ISIN"), (6, "Mnemonic"), (7, "Instrument")]
    symbols = upload.commit(skip_faulty=True)["result"]["instruments"]
    assert symbols == ["SAP", "BMW"]
    licence = act(boss, "licences", kind="market_maker", instruments=symbols, equipped=True, competes_fairly=True)
    assert sorted(licence["instruments"]) == ["BMW", "SAP"]
    for bare in ("DE0007164600\r\n\r\nbmw\r\n", "SAP, BMW", "SAP;BMW;", "sep=;\nSAP\nBMW", "SAP,held\nBMW,new"):
        assert Uploaded(boss, "instrument-lists", bare).commit()["result"]["instruments"] == ["SAP", "BMW"]
    for title in ("Watchlist", "Our shares, 2026\n", "DAX 40;as of today\nDraft"):
        titled = Uploaded(boss, "instrument-lists", f"{title}\nSAP\nBMW")
        assert titled.commit()["result"]["instruments"] == ["SAP", "BMW"]
    assert Uploaded(boss, "instrument-lists", "SAPP,Held\nBMW,New").rows("row", "column", state="faulty") == [(1, "1")]
    assert Uploaded(boss, "instrument-lists", "SAP,BNW\nSIE").rows("row", "column", state="faulty") == [(1, "2")]
    with django_assert_max_num_queries(40):
        send(boss, "instrument-lists", "isin\n" + "".join(f"DE{number:010}\n" for number in range(100)))


def test_rates_are_new_changed_or_left_for_a_later_one(exchange):
    Uploaded(exchange[STAFF], "rates", "Währung;Kurs;Datum\nusd;1,04;03.01.2025\nCHF;0,93;03.01.2025\n").commit()
    ExchangeRate.objects.filter(pk="CHF").update(day="2025-02-01")
    upload = Uploaded(exchange[STAFF], "rates", "Date, USD, CHF, JPY, GBP, \n6 January 2025, 1.05, 0.94, 163.25, 0, \n")
    states = [("faulty", "GBP", "GBP"), ("changed", "USD", ""), ("new", "JPY", ""), ("unchanged", "CHF", "")]
    assert upload.rows("state", "subject", "column") == states
    assert upload.commit(skip_faulty=True)["result"] == {"new": 1, "changed": 1}
    rates = {"CHF": Decimal("0.93"), "JPY": Decimal("163.25"), "USD": Decimal("1.05")}
    assert dict(ExchangeRate.objects.values_list("currency", "rate")) == rates


def test_a_row_without_its_rate_is_not_passed_over(exchange):
    upload = Uploaded(exchange[STAFF], "rates", "date,currency,rate\n2026-04-13,USD,\n2026-04-13,CHF,0.9242\n")
    assert upload.rows("row", "column", "subject", state="faulty") == [(2, "rate", "USD")]


def test_the_samples_upload_as_they_are(exchange):
    for name, count in (("eurofxref-daily.xml", 30), ("eurofxref.csv", 29)):
        assert sum(Uploaded(exchange[STAFF], "rates", sample(name).read_bytes()).commit()["result"].values()) == count
    counts = Uploaded(exchange[STAFF], "instruments", sample(XETRA_INSTRUMENTS).read_bytes()).state["counts"]
    assert (counts["new"] + counts["changed"], counts.get("faulty")) == (2665, None)
    pair = (sample(name).read_bytes() for name in (MSFT_BOOKS, MSFT_MESSAGES))
    assert "Books: 1,000." in Uploaded(exchange[STAFF], "recordings", *pair, **SAP_ON_XETRA).state["notes"][0]


def test_a_recording_sets_the_vbbo_and_leaves_faulty_rows_out(exchange):
    rows = ["09:00:00;Geld;235,00;500", "09:00:00;Brief;235,10;500", "09:00:01;Geld;viel;1", "09:00:02;Geld;235,05;7"]
    content = "\n".join(["Zeit;Seite;Kurs;Menge", *rows, "09:00:02;Brief;235,15;9"])
    upload = Uploaded(exchange[STAFF], "recordings", content, speed=0, **SAP_ON_XETRA)
    assert upload.rows("row", "state", "column") == [(4, "faulty", "Kurs"), (2, "new", ""), (5, "new", "")]
    upload.commit(skip_faulty=True)
    vbbo = exchange.public.get("instruments/SAP/vbbo/?quantity=5").json()
    assert (Decimal(vbbo["bid"]), Decimal(vbbo["ask"])) == (Decimal("235.05"), Decimal("235.15"))
    wrong = send(exchange[STAFF], "recordings", content, instrument="SAP", market="XNAS")
    assert (wrong.status_code, list(wrong.json()["errors"])) == (400, ["market"])
    assert "both files" in send(exchange[STAFF], "recordings", "1.0,1,1,1,100,1\n", **SAP_ON_XETRA).json()["detail"]


def test_a_recording_keeps_its_pace_sends_no_trade_twice_and_can_be_stopped(exchange, monkeypatch, time_machine):
    sent = []
    monkeypatch.setattr(intake, "take", lambda commands: sent.extend(each.quantity for each in commands))
    monkeypatch.setattr("marketdata.recordings.upload.STEP_SECONDS", 0)
    time_machine.move_to(timezone.now(), tick=False)
    content = "time,side,price,quantity\n" + "".join(f"{n * 4},trade,235.5,{n + 1}\n" for n in range(9))
    upload = Uploaded(exchange[STAFF], "recordings", content, speed=2, **SAP_ON_XETRA)
    assert upload.attempt().status_code == 202

    def after(seconds):
        time_machine.shift(timedelta(seconds=seconds))
        work.run(upload.id)
        return sent

    assert after(0) == []
    assert after(1.9) == [1]
    assert after(0.2) == [1, 2]
    # Another worker takes over after an hour, of which five seconds count.
    all_kinds()["recordings"]._cursors.clear()
    assert after(3600) == [1, 2, 3, 4]
    assert (upload.state["done"], upload.state["total"]) == (4, 9)
    assert exchange[STAFF].delete(upload.path).json()["status"] == "discarded"
    assert after(5) == [1, 2, 3, 4]
    assert refusal(upload.attempt())[:2] == (409, "not_ready")
