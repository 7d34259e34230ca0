"""Market operations at work in Django admin."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import Group

from admission.models import Instrument, Notice
from portal.core.models import User
from portal.core.staff import StaffGroup
from tests.harness.admission import Staff
from tests.harness.exchange import MUSTER
from trading import tasks

# In summer time. The Monday is a trading day.
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY = (f"2030-07-0{day}" for day in range(1, 7))
HOURS = {
    "pre_trading": "07:30",
    "opening_cut_off": "08:50",
    "opening": "08:55",
    "continuous": "09:00",
    "closing_cut_off": "17:25",
    "closing": "17:30",
    "post_trading": "17:35",
    "close": "17:45",
}


def staff_in(group):
    user, _ = User.objects.get_or_create(email=f"{group.name.lower()}@parkett.example", is_staff=True)
    user.groups.add(Group.objects.get(name=group.value))
    return Staff(user.email)


def complaints(response):
    """What a form page says is wrong; empty once it went through."""
    if response.status_code == 302:
        return ""
    assert response.status_code == 200, response.status_code
    errors = response.context["errors"] if "adminform" in response.context else response.context["form"].errors
    return errors.as_text() or response.context["refusal"]


def notice():
    latest = Notice.objects.first()
    return f"{latest.title}\n{latest.text}"


class Operator:
    def __init__(self, exchange, time_machine):
        self.exchange, self.time_machine = exchange, time_machine
        self.staff = staff_in(StaffGroup.MARKET_OPERATIONS)
        self.segment = Instrument.objects.get(pk="SAP").segment_id

    def at(self, day, time, beat=True):
        """Moves to a time in Berlin, where beat then runs twice."""
        moment = datetime.fromisoformat(f"{day}T{time}").replace(tzinfo=ZoneInfo("Europe/Berlin"))
        self.time_machine.move_to(moment.timestamp())
        for _ in range(2 if beat else 0):
            tasks.run_the_schedule()

    def post(self, path, **fields):
        return complaints(self.staff.client.post(f"/admin/{path}", {"reason": "Because of a test", **fields}))

    def do(self, path, **fields):
        assert self.post(path, **fields) == ""

    def edit(self, path, **changes):
        """Sends a change form as it is shown, but for the changes. Returns its complaints."""
        page = self.staff.client.get(f"/admin/{path}").context
        forms = [page["adminform"].form]
        for inline in page["inline_admin_formsets"]:
            forms += [inline.formset.management_form, *inline.formset.forms]
        shown = {field.html_name: field.value() for form in forms for field in form if field.value() is not None}
        return self.post(path, **(shown | changes))

    def set_segment(self, **changes):
        assert self.edit(f"admission/segment/{self.segment}/change/", **changes) == ""

    def set_instrument(self, symbol="SAP", **changes):
        assert self.edit(f"admission/instrument/{symbol}/change/", **changes) == ""

    def schedule(self, **changes):
        fields = {"segment": self.segment, "weekdays": list("01234"), "confirmed": "on", **HOURS}
        self.do("trading/schedule/add/", **(fields | changes))
        self.exchange.settle()

    def measure(self, verb, scope="instrument=SAP", **fields):
        self.do(f"trading/board/{verb}/?{scope}", **fields)

    def phase(self, symbol="SAP"):
        return self.exchange.public.get(f"instruments/{symbol}/").json()["phase"]

    def status(self, order, email=MUSTER):
        return self.exchange[email].get(f"orders/{order['id']}/").json()["status"]

    def prints(self, symbol="SAP"):
        trades = self.exchange.public.results(f"instruments/{symbol}/trades/")
        return [(trade["price"], trade["quantity"]) for trade in reversed(trades)]


@pytest.fixture
def ops(time_machine, request, db):
    """The demo on Monday at six in the morning, with no schedule yet."""
    time_machine.move_to(f"{MONDAY}T04:00:00Z")
    return Operator(request.getfixturevalue("exchange"), time_machine)
