import re
import sqlite3
import zipfile
from contextlib import closing
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.utils import timezone

from portal.operating import backups, logs
from tests.harness.exchange import BEISPIEL, MUSTER
from trading.models import Partition, Trade
from trading.runtime.lease import Lease
from trading.runtime.messages import Request
from trading.settlement import confirming

SECOND = 10**6


@pytest.mark.parametrize(
    "line",
    [
        "cannot connect to postgresql://parkett:{}@db.example/parkett",
        "redis://:{}@cache.example/0 refused",
        "host=db password={} user=parkett",
        "Authorization: Bearer {}",
        "Not Found: /setup/{}/",
        "Forbidden: /password-reset/key/1-{}/",
        "key pk_{}",
    ],
)
def test_no_secret_reaches_the_log(line):
    secret = "s3cret" * 5
    written = logs.without_secrets(line.format(secret))
    assert (secret in written, logs.HIDDEN in written) == (False, True)


def database_with(path, migration):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE django_migrations (app, name)")
        database.execute("INSERT INTO django_migrations VALUES ('trading', ?)", [migration])
    return path.read_bytes()


@pytest.mark.parametrize(
    ("name", "content", "cut", "message"),
    [
        ("notes.txt", b"x", 0, "It has no database"),
        (backups.DATABASE, b"x" * 5000, 0, "damaged"),
        (backups.DATABASE, b"x" * 5000, 30, "not a whole file"),
        (backups.DATABASE, None, 0, "later release"),
    ],
)
def test_a_bad_backup_is_refused_by_name_and_leaves_nothing(tmp_path, settings, name, content, cut, message):
    settings.DATA_DIR, path = tmp_path / "data", tmp_path / "backup.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(name, content or database_with(tmp_path / "later", "9999_to_come"))
    path.write_bytes(path.read_bytes()[: -cut or None])
    with pytest.raises(CommandError, match=message):
        backups.restore(path)
    assert list(settings.DATA_DIR.iterdir()) == []


@pytest.mark.parametrize(("left", "timely"), [(-1, False), (0, True), (5 * SECOND, True), (600 * SECOND, False)])
def test_a_request_counts_until_its_deadline_unless_the_clock_was_set_back(left, timely):
    assert Request("id", deadline=1000 * SECOND + left).is_timely(1000 * SECOND) is timely


@pytest.mark.parametrize(("seconds", "free"), [(-1, True), (4, False), (600, True)])
def test_a_lease_from_before_the_clock_was_set_back_is_free(db, seconds, free):
    Partition.objects.create(id=7, lease_until=timezone.now() + timedelta(seconds=seconds))
    assert (Lease.acquire(7) is not None) is free


def test_the_metrics_show_that_the_tasks_have_stopped(exchange, client, settings):
    settings.METRICS_TOKEN = "a-token-for-the-metrics"

    def lag():
        text = client.get("/metrics", headers={"Authorization": f"Bearer {settings.METRICS_TOKEN}"}).text
        return float(re.search(r"^parkett_confirmation_lag_seconds (.*)", text, re.MULTILINE)[1])

    exchange[MUSTER].order("buy", 1, "235.00")
    exchange[BEISPIEL].order("sell", 1, "235.00")
    Trade.objects.update(time=timezone.now() - timedelta(seconds=90))
    assert 90 <= lag() < 150
    confirming.confirm_some()
    assert lag() == 0
