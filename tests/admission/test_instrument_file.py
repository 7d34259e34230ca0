import csv
from collections import Counter
from decimal import Decimal as D

import pytest

from admission.instrument_file import InstrumentRow, read_instruments
from tests.shared import XETRA_INSTRUMENTS, sample

SAP = {"isin": "DE0007164600", "symbol": "SAP", "name": "SAP SE", "currency": "EUR"}
STEPS = ["Tick Size 1", "Upper Price Limit Max", "Tick Size 2", "Upper Price Limit 2", "Tick Size 3"]


@pytest.fixture
def read(tmp_path):
    def read(*rows):
        path = tmp_path / "instruments.csv"
        path.write_text(
            "".join(";".join(cells) + "\n" for cells in [rows[0], *(row.values() for row in rows)]), "utf-8"
        )
        return read_instruments(path)

    return read


@pytest.fixture(scope="module")
def xetra():
    return read_instruments(sample(XETRA_INSTRUMENTS))


def faults(result):
    return [(error.row, error.column) for error in result.errors]


def tick_at(ladder, price):
    return [tick for start, tick in ladder if start <= price][-1]


def test_the_xetra_list_loads_as_it_is(xetra):
    with sample(XETRA_INSTRUMENTS).open(encoding="ascii", errors="replace") as file:
        source = list(csv.DictReader(file.readlines()[2:], delimiter=";"))
    assert xetra.errors == []
    assert len(xetra.instruments) == 2665
    kinds = Counter(instrument.kind for instrument in xetra.instruments)
    assert kinds == {"etf": 1521, "share": 804, "etc": 224, "etn": 110, "other": 6}
    for number, (found, row) in enumerate(zip(xetra.instruments, source, strict=True), 4):
        assert (found.row, found.isin, found.symbol) == (number, row["ISIN"], row["Mnemonic"])
        assert found.name.split(" ") == row["instrument"].split()
        assert (found.currency, found.home_market) == (
            row["Settlement Currency"],
            row["Primary Market MIC Code"] or None,
        )
        assert found.min_quote_quantity == (int(row["Minimum Quote Size"]) if row["Minimum Quote Size"] else None)
        assert found.active == (row["Instrument Status"] == "active")
        assert (found.ladder_name, found.segment, found.lot) == (row["Tick Size Band"], None, None)
        assert (found.liquidity_band is None) == found.ladder_name.startswith("XETRA")
        for step in range(2, 20):
            assert tick_at(found.ladder, D(row[f"Upper Price Limit {step}"]) - D("0.0001")) == D(
                row[f"Tick Size {step}"]
            )


def test_xetra_ladders_agree_with_the_regulation(xetra):
    with sample("rts11-tick-sizes.csv").open() as file:
        annex = list(csv.DictReader(file))
    ladders = {(found.liquidity_band, found.ladder) for found in xetra.instruments if found.liquidity_band}
    assert sorted(band for band, _ in ladders) == [1, 2, 3, 4, 5, 6]
    for band, ladder in ladders:
        assert [tick_at(ladder, D(row["price_from"])) for row in annex] == [D(row[f"band{band}"]) for row in annex]


def test_what_a_list_does_not_say_is_none(read):
    assert read(SAP | {"lot": "", "tick": "n/a", "Market Segment": "045"}).instruments == [InstrumentRow(row=2, **SAP)]


def test_a_german_list(read):
    row = {"ISIN": "de0008430026", "Kürzel": "muv2", "Bezeichnung": "Münchener  Rück", "Waehrung": "eur"}
    row |= {"Heimatbörse": "xetr", "Losgröße": "1.000", "Aktiv": "nein", "Art": "Aktie", "Liquiditätsband": "5"}
    row |= {"Tickgröße": "0,05", "Segment": "prime", "Kurs": "1.250,10"}
    assert read(row).instruments == [
        InstrumentRow(
            row=2,
            isin="DE0008430026",
            symbol="MUV2",
            name="Münchener Rück",
            currency="EUR",
            home_market="XETR",
            lot=1000,
            active=False,
            kind="share",
            liquidity_band=5,
            ladder=((D(0), D("0.05")),),
            segment="prime",
            last_price=D("1250.1"),
        )
    ]


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("isin", "DE0007164601"),
        ("isin", "716460"),
        ("symbol", ""),
        ("symbol", "-SAP"),
        ("symbol", "ß"),
        ("symbol", "S" * 21),
        ("name", "N" * 121),
        ("name", "SAP\x1b SE"),
        ("currency", "EURO"),
        ("home_market", "XET"),
        ("lot", "0"),
        ("lot", "1.5"),
        ("lot", "1.000"),
        ("min_quote_quantity", "1000000001"),
        ("active", "maybe"),
        ("kind", "house"),
        ("liquidity_band", "7"),
        ("liquidity_band", "-1"),
        ("liquidity_band", "0.5"),
        ("ladder_name", "XETRA_LB8"),
        ("tick", "0"),
        ("tick", "0.0000001"),
        ("last_price", "1000000000"),
    ],
)
def test_a_faulty_row_is_named_and_left_out(read, column, value):
    sound = {column: ""} | SAP | {"symbol": "SAP2"}
    result = read(sound, sound | {"symbol": "SAP", column: value})
    assert faults(result) == [(3, column)]
    assert [instrument.symbol for instrument in result.instruments] == ["SAP2"]


def test_an_isin_may_repeat_but_a_symbol_may_not(read):
    result = read(SAP, SAP | {"symbol": "SAP.USD", "currency": "USD"}, SAP | {"symbol": "sap"})
    assert [instrument.symbol for instrument in result.instruments] == ["SAP", "SAP.USD"]
    assert faults(result) == [(4, "symbol")]


def test_equal_neighbouring_ticks_are_merged(read):
    (instrument,) = read(SAP | dict(zip(STEPS, ["0.01", "10", "0.01", "50", "0.05"], strict=True))).instruments
    assert instrument.ladder == ((D(0), D("0.01")), (D(50), D("0.05")))


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        (["0.01", "10", "0.02", "10", "0.05"], "Upper Price Limit 2"),
        (["0.01", "", "0.02", "50", "0.05"], "Upper Price Limit Max"),
        (["0.01", "10", "", "50", "0.05"], "Tick Size 2"),
        (["0.01", "10", "", "50", ""], "Tick Size 2"),
        (["0.01", "10", "x", "50", "0.05"], "Tick Size 2"),
    ],
)
def test_a_broken_ladder_is_refused(read, cells, column):
    assert faults(read(SAP | dict(zip(STEPS, cells, strict=True)))) == [(2, column)]


def test_a_truncated_row_is_refused(read):
    assert faults(read(SAP, {"isin": "DE0008430026", "symbol": "MUV"})) == [(3, "name")]
