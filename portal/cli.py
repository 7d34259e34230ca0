"""The `parkett` command: Django's management commands, each of which also takes `--data-dir`."""

import gc
import io
import os
import sys
from importlib.metadata import version

from portal import datadir

USAGE = """\
Usage: parkett COMMAND [--data-dir DIR] [options]

  demo                 Run a populated venue with simulated markets
  serve                Run your own venue
  worker, beat         Run the engine and the scheduler as processes of their own (needs REDIS_URL)
  replay FILE          Run a scenario through the engine, with no database
  import_instruments   Load instruments from a table file
  import_rates FILE    Load exchange rates from a file of the European Central Bank
  feed FILE            Play recorded depth and trades into a running venue
  verify               Check the journal against the stored orders and trades
  backup FILE          Write an embedded venue to one file, also while it runs
  restore FILE         Restore a backup, or move it to PostgreSQL
  reset_two_factor     Remove the second factor of a user who has lost it

`parkett COMMAND --help` describes a command, and `parkett help` lists Django's own commands too.
--data-dir, or PARKETT_DATA_DIR, names the folder with the venue's database and secrets.
"""

# Commands that start a venue where there is none. All others leave the disk alone.
_CREATE_THE_FOLDER = {"demo", "serve", "worker", "migrate", "createsuperuser"}


def main() -> None:
    # Start-up makes little garbage, and looking for it takes a tenth of the time.
    gc.set_threshold(100_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Names and file contents may hold characters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    arguments = _take_data_dir(sys.argv[1:])
    if arguments in ([], ["-h"], ["--help"]):
        print(USAGE, end="")
        return
    if arguments in (["--version"], ["version"]):
        print(version("parkett"))
        return
    folder = datadir.locate(arguments[0])
    os.environ[datadir.VARIABLE] = str(folder)
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    if arguments[0] in _CREATE_THE_FOLDER and not {"-h", "--help"} & set(arguments):
        try:
            datadir.prepare(folder)
        except OSError as error:
            sys.exit(f"Cannot use {folder} as the data folder: {error.strerror}.")

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import portal.settings  # noqa: F401
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    execute_from_command_line(["parkett", *arguments])


def _take_data_dir(arguments: list[str]) -> list[str]:
    """Moves `--data-dir` into the environment, because the settings need it before a command parses its options."""
    rest = []
    remaining = iter(arguments)
    for argument in remaining:
        option, has_value, value = argument.partition("=")
        if option != "--data-dir":
            rest.append(argument)
            continue
        value = value if has_value else next(remaining, "")
        if not value or value.startswith("--"):
            print("--data-dir needs a folder.", file=sys.stderr)
            sys.exit(2)
        os.environ[datadir.VARIABLE] = value
    return rest
