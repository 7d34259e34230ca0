from datetime import datetime
from itertools import count
from zoneinfo import ZoneInfo

import pytest

from admission import tasks as admission_tasks
from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.operations import MONDAY, Operator
from trading import tasks
from trading.usage.tasks import measure_usage

_NAMES = count()


class Floor(Operator):
    """The demo, on a clock that stands still between two moves."""

    def at(self, day, time, beat=True):
        moment = datetime.fromisoformat(f"{day}T{time}")
        moment = moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo("Europe/Berlin"))
        self.time_machine.move_to(moment.timestamp(), tick=False)
        self.exchange.settle()
        if beat:
            tasks.end_the_day()
            admission_tasks.meet_deadlines()
            self.exchange.settle()
            self.beat()

    def beat(self):
        measure_usage()
        measure_usage()

    def rest(self, number, email=MUSTER, **fields):
        """Enters orders that do not trade."""
        terms = {"instrument": "SAP", "side": "buy", "quantity": 1, "price": "100.00"} | fields
        for start in range(0, number, 100):
            orders = [terms | {"client_order_id": f"r{next(_NAMES)}"} for _ in range(min(100, number - start))]
            results = self.exchange[email].post("orders/batch/", {"orders": orders}).json()["results"]
            assert [each["status"] for each in results] == ["open"] * len(orders), results[0]

    def trade(self, quantity=1):
        """One order and one execution for each of the two order-flow firms."""
        self.exchange[BEISPIEL].order("sell", quantity, "235.00")
        assert self.exchange[MUSTER].order("buy", quantity, "235.00")["status"] == "filled"

    def get(self, path, email=MUSTER):
        response = self.exchange[email].get(path)
        assert response.status_code == 200, response.json()
        return response.json()

    def fee(self, email=MUSTER, query=""):
        usage = self.get(f"usage/{query}", email)
        return usage["order_events"], usage["executions"], usage["excess_events"], usage["fee"]

    def ratio(self, *names, email=MUSTER):
        (ratio,) = self.get("usage/?instrument=SAP", email)["ratios"]
        return tuple(ratio[name] for name in names)

    def set_thresholds(self, **changes):
        """Returns the form's complaints."""
        form = self.staff.client.get("/admin/usage/thresholds/add/").context["adminform"].form
        shown = {field.name: field.value() for field in form if field.value() is not None}
        return self.post("usage/thresholds/add/", **(shown | changes))


@pytest.fixture
def floor(time_machine, request, db):
    time_machine.move_to(f"{MONDAY}T04:00:00Z", tick=False)
    return Floor(request.getfixturevalue("exchange"), time_machine)
