"""What `parkett demo` and `parkett serve` share: the port, the data folder, and running until a signal."""

import argparse
import errno
import gc
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from typing import Any

import redis
import uvicorn
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.urls import get_resolver
from filelock import FileLock, Timeout

from admission.models import Instrument
from portal import datadir, embedded, framing
from portal.core import database
from portal.core.models import Venue

DEFAULT_PORT = 8000
ADDRESS_FILE = "venue.json"


class HostCommand(BaseCommand):
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=_port, default=DEFAULT_PORT, help="Default 8000; 0 takes a free one.")
        parser.add_argument("--host", default="127.0.0.1", help="The address to listen on. Default: loopback.")
        parser.add_argument(
            "--web-only", action="store_true", help="Leave the engine to `parkett worker` and `parkett beat`."
        )

    def prepare(self, url: str, options: dict[str, Any]) -> list[str]:
        """Sets the venue up, one process at a time, and returns what to print once it runs."""
        return []

    def alongside(self, options: dict[str, Any]) -> AbstractContextManager[object]:
        """What runs for as long as the venue does."""
        return nullcontext()

    def handle(self, *args: Any, **options: Any) -> None:
        if options["web_only"]:
            require_redis("--web-only")
        elif settings.REDIS_URL:
            require_redis("REDIS_URL")
        interrupted = threading.Event()
        with ExitStack() as stack:
            stack.enter_context(_sole_use_of_the_folder())
            listener = stack.enter_context(_listen(options["host"], options["port"]))
            url = _address(options["host"], listener.getsockname()[1])
            open_database()
            with database.setting_up():
                lines = self.prepare(url, options)
                note_in_address_file(url=url)
                Venue.objects.update(address=url)
            connection.close()
            # uvicorn has its own handlers while it runs, and raises the signal again when it has stopped.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: interrupted.set())
            if not options["web_only"]:
                stack.enter_context(embedded.worker_and_beat(interrupted))
            stack.enter_context(self.alongside(options))
            server = _server()
            tune_the_interpreter()
            listener.listen(server.config.backlog)
            self.stdout.write(
                "\n".join([f"Parkett is running at {url}", *lines, "", _where_mail_goes(), "Ctrl-C stops it."])
            )
            if not interrupted.is_set():
                server.run([listener])
        self.stdout.write(f"Stopped. The venue's files are in {settings.DATA_DIR}.")


def tune_the_interpreter() -> None:
    """Spares the collector all that start-up has loaded. Looking through it would stop every thread for 0.1 s."""
    get_resolver().url_patterns  # noqa: B018
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
    # After each query, a thread waits this long for one that is calculating. Python's own 5 ms would add up.
    sys.setswitchinterval(0.001)


def open_database() -> None:
    database.migrate()
    if beyond := Instrument.objects.filter(partition__gte=settings.PARTITIONS).order_by("-partition").first():
        raise CommandError(
            f"{beyond.symbol} is in partition {beyond.partition}, so PARKETT_PARTITIONS must be larger than that."
        )


def require_redis(what: str) -> None:
    if not settings.REDIS_URL:
        raise CommandError(
            f"{what} needs REDIS_URL, through which the processes talk. Without it, one process runs all."
        )
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=3) as client:
            client.ping()
    except (redis.RedisError, ValueError) as error:
        raise CommandError(f"Cannot reach Redis at REDIS_URL: {error}") from None


def note_in_address_file(**entries: str) -> None:
    """Tells `parkett feed` where the venue of this data folder runs."""
    path = settings.DATA_DIR / ADDRESS_FILE
    datadir.write_json(path, datadir.read_json(path) | entries)


def _where_mail_goes() -> str:
    if settings.EMAIL_URL:
        return f"Mail is sent through {settings.EMAIL_HOST}."
    return f"Mail is not sent but kept in {settings.MAIL_DIR}. EMAIL_URL names an SMTP server."


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65_535):
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


@contextmanager
def _sole_use_of_the_folder() -> Iterator[None]:
    if settings.REDIS_URL:
        yield
        return
    try:
        lock = FileLock(settings.DATA_DIR / "venue.lock").acquire(timeout=1)
    except Timeout:
        url = datadir.read_json(settings.DATA_DIR / ADDRESS_FILE).get("url", "another port")
        raise CommandError(f"The venue in {settings.DATA_DIR} is running already, at {url}.") from None
    with lock:
        yield


def _listen(host: str, port: int) -> socket.socket:
    """Bound but not yet listening: a taken port shows before anything starts, and no caller is kept waiting."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        advice = " Choose another with --port." if error.errno == errno.EADDRINUSE else ""
        raise CommandError(f"Cannot listen on {host} port {port}: {error.strerror}.{advice}") from None
    return listener


def _address(host: str, port: int) -> str:
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    settings.ALLOWED_HOSTS.append(name)
    return f"http://{name}:{port}"


def _allow_open_files() -> None:
    """Many systems start a process with room for 1,024, and each socket takes one."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 2 * settings.MAX_SOCKETS + 1024
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(now, min(wanted, most) if most > 0 else wanted), most))


def _server() -> uvicorn.Server:
    _allow_open_files()
    config = uvicorn.Config(
        "portal.asgi:application",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        forwarded_allow_ips=settings.TRUSTED_PROXIES,
        ws=framing.Protocol,
        ws_max_size=settings.MAX_BODY_BYTES,
        # A peer that has vanished is found within 25 seconds, which cancel-on-disconnect relies on.
        ws_ping_interval=5,
        ws_ping_timeout=20,
        # Compressing each frame for each socket would undo encoding it once.
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=3,
    )
    config.load()
    return uvicorn.Server(config)
