"""Who and what is in the demo."""

from typing import NamedTuple

from portal.core.models import Role


class Share(NamedTuple):
    symbol: str
    isin: str
    name: str
    home_market: str
    liquidity_band: int
    # Made up, like every price in the demo.
    starting_price: str


class Person(NamedTuple):
    email: str
    name: str
    role: Role
    firm: str | None


SEGMENT = ("REGULATED", "Regulated market")
CLEARING_HOUSE = {"code": "PHANTOM", "name": "Phantom Clearing (fictional)", "seat": "Berlin"}
FURTHER_MARKETS = ("CEUX", "TQEX")

SHARES = [
    Share("1NBA", "BE0974293251", "Anheuser-Busch InBev", "XBRU", 6, "55.00"),
    Share("ADS", "DE000A1EWWW0", "adidas", "XETR", 6, "190.00"),
    Share("AIR", "NL0000235190", "Airbus", "XPAR", 6, "170.00"),
    Share("ALV", "DE0008404005", "Allianz", "XETR", 6, "340.00"),
    Share("ASME", "NL0010273215", "ASML Holding", "XAMS", 6, "720.00"),
    Share("BAS", "DE000BASF111", "BASF", "XETR", 6, "44.00"),
    Share("BAYN", "DE000BAY0017", "Bayer", "XETR", 6, "27.00"),
    Share("BMW", "DE0005190003", "BMW", "XETR", 6, "82.00"),
    Share("BNP", "FR0000131104", "BNP Paribas", "XPAR", 6, "74.00"),
    Share("BSD2", "ES0113900J37", "Banco Santander", "XMAD", 6, "7.40"),
    Share("DBK", "DE0005140008", "Deutsche Bank", "XETR", 6, "26.00"),
    Share("DTE", "DE0005557508", "Deutsche Telekom", "XETR", 6, "31.00"),
    Share("ENL", "IT0003128367", "Enel", "XMIL", 6, "7.90"),
    Share("IFX", "DE0006231004", "Infineon Technologies", "XETR", 6, "35.00"),
    Share("INN1", "NL0011821202", "ING Groep", "XAMS", 6, "18.50"),
    Share("MOH", "FR0000121014", "LVMH", "XPAR", 6, "560.00"),
    Share("NOA3", "FI0009000681", "Nokia", "XHEL", 6, "4.40"),
    Share("SAP", "DE0007164600", "SAP", "XETR", 6, "235.00"),
    Share("SIE", "DE0007236101", "Siemens", "XETR", 6, "220.00"),
    Share("TOTB", "FR0000120271", "TotalEnergies", "XPAR", 6, "54.00"),
]
WATCHED = ("ADS", "AIR", "ALV", "ASME", "BAS", "BMW", "DTE", "IFX", "MOH", "SAP", "SIE")
TEST_SHARE = Share("TEST1", "DE000TEST017", "Test share (fictional)", "", 6, "100.00")

ORDER_FLOW_FIRMS = {"MUSTER": "Musterbank (fictional)", "BEISPIEL": "Beispiel Broker (fictional)"}
PROVIDERS = {"PROBE": "Probe Liquidity (fictional)", "FABEL": "Fabel Markets (fictional)"}
RETAIL_FIRM = ("SIMRETAIL", "Simulated retail flow (fictional)")

# Of Musterbank: the short code, its kind and the long code.
SHORT_CODES = [
    (900001, "aggr", "AGGR"),
    (900002, "pnal", "PNAL"),
    (900003, "nore", "NORE"),
    (900101, "person", "DE19640812ERIKAMUSTE"),
    (900201, "algorithm", "EXAMPLE-VWAP"),
]

PEOPLE = [
    Person("staff@parkett.example", "Sam Sample", Role.STAFF, None),
    Person("trader@muster.example", "Erika Mustermann", Role.TRADER, "MUSTER"),
    Person("admin@muster.example", "Max Mustermann", Role.FIRM_ADMIN, "MUSTER"),
    Person("compliance@muster.example", "Clara Mustermann", Role.COMPLIANCE, "MUSTER"),
    Person("trader@beispiel.example", "Bea Beispiel", Role.TRADER, "BEISPIEL"),
    Person("admin@beispiel.example", "Bernd Beispiel", Role.FIRM_ADMIN, "BEISPIEL"),
    Person("maker@probe.example", "Paula Probe", Role.MARKET_MAKER, "PROBE"),
    Person("admin@probe.example", "Peter Probe", Role.FIRM_ADMIN, "PROBE"),
    Person("maker@fabel.example", "Felix Fabel", Role.MARKET_MAKER, "FABEL"),
    Person("admin@fabel.example", "Fiona Fabel", Role.FIRM_ADMIN, "FABEL"),
]


def simulated_email(firm: str) -> str:
    """Of the account through which the simulator trades for a firm. Nobody can sign in to it."""
    return f"simulated@{firm.lower()}.example"
