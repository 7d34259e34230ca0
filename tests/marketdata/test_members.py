from django.db import connection
from django.test.utils import CaptureQueriesContext

from admission.models import Firm, Licence
from portal.demo import cast


def test_the_list_has_admitted_firms_and_no_word_of_measures(exchange):
    for status in Firm.Status.values:
        Firm.objects.create(code=f"X-{status.upper()}", name=f"Xenon <{len(status)}>", status=status)
    assert {each["code"] for each in exchange.public.results("members/?q=xenon")} == {
        "X-ACTIVE",
        "X-DORMANT",
        "X-EXCLUDED",
    }
    page = exchange.public.get("/members/").content.decode()
    assert ("Xenon &lt;7&gt;" in page, "Dormant" in page) == (True, False)
    for path in ("members/X-APPLIED/", "/members/X-APPLIED/", "members/%00/", "/members/%00/"):
        assert exchange.public.get(path).status_code == 404


def test_roles_follow_the_licences(exchange):
    Licence.objects.get(firm="PROBE", segment="REGULATED", kind="market_maker").excepted.add("SAP")
    Licence.objects.filter(firm="FABEL", kind="liquidity_provider").update(status="revoked")
    Licence.objects.create(firm_id="MUSTER").instruments.add("BMW", cast.TEST_SHARE.symbol)
    Licence.objects.create(firm_id="BEISPIEL", segment_id="REGULATED", status="applied")
    every = sorted(share.symbol for share in cast.SHARES)
    roles = {
        each["code"]: (each["market_maker"], each["full_day"], each["liquidity_provider"])
        for each in exchange.public.results("members/")
    }
    assert roles["PROBE"] == ([symbol for symbol in every if symbol != "SAP"],) * 3
    assert (roles["FABEL"], roles["MUSTER"], roles["BEISPIEL"]) == ((every, every, []), (["BMW"], [], []), ([], [], []))
    (_, line) = exchange.public.get("/members/MUSTER/?export=csv").getvalue().decode().splitlines()
    assert line.endswith(",BMW,DE0005190003,No,No")


def test_queries_do_not_grow_with_members(exchange):
    def count():
        with CaptureQueriesContext(connection) as queries:
            exchange.public.get("/members/?sort=-market_maker")
        return len(queries)

    few = count()
    for number in range(5):
        Licence.objects.create(firm=Firm.objects.create(code=f"X{number}", name="X")).instruments.add("BMW")
    assert count() == few
