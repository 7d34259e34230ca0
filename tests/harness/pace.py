"""What keeps the whole suite short: the order of its files, and an interpreter that is spared idle work."""

import gc

import pytest
from _pytest import runner

from tests.harness.frames import with_room

# With the live tests, these take longest. They start first, so that the workers end together on short files.
LONGEST = ("test_socket_endurance", "test_faults", "test_every_route", "test_every_page", "test_schema", "test_forms")


def pytest_collection_modifyitems(items):
    def rank(item):
        if item.path.stem in LONGEST:
            return LONGEST.index(item.path.stem)
        return len(LONGEST) + (item.path.parent.name not in ("live", "released"))

    items.sort(key=rank)


def pytest_configure():
    gc.set_threshold(50_000, 20, 20)


def pytest_collection_finish():
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    return with_room(runner.pytest_runtest_protocol)(item, nextitem)
