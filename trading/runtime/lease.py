"""Which writer may commit to a partition. Leases run on the database's clock, so machines need not agree on one."""

import time
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q
from django.db.models.functions import Now

from admission import outbox
from trading.models import Partition

DURATION = timedelta(seconds=5)
_RENEW_AFTER_SECONDS = 1.5
# One that reaches too far ahead was granted before the clock was set back.
_FREE = Q(lease_until=None) | Q(lease_until__lt=Now()) | Q(lease_until__gt=Now() + 2 * DURATION)


class Deposed(Exception):
    """Another writer has taken the partition over."""


class Lease:
    def __init__(self, partition: int, epoch: int) -> None:
        self.partition, self.epoch = partition, epoch
        self._renewed = time.monotonic()

    @classmethod
    def acquire(cls, partition: int, *, held: "Lease | None" = None, at_once: bool = False) -> "Lease | None":
        """Takes a lease that has run out, or that is `held` by the caller. `at_once` takes anyone's."""
        row = Partition.objects.filter(id=partition)
        if not row.exists():
            with transaction.atomic():
                if Partition.objects.get_or_create(id=partition)[1] and partition:
                    outbox.publish_entitlements(partition)
        takeable = row if at_once else row.filter(_FREE | Q(epoch=held.epoch if held else -1))
        # Looking first keeps a standby from taking SQLite's write lock.
        if not takeable.exists():
            return None
        with transaction.atomic():
            if not takeable.update(epoch=F("epoch") + 1, lease_until=Now() + DURATION):
                return None
            return cls(partition, row.get().epoch)

    @staticmethod
    def is_free(partition: int) -> bool:
        return not Partition.objects.filter(id=partition).exclude(_FREE).exists()

    def fence(self, **head: Any) -> None:
        """Renews the lease and moves the head. In a transaction, no writer can take over until that ends."""
        started = time.monotonic()
        if not self._row().update(lease_until=Now() + DURATION, **head):
            raise Deposed
        self._renewed = started

    def keep(self) -> None:
        """Renews the lease if it is time to."""
        if time.monotonic() - self._renewed > _RENEW_AFTER_SECONDS:
            self.fence()

    def release(self) -> None:
        self._row().update(lease_until=None)

    def _row(self) -> Any:
        return Partition.objects.filter(id=self.partition, epoch=self.epoch)
