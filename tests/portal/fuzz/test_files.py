"""Every reader of files on spoilt ones: each gives its content or names a fault."""

import io
import zipfile

import pytest

from admission.instrument_file import read_instruments
from admission.rate_file import read_rates
from marketdata.recordings.events import Book, FeedError
from marketdata.recordings.reading import read_recording
from portal.core.tables import Sent, TableError
from portal.core.uploads import work
from portal.core.uploads.kinds import all_kinds
from tests.harness.admission import act
from tests.harness.exchange import MUSTER, MUSTER_ADMIN, STAFF
from tests.harness.uploads import Uploaded, send
from tests.portal.fuzz.junk import NO_NUMBERS, rounds, spoil_bytes, spoil_word, undone

RATES = b"""<?xml version="1.0" encoding="UTF-8"?><Envelope><Cube><Cube time="2025-01-02">
<Cube currency="USD" rate="1.25"/><Cube currency="GBP" rate="0.75"/></Cube></Cube></Envelope>"""
MESSAGES = b"34200.1,1,11,100,100000,1\n34200.2,4,11,40,100000,1\n34201,7,0,0,-1,-1\n"
BOOKS = b"100100,50,100000,100\n100100,50,100000,60\n9999999999,0,-9999999999,0\n"
RECORDING = {"instrument": "SAP", "market": "XETR", "speed": 0}


def spoil_text(dice, data):
    for _ in range(dice.choice((1, 1, 2))):
        data = dice.choice((spoil_word, spoil_word, spoil_bytes))(dice, data)
    return data.decode("latin-1").encode("utf-16") if dice.random() < 0.05 else data


def spoil_workbook(dice, data):
    """Mostly within one part, since the archive's checksums would catch all else."""
    if dice.random() < 0.15:
        return spoil_bytes(dice, data)
    spoilt = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(spoilt, "w") as copy:
        parts = [name for name in archive.namelist() if name.startswith("xl/") and "theme" not in name]
        chosen = dice.choice([*parts, *["xl/worksheets/sheet1.xml"] * 4])
        for name in archive.namelist():
            content = archive.read(name)
            copy.writestr(name, spoil_text(dice, content) if name == chosen else content)
    return spoilt.getvalue()


def uploader(exchange, kind):
    staff = kind in ("instruments", "rates", "recordings")
    return exchange[STAFF if staff else MUSTER if kind == "basket" else MUSTER_ADMIN]


def template(exchange, kind, ending):
    return uploader(exchange, kind).get(f"uploads/{kind}/template/?export={ending}").getvalue()


def attempt(findings, example, read, *arguments):
    with findings.trying(example):
        try:
            read(*arguments)
            findings.outcomes["read"] += 1
        except (TableError, FeedError) as error:
            findings.outcomes["refused" if 0 < len(str(error)) < 1000 else str(error)] += 1


def test_spoilt_tables_and_workbooks(exchange, findings):
    for kind, read in (("instruments", read_instruments), ("rates", read_rates)):
        for ending, spoil in (("csv", spoil_text), ("xlsx", spoil_workbook)):
            sound = template(exchange, kind, ending)
            for number, dice in enumerate(rounds(150)):
                data = spoil(dice, sound)
                attempt(findings, (kind, number, ending == "csv" and data), read, Sent("file", data))
    findings.require_none()
    assert findings.outcomes.keys() == {"read", "refused"}


def test_spoilt_rates_in_xml(findings):
    assert len(read_rates(Sent("file", RATES)).rates) == 2
    for dice in rounds(500):
        data = spoil_text(dice, RATES)
        attempt(findings, data, read_rates, Sent("file", data))
    findings.require_none()
    assert findings.outcomes.keys() == {"read", "refused"}


def test_spoilt_lobster_pairs(tmp_path, findings):
    def read():
        return [each.sides() for each in read_recording(tmp_path / "message.csv").events() if isinstance(each, Book)]

    for dice in rounds(500):
        pair = {"message.csv": MESSAGES, "orderbook.csv": BOOKS}
        chosen = dice.choice(list(pair))
        pair[chosen] = spoil_text(dice, pair[chosen])
        for name, data in pair.items():
            (tmp_path / name).write_bytes(data)
        attempt(findings, pair[chosen], read)
    findings.require_none()
    assert findings.outcomes.keys() == {"read", "refused"}


@pytest.mark.parametrize("kind", all_kinds())
def test_a_spoilt_upload_is_refused_or_can_be_committed(exchange, findings, kind):
    act(exchange[MUSTER_ADMIN], "dea-notifications", declaration="We vet them.")
    caller, (header, rows) = uploader(exchange, kind), template(exchange, kind, "csv").split(b"\n", 1)
    for dice in rounds(10):
        data = header + b"\n" + spoil_text(dice, rows)
        with findings.trying(data), undone(exchange):
            response = send(caller, kind, data, **(RECORDING if kind == "recordings" else {}))
            if response.status_code == 201:
                path = f"uploads/{kind}/{(id := response.json()['id'])}/commit/"
                response = caller.post(path, {"revision": response.json()["revision"], "skip_faulty": True})
                while work.run(id):
                    pass
            findings.outcomes[response.status_code] += 1
    findings.require_none()
    assert min(findings.outcomes) < 300


@pytest.mark.parametrize(
    ("kind", "header", "row", "column"),
    [
        ("basket", "symbol,side,qty,price", "SAP,buy,1,{}", "price"),
        ("basket", "symbol,side,qty,price", "SAP,buy,{},230", "qty"),
        ("recordings", "time,side,price,quantity", "1,trade,{},1", "price"),
        ("recordings", "time,side,price,quantity", "1,trade,1,{}", "quantity"),
        ("rates", "date,currency,rate", "2025-01-02,USD,{}", "rate"),
        ("short-codes", "code,long code,kind", "{},A,algo", "code"),
        ("instruments", "isin,symbol,name,currency,lot", "US5949181045,MSF,M,EUR,{}", "lot"),
    ],
)
def test_what_is_no_number_is_a_fault_in_its_cell(exchange, kind, header, row, column):
    content = "\n".join([header, *map(row.format, NO_NUMBERS)])
    upload = Uploaded(uploader(exchange, kind), kind, content, **(RECORDING if kind == "recordings" else {}))
    assert set(upload.rows("row", "column", state="faulty")) >= {(2 + at, column) for at in range(len(NO_NUMBERS))}


def test_a_sheet_in_an_unknown_encoding_is_damage(exchange):
    sheet = b'<?xml version="1.0" encoding="none"?><worksheet><sheetData/></worksheet>'
    with zipfile.ZipFile(file := io.BytesIO(template(exchange, "rates", "xlsx")), "a") as archive:
        archive.writestr("xl/worksheets/further.dat", sheet)
    with pytest.raises(TableError, match="damaged"):
        read_rates(Sent("file", file.getvalue()))
