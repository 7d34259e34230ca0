"""Throwaway PostgreSQL and Redis on free loopback ports."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import psycopg
import pytest
import redis


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(probe, seconds=60, ignoring=()):
    """The probe's first true result."""
    give_up = time.monotonic() + seconds
    while time.monotonic() < give_up:
        with suppress(*ignoring):
            if result := probe():
                return result
        time.sleep(0.05)
    result = probe()
    assert result, f"It did not happen within {seconds} s."
    return result


class Postgres:
    def __init__(self, initdb):
        self._folder, self._port, self._numbers = tempfile.mkdtemp(prefix="parkett-postgres-"), free_port(), count()
        self._url = f"postgresql://parkett@127.0.0.1:{self._port}"
        self._program = Path(initdb).resolve().with_name("postgres")
        # PostgreSQL refuses to run as root, and another user cannot enter pytest's folders.
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(self._folder, user)
        self._quiet = {"user": user, "cwd": self._folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        setup = ["-D", "data", "-U", "parkett", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
        subprocess.run([initdb, *setup], check=True, **self._quiet)
        self.start()

    def start(self):
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self._port), "-k", "", "-N", "200"]
        self._process = subprocess.Popen([self._program, *options], **self._quiet)
        eventually(self.connect, ignoring=[psycopg.OperationalError]).close()

    def kill(self):
        """With no checkpoint, so that the next start recovers as after a crash."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def close(self):
        self.kill()
        shutil.rmtree(self._folder)

    def connect(self):
        return psycopg.connect(f"{self._url}/postgres", autocommit=True)

    def new_database(self, like=None):
        """Empty, or a copy of the one with that URL."""
        name, template = f"venue{next(self._numbers)}", like.rpartition("/")[2] if like else "template1"
        with self.connect() as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return f"{self._url}/{name}"


def find_initdb():
    return shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)


@pytest.fixture(scope="session")
def postgres():
    if (initdb := find_initdb()) is None:
        pytest.skip("PostgreSQL is not installed")
    with closing(Postgres(initdb)) as server:
        yield server


class Redis:
    """Keeps nothing on disk, so a restart empties it."""

    def __init__(self):
        if shutil.which("redis-server") is None:
            pytest.skip("Redis is not installed")
        self._port = free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self._port), "--save", "", "--dir", tempfile.gettempdir()]
        self._process = subprocess.Popen(["redis-server", *options], stdout=subprocess.DEVNULL)
        with redis.Redis.from_url(self.url) as client:
            eventually(client.ping, ignoring=[redis.ConnectionError])

    def kill(self):
        self._process.kill()
        self._process.wait()


@pytest.fixture
def redis_server():
    server = Redis()
    yield server
    server.kill()
