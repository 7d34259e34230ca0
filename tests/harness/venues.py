"""Venues as their operators run them: `parkett` processes on a free loopback port."""

import json
import signal
import sqlite3
import ssl
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from datetime import datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx
import pytest
from websockets.sync.client import connect

from tests.harness.forks import Fork, plain_environment
from tests.harness.servers import eventually, free_port

PARKETT = [sys.executable, "-m", "tests.harness.launch"]
# For httpx on plain HTTP. Each client would otherwise load every root certificate.
PLAIN = {"trust_env": False, "verify": ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}
DATABASE, ACCESS = "parkett.sqlite3", "demo-access.json"
_NO_BEARING_ON_SET_UP = {"PARKETT_DATA_DIR", "PARKETT_PARTITIONS", "PARKETT_TESTS_TRAPS"}


def launch(program, arguments, environment, stdout, stderr, family):
    if program is PARKETT and sys.platform == "linux":
        return Fork(arguments, environment, stdout, stderr, family)
    return subprocess.Popen([*program, *arguments], env=environment, stdout=stdout, stderr=stderr)


@cache
def empty_tables():
    """An SQLite file with no rows yet, which spares each demo its migrations. `serve` starts from nothing."""
    with tempfile.TemporaryDirectory() as folder:
        venue = Venue(Path(folder))
        venue.run("migrate", "-v0", "--skip-checks")
        return _whole_database(venue)


@cache
def still_demo_files(partitions, day):
    """What `parkett demo --still` sets up before it starts its engine."""
    with tempfile.TemporaryDirectory() as folder:
        venue = Venue(Path(folder), PARKETT_PARTITIONS=partitions)
        venue.lay_down({DATABASE: empty_tables()})
        code = "from portal.management.commands.demo import Command; Command().prepare('', {'still': True})"
        venue.run("shell", "--no-imports", "-c", code)
        return {DATABASE: _whole_database(venue), ACCESS: (venue.data / ACCESS).read_bytes()}


def _whole_database(venue):
    with closing(sqlite3.connect(venue.data / DATABASE)) as database:
        database.execute("PRAGMA journal_mode=DELETE")
    return (venue.data / DATABASE).read_bytes()


@cache
def empty_postgres_tables(postgres):
    url = postgres.new_database()
    with tempfile.TemporaryDirectory() as folder:
        Venue(Path(folder), DATABASE_URL=url).run("migrate", "-v0", "--skip-checks")
    return url


class Venue:
    def __init__(self, folder, **environment):
        self.folder, self.data, self.port = folder, folder / "data", free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment = plain_environment() | {"PARKETT_DATA_DIR": str(self.data), **environment}
        self.distributed = "REDIS_URL" in environment
        self.program, self.workers, self.processes = PARKETT, {"worker": []}, {}
        self._clients = []

    def run(self, *arguments, status=0, seconds=120):
        """Runs a command to its end, and checks how it exits."""
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            process = launch(self.program, [*map(str, arguments)], self.environment, out, errors, "commands")
            try:
                process.wait(seconds)
            finally:
                process.kill()
            out.seek(0)
            errors.seek(0)
            result = subprocess.CompletedProcess(arguments, process.returncode, out.read(), errors.read())
        assert result.returncode == status, result.stdout + result.stderr
        return result

    def spawn(self, name, *arguments):
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = launch(self.program, arguments, self.environment, log, log, "servers")

    def lay_down(self, files):
        self.data.mkdir(mode=0o700)
        for name, content in files.items():
            (self.data / name).write_bytes(content)

    def start(self, *command):
        """Returns once the venue takes orders. With Redis, web, worker and beat are a process each."""
        if not (command or self.distributed or self.data.exists()):
            own = self.environment.keys() - plain_environment().keys() - _NO_BEARING_ON_SET_UP
            usual = self.environment.get("PARKETT_PARTITIONS", "1"), datetime.now(ZoneInfo("Europe/Berlin")).date()
            self.lay_down({DATABASE: empty_tables()} if own else still_demo_files(*usual))
        web = [*(command or ["demo", "--still"]), "--port", str(self.port)]
        self.spawn("web", *web, *(["--web-only"] if self.distributed else []))
        if self.distributed:
            for name, options in self.workers.items():
                self.spawn(name, "worker", *options)
            self.spawn("beat", "beat")
        self.wait_until_healthy()
        return self

    def wait_until_healthy(self):
        def healthy():
            for name, process in self.processes.items():
                assert process.poll() is None, self.log(name)
            return httpx.get(f"{self.url}/healthz", timeout=20, **PLAIN).status_code == 200

        eventually(healthy, 90, ignoring=[httpx.TransportError])

    def stop(self, *names, how=signal.SIGINT):
        """The exit status of each process."""
        stopping = {name: self.processes.pop(name) for name in names or list(self.processes)}
        for process in stopping.values():
            process.send_signal(how)
        return {name: process.wait(60) for name, process in stopping.items()}

    def kill(self, *names):
        self.stop(*names, how=signal.SIGKILL)

    def close(self):
        self.kill()
        for client in self._clients:
            client.close()
        for log in self.folder.glob("*.log"):
            print(f"--- {log.name}\n{log.read_text()}")

    def log(self, name="web"):
        return (self.folder / f"{name}.log").read_text()

    def access(self, email=None):
        access = json.loads((self.data / ACCESS).read_text())
        return next(user for user in access["users"] if user["email"] == email) if email else access

    def api(self, email=None, *, key=None):
        """A client for the routes under /api/v1/, with a demo user's key or another."""
        key = self.access(email)["api_key"] if email else key
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._clients.append(httpx.Client(base_url=f"{self.url}/api/v1/", headers=headers, timeout=30, **PLAIN))
        return self._clients[-1]

    @contextmanager
    def socket(self, path="/ws/market/", **options):
        with connect(f"ws://127.0.0.1:{self.port}{path}", proxy=None, **options) as connection:
            yield Socket(connection)


class Socket:
    def __init__(self, connection):
        self.connection = connection

    def send(self, **message):
        self.connection.send(json.dumps(message))

    def subscribe(self, channel, *instruments, **options):
        self.send(op="subscribe", channel=channel, instruments=instruments, **options)

    def next(self, channel):
        """The next message of a channel. Heartbeats bound the wait."""
        beats = 0
        while (message := json.loads(self.connection.recv(20)))["channel"] != channel:
            beats += message["channel"] == "heartbeat"
            assert beats < 20, f"Nothing came on the channel {channel}."
        return message


def everything(client, path):
    """All pages of a list."""
    rows = []
    while path:
        page = client.get(path).raise_for_status().json()
        rows, path = rows + page["results"], page["next"]
    return rows


@pytest.fixture
def embedded(tmp_path):
    """A venue that is not started yet."""
    venue = Venue(tmp_path)
    yield venue
    venue.close()


@pytest.fixture
def distributed(tmp_path, postgres, redis_server):
    database = postgres.new_database(like=empty_postgres_tables(postgres))
    venue = Venue(tmp_path, DATABASE_URL=database, REDIS_URL=redis_server.url, PARKETT_PARTITIONS="2")
    yield venue
    venue.close()


@pytest.fixture(params=["embedded", "distributed"])
def venue(request):
    """Each way to run."""
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def still_demo(tmp_path_factory):
    """A running venue that a module's tests share. Each uses an instrument of its own."""
    venue = Venue(tmp_path_factory.mktemp("still"), PARKETT_PARTITIONS="2")
    try:
        yield venue.start()
    finally:
        venue.close()
