from datetime import date

import pytest

from admission.models import Firm
from trading.shortcodes.lookup import LongCode, resolve
from trading.shortcodes.models import ShortCode

ANNA, BERT = LongCode("person", "DE19800101ANNA#MUSTE"), LongCode("person", "DE19750505BERT#BEISP")


@pytest.fixture
def firms(cast):
    one, other = Firm.objects.all()[:2]
    for firm, code, meaning, first, last in [
        (one, 7, ANNA, date(2026, 3, 2), date(2026, 3, 6)),
        (one, 7, BERT, date(2026, 3, 9), None),
        (other, 8, ANNA, date(2026, 1, 1), None),
    ]:
        ShortCode.objects.create(
            firm=firm, code=code, kind=meaning.kind, long_code=meaning.value, valid_from=first, valid_to=last
        )
    return one.pk, other.pk


def test_a_code_means_what_its_own_firm_said_for_that_day(firms):
    meanings = {day: resolve(firms[0], [7, 8, None], date(2026, 3, day)) for day in (1, 2, 6, 7, 8, 9, 31)}
    assert meanings == {1: {}, 2: {7: ANNA}, 6: {7: ANNA}, 7: {}, 8: {}, 9: {7: BERT}, 31: {7: BERT}}


def test_ten_thousand_codes_take_one_query(firms, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert resolve(firms[1], range(10_000), date(2026, 3, 2)) == {8: ANNA}


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("entity", ["client_code"]),
        ("aggr", ["client_code"]),
        ("pnal", ["client_code"]),
        ("person", ["client_code", "decision_code", "execution_code"]),
        ("algorithm", ["decision_code", "execution_code"]),
        ("nore", ["execution_code"]),
    ],
)
def test_each_kind_fits_the_fields_that_rts_24_gives_it(kind, fields):
    assert [f for f in ("client_code", "decision_code", "execution_code") if LongCode(kind, "X").fits(f)] == fields
