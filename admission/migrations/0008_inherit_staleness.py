from typing import Any

from django.db import migrations


def inherit(apps: Any, schema_editor: Any) -> None:
    """An empty age meant "never stale" and now means "as the segment", where the default is 60 seconds."""
    instruments = apps.get_model("admission", "Instrument").objects
    instruments.filter(reference_max_age_seconds=None).update(switched_off=["reference_max_age_seconds"])
    instruments.filter(reference_max_age_seconds=60).update(reference_max_age_seconds=None)


class Migration(migrations.Migration):
    dependencies = [("admission", "0007_trading_parameters")]
    operations = [migrations.RunPython(inherit, migrations.RunPython.noop)]
