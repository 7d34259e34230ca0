"""Faults under load. After each, `Witness` checks acknowledgements, reports and `parkett verify`."""

import resource
import signal
import time

import httpx
import psycopg
import pytest
import redis

from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from tests.harness.servers import Redis, eventually, free_port
from tests.harness.venues import Venue, empty_postgres_tables, everything
from tests.harness.witness import Witness

WORKERS = {
    "worker-0": ["--partitions", "0", "--only", "engine"],
    "worker-1": ["--partitions", "1", "--only", "engine"],
    "standby": ["--standby"],
}
PRICES = {"SAP": "235.00", "SIE": "220.00"}


class Cluster(Venue):
    """Two partitions on two workers, a standby that also runs the tasks, beat, and two web processes."""

    starts = 0

    def __init__(self, folder, database, redis_server):
        settings = {"PARKETT_PARTITIONS": "2", "PARKETT_SNAPSHOT_EVERY_COMMANDS": "15"}
        super().__init__(folder, DATABASE_URL=database, REDIS_URL=redis_server.url, **settings)
        self.environment["PARKETT_TESTS_TRAPS"] = str(folder)
        self.redis, self.ports = redis_server, {"web": self.port, "second": free_port()}

    def revive(self):
        """What a supervisor does."""
        commands = {name: ["demo", "--still", "--web-only", "--port", str(port)] for name, port in self.ports.items()}
        commands |= {name: ["worker", *options] for name, options in WORKERS.items()} | {"beat": ["beat"]}
        for name, command in commands.items():
            if name not in self.processes or self.processes[name].poll() is not None:
                self.spawn(name, *command)
                self.starts += name in WORKERS
        self.wait_until_healthy()

    def under_load(self):
        return Witness(self, [MUSTER, BEISPIEL], PRICES, list(self.ports.values()))

    def spring(self, trap):
        (self.folder / trap).touch()
        eventually(lambda: not (self.folder / trap).exists())

    def sql(self, statement):
        with psycopg.connect(self.environment["DATABASE_URL"], autocommit=True) as connection:
            return connection.execute(statement).fetchall()

    def wait_for_the_tasks(self):
        """Until all trades are confirmed. No process may have ended."""
        confirmed = "SELECT (SELECT count(*) FROM settlement_confirmation) = 2 * (SELECT count(*) FROM trading_trade)"
        eventually(lambda: self.sql(confirmed) == [(True,)] or self.ended())
        assert self.ended() == []

    def ended(self):
        return [name for name, process in self.processes.items() if process.poll() is not None]

    def fail_over(self, trap):
        """Springs a trap in a writer, and returns the seconds until another has taken over."""
        eventually(lambda: self.worker_logs().count("The worker is running") == self.starts)
        epochs = "SELECT sum(epoch) FROM trading_partition"
        before = self.sql(epochs)
        self.spring(trap)
        sprung = time.monotonic()
        eventually(lambda: self.sql(epochs) > before)
        return time.monotonic() - sprung

    def worker_logs(self):
        return "".join(map(self.log, WORKERS))


@pytest.fixture(scope="module")
def running(tmp_path_factory, postgres):
    database = postgres.new_database(like=empty_postgres_tables(postgres))
    cluster = Cluster(tmp_path_factory.mktemp("cluster"), database, Redis())
    yield cluster
    cluster.close()
    cluster.redis.kill()


@pytest.fixture
def cluster(running):
    running.revive()
    return running


def order(name, instrument="BMW"):
    return {"instrument": instrument, "client_order_id": name, "side": "buy", "quantity": 1, "price": "20.00"}


@pytest.mark.parametrize("when", ["before", "in", "after"])
def test_a_worker_is_killed_around_a_commit(cluster, when):
    assert len(set(cluster.sql("SELECT partition FROM admission_instrument WHERE symbol IN ('SAP', 'SIE')"))) == 2
    with cluster.under_load():
        assert cluster.fail_over(f"kill-{when}-commit") < 10
    assert [cluster.processes[name].poll() for name in WORKERS].count(-signal.SIGKILL) == 1


def test_a_web_process_is_killed(cluster):
    with cluster.under_load() as witness:
        cluster.kill("web")
        witness.wait_for_service()
        cluster.revive()


def test_redis_is_flushed_and_restarted(cluster):
    with cluster.under_load() as witness, cluster.socket() as socket:
        socket.subscribe("depth", "DTE")
        assert socket.next("depth")["bids"] == []
        with redis.Redis.from_url(cluster.redis.url) as client:
            client.flushall()
        witness.wait_for_service()
        cluster.redis.kill()
        refused = cluster.api(PROBE).post("orders/", json=order("no-redis", "DTE"))
        assert (refused.status_code, refused.json()["outcome"]) == (503, "not_done")
        cluster.redis.start()
        eventually(lambda: cluster.api(PROBE).post("orders/", json=order("no-redis", "DTE")).status_code == 201)
        assert socket.next("depth")["bids"] == [["20.00", 1, 1]]
    assert cluster.ended() == []


def test_postgresql_crashes_and_comes_back(cluster, postgres):
    with cluster.under_load():
        postgres.kill()
        try:
            probes = [httpx.get(f"{cluster.url}/{name}", trust_env=False).status_code for name in ("readyz", "livez")]
        finally:
            postgres.start()
        assert probes == [503, 200]
    cluster.wait_for_the_tasks()


def test_a_paused_writer_is_replaced_and_what_waited_for_it_is_not_traded_late(cluster):
    with cluster.under_load() as witness:
        cluster.spring("pause-in-commit")
        waited = [{**order("waited", symbol), "price": "200.00"} for symbol in PRICES]
        results = cluster.api(PROBE).post("orders/batch/", json=waited).json()["results"]
        witness.wait_for_service()
        for name in WORKERS:
            cluster.processes[name].send_signal(signal.SIGCONT)
    assert sorted(result.get("code") or result["status"] for result in results) == ["engine_unreachable", "open"]
    stored = cluster.api(PROBE).get("orders/?client_order_id=waited").json()["results"]
    assert [row["id"] for row in stored] == [result["id"] for result in results if result["status"] == "open"]


def test_the_newest_snapshot_is_damaged(cluster):
    with cluster.under_load() as witness:
        eventually(lambda: len(cluster.sql("SELECT 1 FROM trading_snapshot WHERE partition = 0")) > 2)
        cluster.kill(*WORKERS)
        newest = "SELECT id FROM trading_snapshot WHERE partition = 0 ORDER BY sequence DESC LIMIT 1"
        cluster.sql(
            f"UPDATE trading_snapshot SET content = set_byte(content, 9, 0) || 'x' WHERE id = ({newest}) RETURNING id"
        )
        cluster.revive()
        witness.wait_for_service()
    assert "Recovering from an earlier state" in cluster.worker_logs()


def test_a_command_raises(cluster):
    with cluster.under_load():
        refused = cluster.api(PROBE).post("orders/", json=order("poison", "SAP") | {"price": PRICES["SAP"]})
    assert (refused.status_code, refused.json()["code"]) == (500, "engine_error")
    assert "ZeroDivisionError" in cluster.worker_logs()


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    venue = Venue(folder, PARKETT_TESTS_TRAPS=str(folder))
    try:
        yield venue.start()
    finally:
        venue.close()


def under_load(venue):
    return Witness(venue, [MUSTER, BEISPIEL], PRICES, [venue.port])


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="Only Linux can limit another process's files")
def test_no_write_succeeds_as_on_a_full_disk(alone):
    pid, limit = alone.processes["web"].pid, resource.RLIMIT_FSIZE
    with under_load(alone):
        before = resource.prlimit(pid, limit, (0, resource.getrlimit(limit)[1]))
        refused = alone.api(PROBE).post("orders/", json=order("full"))
        time.sleep(1)
        resource.prlimit(pid, limit, before)
    assert refused.status_code == 503
    assert alone.api(PROBE).post("orders/", json=order("full")).status_code == 201


def test_a_second_server_on_the_data_folder_is_refused(alone):
    with under_load(alone):
        assert f"running already, at {alone.url}" in alone.run("demo", "--port", "0", status=1).stderr


def test_a_backup_under_load_holds_all_that_was_acknowledged_before_it(alone, embedded, tmp_path):
    with under_load(alone) as witness:
        earlier = {order["id"] for order in witness.traders[0].acknowledged}
        alone.run("backup", tmp_path / "venue.zip")
    assert (tmp_path / "venue.zip").stat().st_mode & 0o777 == 0o600
    embedded.run("restore", tmp_path / "venue.zip")
    embedded.start()
    assert earlier < {order["id"] for order in everything(embedded.api(MUSTER), "orders/?limit=1000")}
    embedded.run("verify")


def test_the_clock_is_set_back(alone):
    def confirmations():
        return alone.api(MUSTER).get("firm/confirmations/?limit=1000").json()["results"]

    with under_load(alone) as witness:
        alone.processes["web"].send_signal(signal.SIGUSR2)
    times = [row["created_at"] for row in witness.traders[0].acknowledged]
    assert times == sorted(times)
    assert times[-1] == times[-2]
    # The scheduler has not stopped to wait for the clock.
    trades = len(alone.api(MUSTER).get("trades/?limit=1000").json()["results"])
    eventually(lambda: len({row["trade"] for row in confirmations()}) == trades)
