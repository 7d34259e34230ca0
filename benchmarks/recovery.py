"""How soon the venue is back, and what a long history costs."""

import re
import signal
import statistics
import subprocess
import sys
import time

import httpx

from benchmarks import trading
from benchmarks.history import ORDERS_A_DAY
from benchmarks.measuring import check, show
from benchmarks.venue import distributed, query
from tests.harness.servers import eventually
from tests.harness.venues import Venue

PAGES = (
    *("/", "/instruments/SAP/", "/desk/SAP/", "/orders/activity/", "/orders/", "/trades/"),
    *(f"/api/v1/{name}/" for name in ("orders", "trades", "instruments/SAP/trades", "instruments/SAP/candles")),
)


def failover() -> None:
    with distributed() as venue:
        client, seconds = venue.api(trading.FIRMS[0]), []
        client.headers["Content-Type"] = "application/json"
        for how in (signal.SIGKILL, signal.SIGSTOP):
            venue.spawn("standby", "worker", "--standby", "--only", "engine")
            time.sleep(6)
            venue.processes["worker"].send_signal(how)
            began, order = time.perf_counter(), trading.order()
            eventually(lambda order=order: client.post("orders/", content=order).is_success)
            seconds.append(time.perf_counter() - began)
            venue.kill("worker")
            venue.processes["worker"] = venue.processes.pop("standby")
        check(query(venue, "SELECT count(*) FROM trading_order") == len(seconds), "an order is lost or doubled")
    for what, took in zip(("killed", "paused"), seconds, strict=True):
        show(f"Until an order is taken after the worker is {what}", f"{took:.1f} s", "under 10 s", took < 10)


def with_a_long_history() -> None:
    with distributed() as venue:
        venue.stop()
        add_days(venue, range(1))
        short, few = measure(venue)
        add_days(venue, range(1, 10))
        long, many = measure(venue)
        check(query(venue, "SELECT count(*) FROM trading_trade") == 10 * ORDERS_A_DAY, "trades are missing")
    met = long < 10 and long <= 2 * short
    show("Restart after 100,000 and a million commands", f"{short:.1f} s, {long:.1f} s", "10 s, twice as long", met)
    for path in PAGES:
        met = many[path] < 200 and many[path] <= 2 * few[path]
        show(path, f"{few[path]:.0f} ms, {many[path]:.0f} ms", "200 ms, twice as long", met)


def add_days(venue: Venue, days: range) -> None:
    subprocess.run([sys.executable, "-m", "benchmarks.history", *map(str, days)], env=venue.environment, check=True)
    query(venue, "VACUUM ANALYZE")
    (venue.folder / "days").write_text(str(days[-1]))


def measure(venue: Venue) -> tuple[float, dict[str, float]]:
    """Seconds from starting the worker until it takes orders, and each page's median in milliseconds."""
    venue.spawn("web", "demo", "--still", "--web-only", "--port", str(venue.port))
    with httpx.Client(base_url=venue.url, trust_env=False, timeout=60) as browser:
        page = eventually(lambda: browser.get("/sign-in/"), ignoring=[httpx.TransportError])
        began = time.perf_counter()
        venue.spawn("worker", "worker", "--only", "engine")
        venue.wait_until_healthy()
        restart, user = time.perf_counter() - began, venue.access(trading.FIRMS[0])
        token = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[0]
        browser.post(
            "/sign-in/", data={"login": user["email"], "password": user["password"], "csrfmiddlewaretoken": token}
        )
        medians = {
            path: statistics.median(browser.get(path).raise_for_status().elapsed.total_seconds() for _ in range(9))
            for path in PAGES
        }
    venue.kill()
    return restart, {path: seconds * 1000 for path, seconds in medians.items()}
