"""Gives records the finer statuses, and makes a provider's licence two: one to quote and one to provide."""

from typing import Any

from django.db import migrations
from django.utils import timezone

_PROVIDER_TERMS = ["pool_quantity", "price_improvement", "no_promise_buys", "no_promise_sells"]


def carry_over(apps: Any, _schema_editor: Any) -> None:
    firms, traders, licences = (apps.get_model("admission", name).objects for name in ("Firm", "Trader", "Licence"))
    firms.update(admitted_on=timezone.localdate(), systems=["equiduct"])
    firms.filter(status="suspended").update(status="dormant")
    licences.filter(status="suspended").update(status="excluded")
    for records in (firms, traders, licences):
        records.filter(status="ended").update(status="revoked")
    for licence in list(licences.filter(liquidity_provider=True)):
        fields = {name: getattr(licence, name) for name in ("firm", "segment", "status", *_PROVIDER_TERMS)}
        licences.create(kind="liquidity_provider", **fields).instruments.set(licence.instruments.all())


class Migration(migrations.Migration):
    dependencies = [("admission", "0004_workflows")]
    operations = [migrations.RunPython(carry_over)]
