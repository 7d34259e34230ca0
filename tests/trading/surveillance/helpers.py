import csv
import io

from tests.harness.admission import Staff
from tests.harness.exchange import STAFF

RECORDS = "/admin/surveillance/orderrecord/"


def table(response):
    assert response.status_code == 200, response.content
    return list(csv.DictReader(io.StringIO(b"".join(response.streaming_content).decode())))


def exported(**query):
    """The order records as surveillance downloads them."""
    return table(Staff(STAFF).client.get(RECORDS, {"export": "csv", **query}))


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]
