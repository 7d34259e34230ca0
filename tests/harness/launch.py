"""The `parkett` command as the tests run it: with quick password hashes, and with traps if they ask for them."""

import os
import signal
import time
from pathlib import Path

import django
import time_machine
from django.conf import global_settings

from portal import cli


def lay_traps(folder):
    """A file named for a trap springs it, once, in the first process that passes."""
    from trading.engine.engine import Engine
    from trading.runtime import announcements
    from trading.runtime.books import Books
    from trading.runtime.ledger import Ledger

    def trap(owner, name, file):
        original = getattr(owner, name)

        def trapped(*arguments):
            try:
                (folder / file).unlink()
            except FileNotFoundError:
                return original(*arguments)
            os.kill(os.getpid(), signal.SIGSTOP if file.startswith("pause") else signal.SIGKILL)
            return original(*arguments)

        setattr(owner, name, trapped)

    trap(Ledger, "_commit", "kill-before-commit")
    trap(Books, "store", "kill-in-commit")
    trap(Books, "store", "pause-in-commit")
    trap(announcements, "announce", "kill-after-commit")
    apply = Engine.apply

    def poisoned(engine, command, now):
        events = apply(engine, command, now)
        if getattr(command, "client_order_id", "") == "poison":
            raise ZeroDivisionError("after the order has changed the book")
        return events

    Engine.apply = poisoned


def set_the_clock_back(*_):
    time_machine.travel(time.time() - 600).start()


def main(before_setup=lambda: None):
    def setup(set_prefix=True):
        django.setup = original
        before_setup()
        original(set_prefix)
        if folder := os.environ.pop("PARKETT_TESTS_TRAPS", None):
            lay_traps(Path(folder))
            signal.signal(signal.SIGUSR2, set_the_clock_back)

    global_settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    if moment := os.environ.get("PARKETT_TESTS_TIME"):
        time_machine.travel(float(moment)).start()
    original, django.setup = django.setup, setup
    cli.main()


if __name__ == "__main__":
    main()
