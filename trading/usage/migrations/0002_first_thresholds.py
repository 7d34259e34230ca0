from datetime import date
from typing import Any

from django.db import migrations
from django.utils import timezone


def enter(apps: Any, schema_editor: Any) -> None:
    """A venue that has traded before measures its past too, but charges and blames nobody for it."""
    thresholds = apps.get_model("usage", "Thresholds").objects
    is_new = not apps.get_model("trading", "JournalEntry").objects.exists()
    thresholds.create(first_day=date(2000, 1, 1), charges_fee=is_new, supervised=is_new)
    if not is_new:
        thresholds.create(first_day=timezone.localdate())


class Migration(migrations.Migration):
    dependencies = [("usage", "0001_initial"), ("trading", "0001_initial")]

    operations = [migrations.RunPython(enter, migrations.RunPython.noop)]
