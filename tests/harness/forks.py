"""Starts `parkett` processes as forks of one that has loaded the program, which spares each two seconds of imports."""

import atexit
import gc
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache

from tests.harness.frames import with_room

_starting = threading.Lock()


class Fork:
    """Behaves as a `subprocess.Popen` does."""

    def __init__(self, arguments, environment, stdout, stderr, family):
        self.args, self.returncode = arguments, None
        self._news, writing = os.pipe()
        with _starting:
            line = _parent(family, "2" if environment.get("PARKETT_PARTITIONS") == "2" else "1")
            request = json.dumps([arguments, environment]).encode()
            socket.send_fds(line, [request], [stdout.fileno(), stderr.fileno(), writing])
        os.close(writing)
        self.pid = self._read()

    def _read(self):
        news = os.read(self._news, 16)
        assert news, "The process that forks `parkett` has ended. Does `parkett check` run?"
        return int(news)

    def poll(self, seconds=0):
        if self.returncode is None:
            watch = select.poll()
            watch.register(self._news, select.POLLIN)
            if watch.poll(None if seconds is None else 1000 * seconds):
                self.returncode = self._read()
                os.close(self._news)
        return self.returncode

    def wait(self, timeout=None):
        if self.poll(timeout) is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def plain_environment():
    """Without what the test run has set for itself, or what would make each process compile the source again."""
    dropped = ("PARKETT_", "DJANGO_", "PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if not name.startswith(dropped)}


@cache
def _parent(family, partitions):
    """The line to a loaded process, which ends with the line. Only forks of one family share a hash seed."""
    ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    with theirs:
        environment = plain_environment() | {"PARKETT_PARTITIONS": partitions}
        process = subprocess.Popen([sys.executable, "-m", __name__], env=environment, stdin=theirs)
    atexit.register(process.wait)
    atexit.register(ours.close)
    return ours


def _load():
    import django
    from django.urls import reverse

    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"DJANGO_SETTINGS_MODULE": "portal.settings", "PARKETT_DATA_DIR": folder}
        django.setup()
        reverse("admin:index")
        for name in (
            "portal.management.commands.demo",
            "celery.apps.worker",
            "celery.bin.celery",
            "channels_redis.pubsub",
        ):
            __import__(name)
    del os.environ["PARKETT_DATA_DIR"], os.environ["PARKETT_PARTITIONS"], sys.modules["portal.settings"]


def _take_own_settings():
    """Starts afresh instead if the loading has read a setting that this process has otherwise."""
    from django.conf import Settings, settings
    from django.db import connections

    own = Settings("portal.settings")
    # Django keeps each setting that has been read as an attribute.
    read = {name: value for name, value in vars(settings).items() if name.isupper() and name != "DATABASES"}
    if any(getattr(own, name) != value for name, value in read.items()):
        os.execv(sys.executable, [sys.executable, "-m", "tests.harness.launch", *sys.argv[1:]])
    settings._wrapped = own
    connections.settings = connections.configure_settings(own.DATABASES)
    del connections["default"]


def _await_a_fork():
    """Returns only in a fork. Between the two stands a process that reports the fork's id, and later its status."""
    line = socket.socket(fileno=os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    while True:
        request, files, *_ = socket.recv_fds(line, 2**20, 3)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        if not request:
            os._exit(0)
        if not os.fork():
            break
        for file in files:
            os.close(file)
    line.close()
    os.dup2(files[0], 1)
    os.dup2(files[1], 2)
    if pid := os.fork():
        with suppress(BrokenPipeError):
            os.write(files[2], b"%16d" % pid)
            os.write(files[2], b"%16d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
        os._exit(0)
    for file in files:
        os.close(file)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return json.loads(request)


if __name__ == "__main__":
    gc.disable()
    from tests.harness import launch

    _load()
    gc.freeze()
    gc.enable()
    sys.argv[1:], environment = _await_a_fork()
    os.environ |= environment
    threading.Thread.run = with_room(threading.Thread.run)
    with_room(launch.main)(before_setup=_take_own_settings)
